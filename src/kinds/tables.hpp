#pragma once

// These lay out a result of any kind as tables. `result` is the value of its file.

#include "kinds/kind.hpp"

namespace quadbound::kinds {

struct NamedValue {
  std::string name;
  double value;
};

/// It lists the solution's vectors and single numbers, but not the later stages of a tree.
std::vector<NamedValue> named_values(const formats::Json& solution);

/// It throws an InputError unless the solution has a cost for each.
Vector scenario_probabilities(const Problem& problem, const formats::Json& solution);

/// It returns "solution", "duals" and "costs".
std::vector<std::string_view> table_names();

/// It returns nothing if the result has no such table.
std::optional<std::string> csv_of(std::string_view table, const Problem& problem,
                                  const formats::Json& result);

}  // namespace quadbound::kinds
