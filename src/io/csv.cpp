#include "io/csv.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include <fmt/format.h>

#include "io/csv_cells.hpp"

namespace quadbound::io {
namespace {

using Cells = std::vector<std::string>;

bool is_one_of(std::string_view cell, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, lower_case(cell)) != words.end();
}

bool is_gap(std::string_view cell) {
  return is_one_of(cell, {"", "na", "n/a", "#n/a", "nan", "null"});
}

/// With either decimal mark, and perhaps a per cent sign.
std::optional<double> number_in(std::string_view cell) {
  const bool is_percentage = cell.ends_with('%');
  std::string plain(is_percentage ? trimmed(cell.substr(0, cell.size() - 1)) : cell);
  std::ranges::replace(plain, ',', '.');
  return parse_number(is_percentage ? plain + "e-2" : plain);
}

bool is_text(std::string_view cell) {
  return !is_gap(cell) && !number_in(cell);
}

/// The header that pandas gives to unnamed columns: ",0,1,2".
bool is_default_header(const Cells& cells) {
  for (std::size_t j = 1; j < cells.size(); ++j) {
    if (cells[j] != std::to_string(j - 1)) return false;
  }
  return cells[0].empty();
}

bool is_heading(const Cells& cells) {
  return is_default_header(cells) || std::ranges::none_of(cells, [](const std::string& cell) {
           return number_in(cell).has_value();
         });
}

class TableReader {
 public:
  TableReader(std::string_view text, Gaps gaps) : rows_(text), gaps_(gaps) {}

  Array read() {
    Cells header;
    while (true) {
      if (!rows_.next()) throw InputError("table", "there is no row of numbers");
      if (!is_heading(rows_.cells())) break;
      header = rows_.cells();
    }
    width_ = rows_.cells().size();
    const bool names_labels = header.size() == width_ &&
                              is_one_of(header[0], {"", "date", "time", "period", "day", "week",
                                                    "month", "quarter", "year", "index", "id"});
    // R numbers the rows in a column that has no place in the header.
    const bool has_row_numbers = header.size() + 1 == width_ && rows_.cells()[0] == "1" &&
                                 !rows_.cells().back().empty() && width_ > 2;
    has_labels_ = names_labels || has_row_numbers || is_text(rows_.cells()[0]);
    // With no header, a mistyped first number must not pass for a label.
    if (header.empty() && has_labels_) first_label_ = {rows_.cells()[0], rows_.line().number()};
    do {
      read_row();
    } while (rows_.next());
    return without_empty_columns();
  }

 private:
  [[noreturn]] void fail(std::size_t column, const std::string& cause) const {
    throw InputError(fmt::format("line {}, column {}", rows_.line().number(), column + 1), cause);
  }

  void read_row() {
    const Cells& cells = rows_.cells();
    if (is_heading(cells) && std::ranges::any_of(cells, is_text) &&
        (cells.size() != width_ || !has_labels_)) {
      rows_.line().fail(
          "has text but no number; the file must hold one table, with nothing below it");
    }
    if (cells.size() != width_) {
      rows_.line().fail(
          fmt::format("has {} cell(s), but the first row of numbers has {}", cells.size(), width_));
    }
    if (first_label_ && number_in(cells[0])) {
      throw InputError(fmt::format("line {}, column 1", first_label_->second),
                       excerpt(first_label_->first) + " is not a number, but those below it are");
    }
    if (has_labels_ && is_one_of(cells[0], {"total", "totals", "sum", "mean", "average"})) {
      fail(0, excerpt(cells[0]) + " looks like a summary of the other rows; remove it");
    }
    for (std::size_t j = has_labels_ ? 1 : 0; j < width_; ++j) values_.push_back(read_cell(j));
    line_numbers_.push_back(rows_.line().number());
  }

  double read_cell(std::size_t column) {
    const std::string& cell = rows_.cells()[column];
    if (cell.empty() || (is_gap(cell) && gaps_ == Gaps::allowed)) return std::nan("");
    const std::optional<double> value = number_in(cell);
    if (!value || !std::isfinite(*value)) fail(column, excerpt(cell) + " is not a finite number");
    if (const std::size_t at = cell.find_first_of(".,"); at != std::string::npos) {
      if (decimal_mark_ != 0 && decimal_mark_ != cell[at]) {
        fail(column, excerpt(cell) +
                         " has another decimal mark than the cells before; use one "
                         "mark, and no separator for thousands");
      }
      decimal_mark_ = cell[at];
      const bool may_be_thousands = rows_.delimiter() == ',' && cell[at] == ',' &&
                                    at + 4 == cell.size() && !cell.starts_with("0") &&
                                    !cell.starts_with("-0");
      if (may_be_thousands)
        fail(column,
             excerpt(cell) + " is ambiguous; use a decimal point, and no separator for thousands");
    }
    return *value;
  }

  /// Spreadsheets leave such columns on either side of a table.
  [[nodiscard]] Array without_empty_columns() const {
    const Index rows = std::ssize(line_numbers_);
    const Index width = std::ssize(values_) / rows;
    Index first = width;
    Index end = 0;
    for (Index k = 0; k < std::ssize(values_); ++k) {
      if (std::isnan(values_[k])) continue;
      first = std::min(first, k % width);
      end = std::max(end, k % width + 1);
    }
    if (first >= end) throw InputError("table", "there is no column of numbers");
    std::vector<double> kept;
    for (Index i = 0; i < rows; ++i) {
      for (Index j = first; j < end; ++j) {
        kept.push_back(values_[i * width + j]);
        if (!std::isnan(kept.back()) || gaps_ == Gaps::allowed) continue;
        throw InputError(
            fmt::format("line {}, column {}", line_numbers_[i], j + (has_labels_ ? 2 : 1)),
            "is empty, but must be a finite number");
      }
    }
    return {{rows, end - first}, std::move(kept)};
  }

  CsvRows rows_;
  Gaps gaps_;
  std::size_t width_ = 0;
  bool has_labels_ = false;
  std::optional<std::pair<std::string, Index>> first_label_;  // and its line
  char decimal_mark_ = 0;
  std::vector<double> values_;
  std::vector<Index> line_numbers_;
};

}  // namespace

Array read_csv(const Path& path, Gaps gaps) {
  const std::string text = read_text(path);
  return TableReader(text, gaps).read();
}

}  // namespace quadbound::io
