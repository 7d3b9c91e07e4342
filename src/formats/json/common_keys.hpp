#pragma once

// Keys that the problems and the results of several kinds have.

#include <quadbound/array.hpp>
#include <quadbound/uncertainty.hpp>

#include "formats/json/array_reader.hpp"

namespace quadbound::formats {

double read_norm(const Json& root);
std::string json_norm(double norm);

bool flag_of(const Json& value, const char* key, bool otherwise = false);

/// It returns empty without a list.
std::vector<std::string> texts_of(const std::optional<Json>& list);
std::vector<double> numbers_if_any(const Json& value, const char* key);

/// These give null for an empty value.
std::string list_or_null(const std::vector<double>& values);
std::string array_or_null(const Array& array);

/// It returns the key "names" after a comma, or nothing if there are none.
std::string names_member(const std::vector<std::string>& names);

/// It does the same for "y_names", which has a list for each later stage.
std::string later_names_member(const std::vector<std::vector<std::string>>& names);

uncertainty::Norm read_matrix_norm(const Json& value);

/// A ball with no shape of its own has these rows and columns.
uncertainty::Set read_set(const Json& value, Index rows, Index columns);

/// A plan's solution has this key only where it is false.
inline bool is_worst_case(const Json& solution) {
  const std::optional<Json> key = solution.find("is_worst_case");
  return !key || key->boolean();
}
inline const char* worst_case_key(bool is_worst) {
  return is_worst ? "" : R"(, "is_worst_case": false)";
}

/// It reads `norm`, `P`, `xi` and `budget`. A budget implies the norm inf.
template <class Problem>
void read_uncertainty_set(const Json& root, Problem& problem) {
  if (const auto budget = root.find("budget")) problem.budget = budget->number();
  problem.norm = problem.budget && !root.find("norm") ? infinity : read_norm(root);
  problem.P = read_optional(root, "P", read_matrix);
  problem.xi = read_optional(root, "xi", read_numbers);
}

}  // namespace quadbound::formats
