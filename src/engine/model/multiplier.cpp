#include "engine/model/multiplier.hpp"

#include <fmt/format.h>

#include "engine/model/text.hpp"

namespace quadbound::quadratic {
namespace {

constexpr Index longest_expanded_factor = 32;  // Two longer sums would have too many products.
constexpr double farthest_expanded_root = 1e3;

/// Multiplied out, (x - 1000000.1)^2 would lose the digits that decide it near its root.
bool has_far_root(const Quadratic& line) {
  return std::abs(line.constant) > farthest_expanded_root * line.largest_coefficient();
}

}  // namespace

Quadratic Multiplier::as_variable(Quadratic function) {
  // All multiples of x y share a variable.
  double factor = 1;
  if (function.linear.empty() && function.products.size() == 1 && function.constant == 0)
    factor = std::exchange(function.products[0].coefficient, 1);
  Vector key{function.constant, static_cast<double>(function.linear.size())};
  for (const auto& [j, coefficient] : function.linear)
    key.insert(key.end(), {static_cast<double>(j), coefficient});
  for (const auto& [i, j, coefficient] : function.products)
    key.insert(key.end(), {static_cast<double>(i), static_cast<double>(j), coefficient});
  const auto [entry, is_new] = variables_.emplace(std::move(key), model_.variables());
  if (is_new) {
    constexpr std::size_t longest_name = 60;
    for (Index j = std::ssize(model_.names); j < model_.variables(); ++j)
      model_.names.push_back(fmt::format("x[{}]", j));
    // The number keeps names apart whose texts are alike.
    const std::string text = text_of(model_, function);
    const std::string name =
        fmt::format("({})#{}", text.size() <= longest_name ? text : "...", ++model_.defined);
    function.linear.push_back({model_.add_variable({-infinity, infinity}, name), -1});
    model_.add_row(std::move(function), {0, 0}, name);
  }
  return {{{entry->second, factor}}};
}

Quadratic Multiplier::product(Quadratic left, Quadratic right) {
  left.tidy();
  right.tidy();
  if (left.size() > right.size()) std::swap(left, right);
  if (left.size() == 0) {
    right.rescale(left.constant);
    return right;
  }
  const bool are_unwieldy =
      left.size() > longest_expanded_factor || (has_far_root(left) && has_far_root(right));
  for (Quadratic* factor : {&left, &right}) {
    if (are_unwieldy || !factor->products.empty()) *factor = as_variable(std::move(*factor));
  }
  Quadratic result{.constant = left.constant * right.constant};
  for (const auto& [i, first] : left.linear) {
    result.linear.push_back({i, first * right.constant});
    for (const auto& [j, second] : right.linear) result.products.push_back({i, j, first * second});
  }
  for (const auto& [j, second] : right.linear) result.linear.push_back({j, left.constant * second});
  return result;
}

Quadratic Multiplier::power(Quadratic base, Index exponent) {
  if (exponent <= 1) return exponent == 1 ? base : Quadratic{.constant = 1};
  if (exponent % 2 == 1) return product(power(base, exponent - 1), base);
  const Quadratic root = power(std::move(base), exponent / 2);
  return product(root, root);
}

}  // namespace quadbound::quadratic
