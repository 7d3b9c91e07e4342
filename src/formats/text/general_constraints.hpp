#pragma once

// LP and MPS files name Gurobi's general constraints by the same words.

#include <optional>
#include <string>
#include <string_view>

#include "engine/global/logic_arrays.hpp"

namespace quadbound::formats {

/// It returns the constraint with no variables yet, if the word names one that a model can hold.
std::optional<qcqp::Logic> general_constraint_named(std::string_view word);
std::string unsupported_function(std::string_view word);
std::string_view function_name(qcqp::Logic::Type type);

/// It returns false if the constraint takes no constants.
bool add_constant_operand(qcqp::Logic& rule, double constant);

}  // namespace quadbound::formats
