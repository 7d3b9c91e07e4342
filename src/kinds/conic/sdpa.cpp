#include <fmt/format.h>

#include "formats/text/text.hpp"
#include "kinds/conic/model.hpp"

namespace quadbound::semidefinite {

using namespace formats;

namespace {

class SdpaLines : public Lines {
 public:
  using Lines::Lines;

  /// It returns the words of the next line that is no comment. It returns none at the end.
  std::vector<std::string_view> next_words() {
    while (next()) {
      const std::string_view line = trimmed(text());
      if (lower_case(line) == "*integer") fail("integer variables are not supported");
      if (line[0] != '"' && line[0] != '*') return split_words(line);
    }
    return {};
  }

  /// It calls `take` on `count` words, over as many lines as they fill. A label may follow them.
  template <class Take>
  void read_list(Index count, const char* meaning, const Take& take) {
    for (Index found = 0; found < count;) {
      const std::vector<std::string_view> words = next_words();
      if (words.empty())
        fail(fmt::format("the file ends after {} of the {} {}", found, count, meaning));
      for (const std::string_view word : words) {
        if (found == count && !parse_number(word)) return;
        if (++found > count) fail(fmt::format("there are more than {} {}", count, meaning));
        take(word);
      }
    }
  }

  Index read_count(const char* meaning) {
    const std::vector<std::string_view> words = next_words();
    if (words.empty()) fail(fmt::format("the file ends before {}", meaning));
    return whole(words[0], meaning, 1, most_diagonal_entries);
  }
};

}  // namespace

Problem read_sdpa(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return std::string_view(",(){}=").find(c) != std::string_view::npos; },
      ' ');
  SdpaLines lines(text);
  Problem problem;
  const Index variables = lines.read_count("the number of variables");
  const Index blocks = lines.read_count("the number of blocks");
  lines.read_list(blocks, "orders of blocks", [&](std::string_view word) {
    problem.blocks.push_back(
        lines.whole(word, "a block's order", -most_diagonal_entries, largest_order));
    if (problem.blocks.back() == 0) lines.fail("a block's order must not be 0");
  });
  lines.read_list(variables, "costs",
                  [&](std::string_view word) { problem.c.push_back(lines.real(word)); });

  std::vector<Index> line_of_entry;
  for (auto words = lines.next_words(); !words.empty(); words = lines.next_words()) {
    if (words.size() < 5 || (words.size() > 5 && words[5][0] != '*' && words[5][0] != '"'))
      lines.fail("expected \"MATRIX BLOCK ROW COLUMN VALUE\", but found " + excerpt(lines.text()));
    const Index block = lines.whole(words[1], "the block", 1, blocks) - 1;
    const Index order = std::abs(problem.blocks[block]);
    problem.entries.push_back({lines.whole(words[0], "the matrix", 0, variables), block,
                               lines.whole(words[2], "the row", 1, order) - 1,
                               lines.whole(words[3], "the column", 1, order) - 1,
                               lines.real(words[4])});
    line_of_entry.push_back(lines.number());
  }
  if (problem.entries.empty()) lines.fail("the file ends before the first entry of a matrix");
  validate(problem, [&](Index k) { return fmt::format("line {}", line_of_entry[k]); });
  return problem;
}

}  // namespace quadbound::semidefinite
