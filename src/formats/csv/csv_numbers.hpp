#pragma once

// Numbers in the cells of a table, with either decimal mark and any separator for thousands.

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/csv/csv_cells.hpp"

namespace quadbound::formats {

/// What the reader of a table is told, and where it says what it has guessed or left out.
struct TableOptions {
  char decimal_mark = 0;  ///< A point or a comma, or 0 to leave it to the reader.
  std::function<void(const std::string&)> warn = [](const std::string&) {};
};

/// It may have a per cent sign. Where its one mark could be either kind, it is the decimal mark.
std::optional<double> number_in(std::string_view cell);

/// It reads the numbers of one table, which all have the same decimal mark. A cell such as 1,200
/// does not show which, and so it is settled when all have been read.
class NumberCells {
 public:
  explicit NumberCells(const TableOptions& options)
      : options_(options), decimal_mark_(options.decimal_mark) {}

  /// It appends the cell to `values`, which must stay where it is until `settle` has been called.
  /// It throws an InputError that names the line and the column.
  void read(const CsvRows& rows, std::size_t column, std::vector<double>& values);
  /// Corrects the values whose mark turns out to separate thousands.
  void settle(char delimiter);

 private:
  struct Ambiguous {
    std::vector<double>* values;
    std::size_t place;
    char mark;
    double as_thousands;
  };
  /// These are the sizes of a column's cells, as sums of their logarithms.
  struct Sizes {
    double of_whole = 0;
    Index whole = 0;
    double of_ambiguous = 0;
    Index ambiguous = 0;
    bool has_long_whole = false;  ///< It has four digits or more, and no separator.

    /// It returns 1 if ambiguous cells fit the whole ones better as thousands, -1 if worse, or 0.
    [[nodiscard]] int vote() const;
  };

  [[nodiscard]] char guess_decimal_mark(char delimiter) const;

  const TableOptions& options_;
  char decimal_mark_;
  std::vector<Ambiguous> ambiguous_;
  std::string example_;  // This is the first ambiguous cell.
  std::map<std::size_t, Sizes> columns_;
  Sizes all_;
};

}  // namespace quadbound::formats
