#include "formats/csv/csv.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <set>

#include <fmt/format.h>

#include "core/names.hpp"
#include "formats/csv/csv_cells.hpp"

namespace quadbound::formats {
namespace {

using Cells = std::vector<std::string>;

bool is_one_of(std::string_view cell, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, lower_case(cell)) != words.end();
}

bool is_gap(std::string_view cell) {
  return is_one_of(cell, {"", "na", "n/a", "#n/a", "nan", "null"});
}

bool is_text(std::string_view cell) {
  return !is_gap(cell) && !number_in(cell);
}

/// This is the header that pandas gives to unnamed columns: ",0,1,2".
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

bool has_repeats(Cells cells) {
  std::erase(cells, "");
  return std::set(cells.begin(), cells.end()).size() < cells.size();
}

bool is_alike(std::string_view left, std::string_view right) {
  return lower_case(left) == lower_case(right);
}

bool names_labels(std::string_view heading) {
  return is_one_of(heading, {"date", "time", "period", "day", "week", "month", "quarter", "year",
                             "index", "id"});
}

class TableReader {
 public:
  TableReader(std::string_view text, Gaps gaps, Heading heading,
              const std::vector<std::string>& wanted, const TableOptions& options)
      : rows_(text),
        gaps_(gaps),
        heading_(heading),
        wanted_(wanted),
        options_(options),
        numbers_(options) {}

  Table read() {
    std::vector<Cells> headings;
    while (true) {
      if (!rows_.next()) throw InputError("table", "there is no row of numbers");
      const bool has_numbers_as_names = heading_ == Heading::repeats_labels && names_next_row();
      has_numbers_as_labels_ = has_numbers_as_labels_ || has_numbers_as_names;
      if (!is_heading(rows_.cells()) && !has_numbers_as_names) break;
      headings.push_back(rows_.cells());
    }
    find_columns(headings);
    do {
      read_row();
    } while (rows_.next());
    numbers_.settle(rows_.delimiter());
    warn_of_ignored_columns();
    return collect();
  }

 private:
  struct Column {
    bool has_labels = false;
    std::string name;
    std::vector<double> values;
  };

  [[noreturn]] static void fail_at(Index line, std::size_t column, const std::string& cause) {
    throw InputError(fmt::format("line {}, column {}", line, column + 1), cause);
  }
  [[noreturn]] void fail(std::size_t column, const std::string& cause) const {
    fail_at(rows_.line().number(), column, cause);
  }

  /// It says whether the row is a header whose first name is a number that labels the next row.
  [[nodiscard]] bool names_next_row() const {
    const Cells& cells = rows_.cells();
    if (has_numbers_as_labels_ || cells.size() < 2 || number_in(cells[0]) || !number_in(cells[1]))
      return false;
    CsvRows ahead = rows_;
    return ahead.next() && ahead.cells().size() == cells.size() &&
           std::ranges::count(cells, ahead.cells()[0]) == 1 &&
           std::set(cells.begin(), cells.end()).size() == cells.size();
  }

  void find_columns(const std::vector<Cells>& headings) {
    const Cells& first = rows_.cells();
    columns_.resize(first.size());
    bool has_header = false;
    for (const Cells& header : headings) {
      if (header.size() != first.size()) continue;
      std::size_t last = first.size() - 1;  // Separators that end the lines do not count.
      while (last > 0 && header[last].empty() && first[last].empty()) --last;
      const bool gives_names = !has_header || !has_repeats(header);  // Otherwise it gives units.
      has_header = has_header || !header[last].empty();
      for (std::size_t j = 0; j < header.size(); ++j) {
        columns_[j].has_labels = columns_[j].has_labels || names_labels(header[j]);
        if (gives_names && !header[j].empty()) columns_[j].name = header[j];
      }
    }
    for (Column& column : columns_) {
      if (!wanted_.empty() && !is_unwanted(column)) column.has_labels = false;
    }
    // pandas leaves the labels' name empty, and R leaves it out.
    const bool is_unnamed = has_header && columns_[0].name.empty();
    const bool is_left_out = !headings.empty() && headings.back().size() + 1 == first.size() &&
                             first.size() > 2 && first[0] == "1" && !first.back().empty();
    if (is_unnamed || is_left_out || has_numbers_as_labels_) columns_[0].has_labels = true;
    if (!columns_[0].has_labels && is_text(first[0])) {
      columns_[0].has_labels = true;
      doubtful_label_ = first[0];
    }
    if (!has_header && columns_[0].has_labels && !headings.empty() &&
        headings.back().size() + 1 == first.size()) {
      for (std::size_t j = 1; j < first.size(); ++j)
        shifted_names_.push_back(headings.back()[j - 1]);
    }
  }

