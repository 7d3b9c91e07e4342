#include "formats/nl/nl_expressions.hpp"

#include <utility>

#include <fmt/format.h>

#include "core/memory.hpp"

namespace quadbound::formats {
namespace {

using quadratic::Quadratic;

constexpr double highest_power = 100;
constexpr double bytes_of_a_term = 200;  // A solve keeps several copies of each.

enum NlCode {
  nl_plus = 0,
  nl_minus = 1,
  nl_times = 2,
  nl_divide = 3,
  nl_power = 5,
  nl_negate = 16,
  nl_sum = 54,
  nl_constant_power = 76,
  nl_square = 77,
};

struct NlOperator {
  int code;
  std::string_view name;
  int operands;  ///< A count follows in the file where this is 0.
};

constexpr auto nl_operators = std::to_array<NlOperator>({
    {0, "+", 2},          {1, "-", 2},
    {2, "*", 2},          {3, "/", 2},
    {4, "mod", 2},        {5, "^", 2},
    {6, "less", 2},       {11, "min", 0},
    {12, "max", 0},       {13, "floor", 1},
    {14, "ceil", 1},      {15, "abs", 1},
    {16, "-", 1},         {20, "or", 2},
    {21, "and", 2},       {22, "<", 2},
    {23, "<=", 2},        {24, "==", 2},
    {28, ">=", 2},        {29, ">", 2},
    {30, "!=", 2},        {34, "not", 1},
    {35, "if", 3},        {37, "tanh", 1},
    {38, "tan", 1},       {39, "sqrt", 1},
    {40, "sinh", 1},      {41, "sin", 1},
    {42, "log10", 1},     {43, "log", 1},
    {44, "exp", 1},       {45, "cosh", 1},
    {46, "cos", 1},       {47, "atanh", 1},
    {48, "atan2", 2},     {49, "atan", 1},
    {50, "asinh", 1},     {51, "asin", 1},
    {52, "acosh", 1},     {53, "acos", 1},
    {54, "sum", 0},       {55, "div", 2},
    {56, "precision", 2}, {57, "round", 2},
    {58, "trunc", 2},     {59, "count", 0},
    {60, "numberof", 0},  {62, "atleast", 2},
    {63, "atmost", 2},    {64, "piecewise-linear", 0},
    {66, "exactly", 2},   {70, "forall", 0},
    {71, "exists", 0},    {72, "implies", 3},
    {73, "iff", 2},       {74, "alldiff", 0},
    {76, "^", 2},         {77, "^", 1},
    {78, "^", 2},
});
constexpr int nl_piecewise = 64;
constexpr int nl_constant_base = 78;

bool is_constant(Quadratic& function) {
  function.tidy();
  return function.size() == 0;
}

/// The shorter is added to the longer, so that a chain of sums takes linear time.
void add_to(Quadratic& sum, Quadratic term) {
  if (term.size() > sum.size()) std::swap(sum, term);
  sum.add(1, term);
}

}  // namespace

void NlExpressions::count_terms(const Quadratic& function) {
  terms_ += static_cast<double>(function.size());
  if (terms_ * bytes_of_a_term > available_memory())
    input_.fail(fmt::format("the expressions multiply out to more than {:.3g} terms", terms_));
}

NlExpressions::Value NlExpressions::read_variable() {
  const Index n = input_.header().variables;
  const Index j = input_.whole("the variable", 0, n + std::ssize(shared_) - 1);
  if (j < n) return {{{{j, 1}}}};
  if (!shared_[j - n]) input_.fail(fmt::format("v{} is used before its definition", j));
  count_terms(shared_[j - n]->function);
  return *shared_[j - n];
}

NlExpressions::Operation NlExpressions::read_operation() {
  const auto code = static_cast<int>(input_.whole("the operator", 0, 1000));
  const auto* const known = std::ranges::find(nl_operators, code, &NlOperator::code);
  if (known == nl_operators.end()) input_.fail(fmt::format("the operator o{} is unknown", code));
  if (known->operands > 0) return {code, known->operands};
  input_.next_record();
  const Index count = input_.whole("the number of operands", 1, 1'000'000'000);
  // Its slopes and breakpoints come before its variable.
  return {code, code == nl_piecewise ? 2 * count : count};
}

NlExpressions::Value NlExpressions::raise(Quadratic base, Quadratic exponent) {
  if (!is_constant(exponent)) return {.fault = "the operator ^ with a variable exponent"};
  const double power = exponent.constant;
  if (is_constant(base)) return {{.constant = std::pow(base.constant, power)}};
  if (power != std::floor(power) || power < 0 || power > highest_power)
    return {.fault = fmt::format("the operator ^ with the exponent {}", power)};
  return {multiplier_.power(std::move(base), static_cast<Index>(power))};
}

NlExpressions::Value NlExpressions::apply(Operation operation) {
  std::vector<Value>& operands = operation.operands;
  for (Value& operand : operands) {
    if (!operand.fault.empty()) return std::move(operand);
  }
  Quadratic& first = operands.front().function;
  Quadratic& last = operands.back().function;
  Value result;
  switch (operation.code) {
    case nl_minus:
    case nl_negate:
      last.rescale(-1);
      [[fallthrough]];
    case nl_plus:
    case nl_sum:
      for (Value& operand : operands) add_to(result.function, std::move(operand.function));
      return result;
    case nl_divide:
      if (!is_constant(last)) return {.fault = "the operator / with a variable divisor"};
      if (last.constant == 0) return {.fault = "the operator / with the divisor 0"};
      first.constant /= last.constant;
      for (quadratic::Term& term : first.linear) term.coefficient /= last.constant;
      for (quadratic::Product& term : first.products) term.coefficient /= last.constant;
      return {std::move(first)};
    case nl_times:
      result = {multiplier_.product(std::move(first), std::move(last))};
      break;
    case nl_square:
      result = raise(std::move(first), {.constant = 2});
      break;
    case nl_power:
    case nl_constant_power:
    case nl_constant_base:
      result = raise(std::move(first), std::move(last));
      break;
    default:
      return {.fault = fmt::format(
                  "the operator {}",
                  std::ranges::find(nl_operators, operation.code, &NlOperator::code)->name)};
  }
  count_terms(result.function);
  if (!std::isfinite(result.function.constant + result.function.largest_coefficient()))
    input_.fail("a product or a power that ends here is not a finite number");
  return result;
}

/// It keeps its own stack, since a long sum may be nested as deeply as it is long.
NlExpressions::Value NlExpressions::read_value(bool is_needed) {
  std::vector<Operation> open;
  while (true) {
    Value value;
    const char key = input_.next_key();
    if (key == 'o') {
      open.push_back(read_operation());
      continue;
    }
    if (key == 'v') {
      value = read_variable();
    } else if (key == 'n' || key == 's' || key == 'l') {
      value.function.constant = input_.constant(key);
    } else {
      input_.fail(fmt::format("an expression cannot go on with {}", excerpt({&key, 1})));
    }
    for (; !open.empty(); open.pop_back()) {
      open.back().operands.push_back(std::exchange(value, {}));
      if (--open.back().missing > 0) break;
      value = is_needed ? apply(std::move(open.back())) : Value();
    }
    if (open.empty()) return value;
  }
}

Quadratic NlExpressions::read(const std::string& owner) {
  Value value = read_value();
  if (value.fault.empty()) return std::move(value.function);
  throw InputError(
      owner, fmt::format("has {}, but only polynomials are supported: sums, products, whole powers "
                         "up to {}, and division by a number",
                         value.fault, highest_power));
}

void NlExpressions::skip() {
  read_value(false);
}

void NlExpressions::read_shared() {
  const Index n = input_.header().variables;
  const Index j = input_.whole("the defined variable", n, n + std::ssize(shared_) - 1);
  if (shared_[j - n]) input_.fail(fmt::format("v{} is defined twice", j));
  const Index terms = input_.whole("the number of terms", 0, n + std::ssize(shared_));
  input_.whole("the place of its use", 0, 2'000'000'000);
  Operation sum{nl_sum, 0};
  for (Index k = 0; k < terms; ++k) {
    input_.next_record();
    sum.operands.emplace_back(read_variable()).function.rescale(input_.real());
  }
  sum.operands.push_back(read_value());
  shared_[j - n] = apply(std::move(sum));
  shared_[j - n]->function.tidy();
}

}  // namespace quadbound::formats
