#pragma once

// Keys that the problems and the results of several kinds have.

#include <quadbound/array.hpp>
#include <quadbound/uncertainty.hpp>

#include "formats/json/json.hpp"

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

}  // namespace quadbound::formats