  void read_row() {
    const Cells& cells = rows_.cells();
    const bool fits = cells.size() == columns_.size();
    if (is_heading(cells) && std::ranges::any_of(cells, is_text) &&
        !(fits && columns_[0].has_labels)) {
      rows_.line().fail(
          "has text but no number; the file must hold one table, with nothing below it");
    }
    if (!fits) {
      rows_.line().fail(fmt::format("has {} cell(s), but the first row of numbers has {}",
                                    cells.size(), columns_.size()));
    }
    if (!doubtful_label_.empty() && number_in(cells[0]))
      fail_at(lines_[0], 0, excerpt(doubtful_label_) + " is not a number, but those below it are");
    for (std::size_t j = 0; j < cells.size(); ++j) {
      if (!columns_[j].has_labels) {
        read_cell(j);
      } else if (is_one_of(cells[j], {"total", "totals", "sum", "mean", "average"})) {
        fail(j, excerpt(cells[j]) + " looks like a summary of the other rows; remove it");
      }
    }
    if (columns_[0].has_labels) labels_.push_back(cells[0]);
    lines_.push_back(rows_.line().number());
  }

  [[nodiscard]] bool is_unwanted(const Column& column) const {
    const auto names_it = [&](const std::string& name) { return is_alike(name, column.name); };
    return !wanted_.empty() && std::ranges::none_of(wanted_, names_it);
  }

  void read_cell(std::size_t column) {
    const std::string& cell = rows_.cells()[column];
    std::vector<double>& values = columns_[column].values;
    const bool is_dash =
        heading_ == Heading::repeats_labels && is_one_of(cell, {"-", "\u2013", "\u2014"});
    if (is_unwanted(columns_[column])) return values.push_back(number_in(cell).value_or(NAN));
    if (cell.empty() || is_dash || (is_gap(cell) && gaps_ == Gaps::allowed))
      return values.push_back(NAN);
    numbers_.read(rows_, column, values);
  }

  /// A first column of text or of dates labels the rows, and so it is no loss.
  void warn_of_ignored_columns() const {
    std::vector<std::string> ignored;
    for (const Column& column : columns_) {
      const bool labels_rows = &column == columns_.data() && column.has_labels &&
                               (gaps_ == Gaps::allowed || !number_in(labels_[0]));
      if (!column.name.empty() && !labels_rows && (column.has_labels || is_unwanted(column)))
        ignored.push_back(column.name);
    }
    warn_of_ignored(ignored, options_);
  }

  /// It leaves out the empty, unnamed columns that spreadsheets put beside a table.
  [[nodiscard]] Table collect() const {
    const auto is_blank = [](const Column& column) {
      return column.name.empty() &&
             std::ranges::all_of(column.values, [](double value) { return std::isnan(value); });
    };
    std::vector<std::size_t> kept;
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      if (!columns_[j].has_labels && !is_blank(columns_[j])) kept.push_back(j);
    }
    if (kept.empty()) throw InputError("table", "there is no column of numbers");
    std::vector<double> values;
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      for (const std::size_t j : kept) {
        values.push_back(columns_[j].values[i]);
        if (std::isnan(values.back()) && gaps_ == Gaps::forbidden && !is_unwanted(columns_[j]))
          fail_at(lines_[i], j, "is empty, but must be a finite number");
      }
    }
    Table table{{{std::ssize(lines_), std::ssize(kept)}, std::move(values)}, labels_};
    for (const std::size_t j : kept) {
      if (!columns_[j].name.empty()) table.column_names.push_back(columns_[j].name);
    }
    if (table.column_names.empty()) table.column_names = shifted_names_;
    if (table.column_names.size() != kept.size()) table.column_names.clear();
    return table;
  }

  CsvRows rows_;
  Gaps gaps_;
  Heading heading_;
  const std::vector<std::string>& wanted_;
  const TableOptions& options_;
  bool has_numbers_as_labels_ = false;
  Cells labels_;
  Cells shifted_names_;  // They are from a header with no cell above the labels.
  std::vector<Column> columns_;
  std::vector<Index> lines_;    // These are the lines of the rows of numbers.
  std::string doubtful_label_;  // This is the first cell, if it may as well be a mistyped number.
  NumberCells numbers_;
};

}  // namespace

Table read_table(const Path& path, Gaps gaps, const TableOptions& options, Heading heading) {
  const std::string text = read_text(path);
  return TableReader(text, gaps, heading, {}, options).read();
}

Table parse_table(std::string_view text, Gaps gaps, const std::vector<std::string>& wanted,
                  const TableOptions& options) {
  return TableReader(text, gaps, Heading::ordinary, wanted, options).read();
}

void warn_of_ignored(std::vector<std::string> columns, const TableOptions& options) {
  if (columns.empty()) return;
  for (std::string& name : columns) name = excerpt(name);
  options.warn(
      fmt::format("ignored column{}: {}", columns.size() > 1 ? "s" : "", fmt::join(columns, ", ")));
}

std::vector<Index> find_columns(const std::string& place, const std::vector<std::string>& wanted,
                                const std::vector<std::string>& names) {
  if (names.empty()) throw InputError(place, "needs a header that names every column");
  std::vector<Index> places;
  for (std::string name : wanted) {
    const auto has_other_case = [&](const std::string& other) { return is_alike(name, other); };
    if (std::ranges::count_if(names, has_other_case) == 1)
      name = *std::ranges::find_if(names, has_other_case);
    require_known(place, "column", name, {names.begin(), names.end()});
    if (std::ranges::count(names, name) > 1)
      throw InputError(place, excerpt(name) + " names several columns");
    places.push_back(std::ranges::find(names, name) - names.begin());
  }
  return places;
}

}  // namespace quadbound::formats
