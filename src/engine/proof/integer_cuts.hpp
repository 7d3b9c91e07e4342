#pragma once

// Separators only propose multipliers, divisors and covers. The cuts are derived here, and hold for
// every point of the box that is whole and meets the rows, whatever was proposed.

#include <optional>

#include "engine/proof/row_sum.hpp"

namespace quadbound::proof {

/// These are the variables that a cut is about.
struct IntegerBox {
  const quadratic::Box& box;
  const std::vector<bool>& is_whole;

  [[nodiscard]] bool is_binary(Index j) const {
    return is_whole[j] && box[j].lower == 0 && box[j].upper == 1;
  }
};

/// A row takes part as an equation, with a slack that is measured from one of its sides.
struct Multiple {
  const LinearRow* row;
  double factor;
  bool is_from_upper;
};

/// So narrow a row has no slack worth the name.
inline bool is_equation(Interval sides) {
  return sides.width() <= 1e-11 * std::max(1.0, std::min(std::abs(sides.lower), 100.0));
}

/// It returns the step between the values of the row's slack, or 0 if that is continuous.
double slack_step(const LinearRow& row, bool is_from_upper, const IntegerBox& variables);

/// This is the mixed-integer rounding of Nemhauser and Wolsey, applied to the sum of the multiples
/// over the divisor. Each variable is measured from the bound that `is_from_upper` names. Gomory's
/// cuts and flow covers are such roundings. A failure gives a row without sides.
LinearRow rounding_cut(std::span<const Multiple> multiples, double divisor,
                       const std::vector<bool>& is_from_upper, const IntegerBox& variables,
                       RowSum& sum);

/// This is a binary variable, or its complement.
struct Literal {
  Index column;
  bool is_complement;

  [[nodiscard]] double at(Values x) const { return is_complement ? 1 - x[column] : x[column]; }
  [[nodiscard]] Index code() const { return 2 * column + (is_complement ? 1 : 0); }
};

/// It returns the row that the literals, times these whole numbers, add up to at most `most`.
LinearRow row_of_literals(std::span<const Literal> literals, std::span<const double> coefficients,
                          double most);

/// One side of a row implies this knapsack, whose weights are whole and so add up exactly.
struct Knapsack {
  struct Item {
    Literal literal;
    std::int64_t weight;
  };

  /// Variables that are not binary are put at their most lenient bounds.
  static std::optional<Knapsack> of(const LinearRow& row, bool is_upper,
                                    const IntegerBox& variables);

  /// It lifts the cover as Letchford and Souli (2019) do. The cover lists places among the items.
  /// If they fit after all, the row has no sides.
  [[nodiscard]] LinearRow cover_cut(std::span<const std::size_t> cover) const;

  std::vector<Item> items;
  std::int64_t capacity;
};

}  // namespace quadbound::proof
