#include "formats/text/sections.hpp"

#include <algorithm>

#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

constexpr std::string_view separators = ",;\t| \"";

enum class LineKind { blank, text, numbers };

/// Whatever the delimiter is. Numbers are at least half of a row that is not a header or prose.
LineKind kind_of(std::string_view line) {
  if (trimmed(line).starts_with("# ")) return LineKind::blank;
  Index words = 0;
  Index numbers = 0;
  for (std::size_t at = line.find_first_not_of(separators); at != std::string_view::npos;) {
    const std::size_t end = line.find_first_of(separators, at);
    const std::string token = lower_case(line.substr(at, end - at));
    const bool is_gap = token == "na" || token == "n/a" || token == "#n/a" || token == "null";
    const bool is_number = (token[0] >= '0' && token[0] <= '9') || parse_number(token);
    ++(is_number || is_gap ? numbers : words);
    at = line.find_first_not_of(separators, end);
  }
  return words + numbers == 0 ? LineKind::blank
         : words > numbers    ? LineKind::text
                              : LineKind::numbers;
}

std::string bare(std::string_view line) {
  const std::size_t first = line.find_first_not_of(separators);
  return std::string(line.substr(first, line.find_last_not_of(separators) + 1 - first));
}

}  // namespace

Sections::Sections(std::string_view text) {
  std::vector<Lines> above;  // These are the lines of text since the last row of numbers.
  for (Lines lines(text); lines.next();) {
    const LineKind kind = kind_of(lines.text());
    if (lines.number() == 1 && lower_case(lines.text()).starts_with("sep=")) {
      separator_line_ = lines.text();
    } else if (kind == LineKind::text) {
      above.push_back(lines);
    } else if (kind == LineKind::numbers) {
      // A mistyped row has digits, and stays in its table to be reported.
      const auto has_no_digit = [](const Lines& line) {
        return line.text().find_first_of("0123456789") == std::string_view::npos;
      };
      if (spans_.empty() || std::ranges::any_of(above, has_no_digit)) {
        const Lines& first = above.empty() ? lines : above.back();
        spans_.push_back(
            {above.size() > 1 ? bare(above.end()[-2].text()) : "", first.number(), first.text()});
      }
      spans_.back().text = {spans_.back().text.begin(), lines.text().end()};
      above.clear();
    }
  }
  trailing_lines = spans_.empty() ? 0 : std::ssize(above);
  // A lone table keeps all that is above it, since a header may have several rows.
  if (spans_.size() == 1) {
    spans_[0] = {spans_[0].title, 1, {text.begin(), spans_[0].text.end()}};
    separator_line_.clear();
  }
  if (spans_.empty()) spans_.push_back({"", 1, text});
}

std::string Sections::text_of(Index table) const {
  const Span& span = spans_[table];
  return separator_line_ + std::string(span.first_line - 1, '\n') + std::string(span.text);
}

}  // namespace quadbound::formats
