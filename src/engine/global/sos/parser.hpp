#pragma once

// Reads expressions. An error is an InputError that names the place and the column.

#include <string>
#include <string_view>
#include <unordered_map>

#include "engine/global/sos/expression.hpp"

namespace quadbound::sos {

inline constexpr int highest_degree = 64;

/// The variables' numbers.
using Names = std::unordered_map<std::string_view, int>;

/// A letter or _, and then letters, digits and _ . [ ]. Letters beyond ASCII count.
void require_name(const std::string& place, std::string_view text);

Expression parse_expression(const std::string& place, std::string_view text, const Names& names);
Comparison parse_comparison(const std::string& place, std::string_view text, const Names& names);

}  // namespace quadbound::sos
