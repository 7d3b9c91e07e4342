#pragma once

// CPLEX's rules let operators touch their operands, so "a-b" and "2nd" are terms. HiGHS, SCIP,
// Gurobi, PuLP and Pyomo put blanks around operators, and write such names as they are.

#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace quadbound::formats {

class LpDialect {
 public:
  /// It splits a word into names by CPLEX's rules, or gives none for a single name or number.
  using Splitter = std::function<std::vector<std::string_view>(std::string_view word)>;

  /// The text must outlive it. `warnings` is told of the words that can be read either way.
  LpDialect(std::string_view text, const Splitter& names_in, std::vector<std::string>& warnings);

  /// It says whether the first comment is that of one of these tools. They indent all but headings.
  [[nodiscard]] bool is_by_tool() const { return is_by_tool_; }
  /// It says whether the word is one name, although CPLEX's rules would split it.
  [[nodiscard]] bool is_one_name(std::string_view word) const { return names_.contains(word); }

 private:
  bool is_by_tool_;
  std::set<std::string_view> names_;
};

/// It returns a line without its comment and the blanks around it.
std::string_view lp_content(std::string_view line);

}  // namespace quadbound::formats
