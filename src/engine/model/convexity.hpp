#pragma once

// Which parts of a model are convex.

#include <vector>

#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// Products that share variables with each other, and with no other product of their function.
struct Block {
  Quadratic form;
  std::vector<Index> variables;
  /// This is 1 if it is convex where its function must be small, -1 if it is concave where its
  /// function must be large, and 0 if it makes the model nonconvex.
  int sign = 0;
  /// If it has a sign, sign * form stays convex without this share of its squares. It is 0 for a
  /// singular form, or slightly negative if rounding hides whether that is convex.
  double margin = 0;

  /// It returns its place among `variables`.
  [[nodiscard]] Index place_of(Index variable) const {
    return std::ranges::lower_bound(variables, variable) - variables.begin();
  }
  /// It returns a linear function below sign * form, which touches it at x. Variables with no
  /// finite bounds get no allowance for rounding.
  [[nodiscard]] Quadratic tangent(std::span<const double> x, const Box& box) const;
};

std::vector<Block> blocks_of(const Quadratic& function);

/// It sets the sign and the margin, if sign * form is convex.
void classify(Block& block, int sign, const Deadline& deadline);

struct Convexity {
  explicit Convexity(const Model& model, const Deadline& deadline = no_deadline);

  std::vector<Block> objective;
  std::vector<std::vector<Block>> rows;
  std::vector<bool> is_nonconvex;  ///< It marks the variables that are in a block with no sign.
  bool is_convex = true;           ///< Integers do not count here.
};

}  // namespace quadbound::quadratic
