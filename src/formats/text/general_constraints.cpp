#include "formats/text/general_constraints.hpp"

#include <array>

#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

using LogicType = qcqp::Logic::Type;

/// They are in the order of the types.
constexpr std::array<std::string_view, 5> function_names{"ABS", "MIN", "MAX", "AND", "OR"};

}  // namespace

std::optional<qcqp::Logic> general_constraint_named(std::string_view word) {
  for (int k = 0; k < std::ssize(function_names); ++k) {
    if (lower_case(word) != lower_case(function_names[k])) continue;
    qcqp::Logic rule{static_cast<LogicType>(static_cast<int>(LogicType::abs) + k)};
    if (rule.type == LogicType::min) rule.constant = infinity;
    if (rule.type == LogicType::max) rule.constant = -infinity;
    return rule;
  }
  return std::nullopt;
}

std::string unsupported_function(std::string_view word) {
  return "the general constraint " + excerpt(word) +
         " is not supported; only ABS, MIN, MAX, AND and OR are";
}

std::string_view function_name(LogicType type) {
  return function_names[static_cast<int>(type) - static_cast<int>(LogicType::abs)];
}

bool add_constant_operand(qcqp::Logic& rule, double constant) {
  if (rule.type == LogicType::min) rule.constant = std::min(rule.constant, constant);
  if (rule.type == LogicType::max) rule.constant = std::max(rule.constant, constant);
  return rule.type == LogicType::min || rule.type == LogicType::max;
}

}  // namespace quadbound::formats
