#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/text/text.hpp"

namespace quadbound::formats {

/// These are the rows of a delimited text, as trimmed and unquoted cells. It skips rows that are
/// empty or start with #. The delimiter is the one that a first line "sep=X" names, or else the
/// first of semicolon, tab, bar, comma and space that the last row uses.
class CsvRows {
 public:
  explicit CsvRows(std::string_view text);

  bool next();

  [[nodiscard]] const std::vector<std::string>& cells() const { return cells_; }
  [[nodiscard]] char delimiter() const { return delimiter_; }
  [[nodiscard]] const Lines& line() const { return lines_; }

 private:
  void split(std::string_view text);

  Lines lines_;
  char delimiter_ = ',';
  std::vector<std::string> cells_;
};

}  // namespace quadbound::formats
