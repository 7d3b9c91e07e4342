#pragma once

// A text may have several tables with prose between them, as in Kenneth French's data library.

#include <string>
#include <string_view>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound::formats {

struct Sections {
  explicit Sections(std::string_view text);

  [[nodiscard]] Index count() const { return std::ssize(spans_); }
  [[nodiscard]] const std::string& title(Index table) const { return spans_[table].title; }
  /// With a blank for each earlier line, so that errors have the file's line numbers.
  [[nodiscard]] std::string text_of(Index table) const;

  Index trailing_lines = 0;  ///< So many lines of prose follow the last table.

 private:
  struct Span {
    std::string title;  // This is the line above its header, or empty.
    Index first_line;
    std::string_view text;
  };

  std::vector<Span> spans_;
  std::string separator_line_;
};

}  // namespace quadbound::formats
