#pragma once

// Lines, words and numbers, for the readers of text formats. Nothing here depends on the locale.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound::formats {

std::string lower_case(std::string_view text);
/// It also removes no-break spaces.
std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split_words(std::string_view text);
/// This does the same, and reuses the list's memory.
void split_words(std::string_view text, std::vector<std::string_view>& words);
/// In quotes, shortened, and safe to show on a terminal.
std::string excerpt(std::string_view text);

/// Accepts a leading + or Unicode minus, Fortran's exponent letter D, "nan" and "inf".
std::optional<double> parse_number(std::string_view text);
std::optional<Index> parse_whole_number(std::string_view text);

/// These are the lines of a text that are not blank.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}

  /// It moves to the next line. It returns false at the end.
  bool next();

  [[nodiscard]] std::string_view text() const { return line_; }
  [[nodiscard]] Index number() const { return number_; }

  /// These throw an InputError that names the line.
  [[noreturn]] void fail(const std::string& cause) const;
  [[nodiscard]] double real(std::string_view word) const;
  /// A limit may be infinite, also by being beyond the range of a double.
  [[nodiscard]] double limit(std::string_view word) const;
  [[nodiscard]] Index whole(std::string_view word, std::string_view meaning, Index least,
                            Index most) const;

 private:
  std::string_view rest_;
  std::string_view line_;
  Index number_ = 0;
};

}  // namespace quadbound::formats
