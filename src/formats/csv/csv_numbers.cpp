#include "formats/csv/csv_numbers.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <quadbound/error.hpp>

namespace quadbound::formats {
namespace {

char other_mark(char mark) {
  return mark == ',' ? '.' : ',';
}

/// It drops the separators, if they stand after one to three digits and then every three.
std::optional<std::string> ungrouped(std::string_view digits, char decimal_mark) {
  const std::size_t first = digits.find_first_not_of("0123456789");
  if (first == std::string_view::npos) return std::string(digits);
  const char separator = digits[first];
  if (first == 0 || first > 3 || digits[0] == '0' || (digits.size() - first) % 4 != 0 ||
      (separator != other_mark(decimal_mark) && separator != ' ' && separator != '\''))
    return std::nullopt;
  std::string plain(digits.substr(0, first));
  for (std::size_t k = first; k < digits.size(); k += 4) {
    if (digits[k] != separator) return std::nullopt;
    plain += digits.substr(k + 1, 3);
  }
  if (plain.find_first_not_of("0123456789") != std::string::npos) return std::nullopt;
  return plain;
}

std::optional<double> number_with(char decimal_mark, std::string_view cell) {
  const bool is_percentage = cell.ends_with('%');
  std::string plain(is_percentage ? trimmed(cell.substr(0, cell.size() - 1)) : cell);
  // These are French and Swiss separators.
  for (const std::string_view wide : {"\u202F", "\u2019"}) {
    for (std::size_t at = plain.find(wide); at != std::string::npos; at = plain.find(wide))
      plain.erase(at, wide.size() - 1)[at] = ' ';
  }
  if (const char separators[] = {other_mark(decimal_mark), ' ', '\'', 0};
      plain.find_first_of(separators) != std::string::npos) {
    const std::size_t begin = std::min(plain.find_first_of("0123456789.,"), plain.size());
    const std::size_t end = std::min(plain.find(decimal_mark), plain.size());
    const auto digits =
        begin < end ? ungrouped(plain.substr(begin, end - begin), decimal_mark) : std::nullopt;
    if (!digits || plain.find_first_of(separators, end) != std::string::npos) return std::nullopt;
    plain.replace(begin, end - begin, *digits);
  }
  std::ranges::replace(plain, ',', '.');
  return parse_number(is_percentage ? plain + "e-2" : plain);
}

}  // namespace

std::optional<double> number_in(std::string_view cell) {
  const std::size_t last = cell.find_last_of(".,");
  const char mark = last == std::string_view::npos ? '.' : cell[last];
  const std::optional<double> value = number_with(mark, cell);
  return value ? value : number_with(other_mark(mark), cell);
}

void NumberCells::read(const CsvRows& rows, std::size_t column, std::vector<double>& values) {
  const std::string& cell = rows.cells()[column];
  const auto fail = [&](const std::string& cause) {
    throw InputError(fmt::format("line {}, column {}", rows.line().number(), column + 1), cause);
  };
  if (const auto value = decimal_mark_ != 0 ? number_with(decimal_mark_, cell) : std::nullopt;
      value && std::isfinite(*value))
    return values.push_back(*value);
  const std::optional<double> value = number_in(cell);
  if (!value || !std::isfinite(*value)) fail(excerpt(cell) + " is not a finite number");
  if (decimal_mark_ != 0) {
    fail(fmt::format("{} has another decimal mark than {}", excerpt(cell),
                     options_.decimal_mark != 0 ? R"(the key "decimal" says)"
                                                : "the cells before; use one mark"));
  }
  values.push_back(*value);

  const std::size_t at = cell.find_last_of(".,");
  if (at == std::string::npos) {
    if (*value == 0) return;
    for (Sizes* sizes : {&columns_[column], &all_}) {
      sizes->of_whole += std::log10(std::abs(*value));
      ++sizes->whole;
      sizes->has_long_whole = sizes->has_long_whole || std::abs(*value) >= 1000;
    }
    return;
  }
  const char mark = cell[at];
  const std::optional<double> as_thousands = number_with(other_mark(mark), cell);
  if (!as_thousands || !number_with(mark, cell)) {
    decimal_mark_ = as_thousands ? other_mark(mark) : mark;
    return;
  }
  if (ambiguous_.empty()) example_ = cell;
  ambiguous_.push_back({&values, values.size() - 1, mark, *as_thousands});
  for (Sizes* sizes : {&columns_[column], &all_}) {
    sizes->of_ambiguous += std::log10(std::abs(*value));
    ++sizes->ambiguous;
  }
}

int NumberCells::Sizes::vote() const {
  if (whole == 0 || ambiguous == 0) return 0;
  // The two readings are three decades apart.
  const double excess =
      of_whole / static_cast<double>(whole) - of_ambiguous / static_cast<double>(ambiguous);
  return excess > 1.5 && !has_long_whole ? 1 : -1;
}

char NumberCells::guess_decimal_mark(char delimiter) const {
  const char mark = ambiguous_[0].mark;
  const auto differs = [&](const Ambiguous& cell) { return cell.mark != mark; };
  // Spreadsheets split by semicolons where the comma is the decimal mark.
  if (std::ranges::any_of(ambiguous_, differs)) return delimiter == ';' ? ',' : '.';
  if (delimiter == ',' && mark == '.') return '.';
  int votes = 0;
  for (const auto& [column, sizes] : columns_) votes += sizes.vote();
  if (votes == 0 && std::ranges::all_of(columns_, [](const auto& entry) {
        return entry.second.whole + entry.second.ambiguous == 1;
      }))
    votes = all_.vote();  // A vector may be written as one row.
  if (votes == 0) return delimiter == ',' ? '.' : mark;
  return votes > 0 ? other_mark(mark) : mark;
}

void NumberCells::settle(char delimiter) {
  if (ambiguous_.empty()) return;
  if (decimal_mark_ == 0) {
    decimal_mark_ = guess_decimal_mark(delimiter);
    const auto has_comma = [](const Ambiguous& cell) { return cell.mark == ','; };
    // A point is the decimal mark by convention, unless something speaks against it.
    if (decimal_mark_ == ',' || delimiter == ';' || std::ranges::any_of(ambiguous_, has_comma)) {
      options_.warn(fmt::format(
          R"({} is read as {}, which is a guess; "decimal": "{}" beside "file" confirms it)",
          excerpt(example_), *number_with(decimal_mark_, example_), decimal_mark_));
    }
  }
  for (const auto& [values, place, mark, as_thousands] : ambiguous_) {
    if (mark != decimal_mark_) (*values)[place] = as_thousands;
  }
}

}  // namespace quadbound::formats
