#include "formats/csv/csv_cells.hpp"

#include <algorithm>

namespace quadbound::formats {
namespace {

/// A spreadsheet's error, such as #DIV/0!, #N/A or ####, is no comment.
bool is_comment(std::string_view line) {
  line = trimmed(line);
  const bool is_error =
      line.size() > 2 &&
      line.substr(1, 2).find_first_not_of("#/ABCDEFGHIJKLMNOPQRSTUVWXYZ") == std::string_view::npos;
  return line.starts_with('#') && !is_error;
}

bool has_unquoted(std::string_view line, char wanted) {
  bool quoted = false;
  return std::any_of(line.begin(), line.end(), [&](char letter) {
    if (letter == '"') quoted = !quoted;
    return letter == wanted && !quoted;
  });
}

}  // namespace

CsvRows::CsvRows(std::string_view text) : lines_(text) {
  Lines scan(text);
  std::string_view last;
  while (scan.next()) {
    if (last.empty() && scan.text().size() == 5 && lower_case(scan.text()).starts_with("sep=")) {
      delimiter_ = scan.text().back();
      lines_ = scan;
      return;
    }
    const bool has_digit = scan.text().find_first_of("0123456789") != std::string_view::npos;
    if (has_digit && !is_comment(scan.text())) last = trimmed(scan.text());
  }
  for (const char candidate : {';', '\t', '|', ',', ' '}) {
    if (!has_unquoted(last, candidate)) continue;
    delimiter_ = candidate;
    return;
  }
}

bool CsvRows::next() {
  while (lines_.next()) {
    if (is_comment(lines_.text())) continue;
    split(lines_.text());
    if (delimiter_ == ' ') std::erase(cells_, "");
    if (!std::ranges::all_of(cells_, &std::string::empty)) return true;
  }
  return false;
}

void CsvRows::split(std::string_view text) {
  cells_.assign(1, "");
  const Lines start = lines_;
  bool quoted = false;
  while (true) {
    for (std::size_t k = 0; k < text.size(); ++k) {
      const char letter = text[k];
      if (quoted && text.substr(k).starts_with(R"("")")) {
        cells_.back() += text[++k];
      } else if (letter == '"') {
        quoted = !quoted;
      } else if (text.substr(k).starts_with("\u00A0")) {
        cells_.back() += ' ';
        ++k;
      } else if (letter == delimiter_ && !quoted) {
        cells_.emplace_back();
      } else {
        cells_.back() += letter;
      }
    }
    if (!quoted) break;
    if (!lines_.next()) start.fail("a quotation mark is never closed");
    cells_.back() += ' ';
    text = lines_.text();
  }
  for (std::string& cell : cells_) cell = std::string(trimmed(cell));
}

}  // namespace quadbound::formats
