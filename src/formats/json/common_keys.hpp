#pragma once

// Keys that the problems and the results of several kinds have.

#include <quadbound/array.hpp>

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

}  // namespace quadbound::formats
