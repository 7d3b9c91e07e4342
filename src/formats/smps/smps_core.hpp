#pragma once

// This is what the time file and the stoch file refer to, and how their lines are split.

#include <unordered_map>

#include <quadbound/error.hpp>

#include "formats/mps/mps.hpp"

namespace quadbound::formats {

/// Rows are numbered as in the section ROWS, and so the N rows count.
struct SmpsCore {
  qcqp::Model model;
  MpsLayout layout;
  std::unordered_map<std::string_view, Index> columns;
  std::unordered_map<std::string_view, Index> rows;

  std::vector<std::string> periods;
  std::vector<Index> column_period;
  std::vector<Index> row_period;

  void index_names() {
    for (const std::string& name : model.names) columns.emplace(name, columns.size());
    for (const MpsLayout::Row& row : layout.rows) rows.emplace(row.name, rows.size());
  }
  /// These throw an InputError that names the line.
  [[nodiscard]] Index column(std::string_view name, const Lines& lines) const;
  [[nodiscard]] Index row(std::string_view name, const Lines& lines) const;
  /// It ignores quotes, and letter case where that is clear.
  [[nodiscard]] std::optional<Index> period(std::string_view name) const;
};

/// These are the lines of a time file or a stoch file that are no comments, up to ENDATA.
class SmpsLines : public Lines {
 public:
  SmpsLines(std::string_view text, bool is_fixed) : Lines(text), is_fixed_(is_fixed) {}

  /// It returns false at ENDATA, and fails if the text ends before.
  bool next_fields();
  /// A heading starts in the first column, with one of these words. It returns that in lower case.
  [[nodiscard]] std::optional<std::string> heading(std::span<const std::string_view> words) const;
  void require_fields(std::size_t least, std::size_t most, const char* form) const;

  MpsFields fields;

 private:
  bool is_fixed_;
};

/// It fills in the periods.
void read_time(std::string_view text, SmpsCore& core, std::vector<std::string>& warnings);

}  // namespace quadbound::formats
