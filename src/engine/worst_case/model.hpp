#pragma once

// This file has the worst-case problem as the methods see it: maximise, over the ball and the cuts,
//
//     value(u) = constant + slope'u + min { cost'x : rows x <= sides + shocks u, x >= 0 }.
//
// Multipliers of the rows are called prices. They are -y in the paper, whose C is their set.

#include <optional>

#include "engine/convex/simplex/balancing.hpp"
#include "engine/worst_case/ball.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::worst_case {

struct Model {
  Vector cost;      ///< This is c.
  SparseRows rows;  ///< This is A.
  Vector sides;     ///< This is b0.
  Matrix shocks;    ///< This is Q.
  Ball ball;
  SparseRows cuts;   ///< This is P.
  Vector cut_sides;  ///< This is xi.
  Box limits;  ///< These are the limits of u in a polytope, once it is balanced; empty for a ball.
  /// A budget splits the user's u into its positive and its negative part, which are these factors.
  bool is_split = false;
  double constant = 0;
  Vector slope;

  /// The scaled value is this times the user's, and the user's x is these times the scaled one.
  double value_scale = 1;
  Vector column_scales;

  [[nodiscard]] Index variables() const { return std::ssize(cost); }
  [[nodiscard]] Index constraints() const { return std::ssize(sides); }
  [[nodiscard]] Index factors() const { return shocks.columns(); }  ///< It returns r.

  [[nodiscard]] bool is_polytope() const { return !limits.lower.empty(); }
  [[nodiscard]] bool is_cube() const { return ball.norm() == infinity && !is_polytope(); }

  /// These two convert between the factors and the user's u.
  [[nodiscard]] Vector to_user(Values u) const;
  [[nodiscard]] Vector from_user(Values u) const;
  [[nodiscard]] Index users_factors() const { return factors() / (is_split ? 2 : 1); }
  /// It says how far the user's u is outside the set, in a model that is not balanced.
  [[nodiscard]] double distance_outside(Values users) const;
  /// It finds the u with the largest slope'u, in a balanced model. An empty set is an InputError.
  [[nodiscard]] Vector farthest(Values direction) const;
  /// Some point of a balanced model's set is so near to u in each entry. It returns nothing if u
  /// misses a cut, and the set has no interior by which to mend that.
  [[nodiscard]] std::optional<double> distance_to_set(Values u) const;
  /// It returns 0 if that is in the set.
  [[nodiscard]] Vector some_point() const;
  /// It returns the largest slope'u, rounded up.
  [[nodiscard]] double support(Values direction) const;

  [[nodiscard]] std::uint64_t fingerprint() const;

  /// It is as in proof::Units, for a balanced model. A variable's range is its unit.
  [[nodiscard]] double objective_scale() const;
  /// Each row's scale is judged by these.
  [[nodiscard]] Vector side_sizes() const;
  /// It applies scales that have a last row for the cost, and perhaps further rows and columns.
  void apply(const lp::Scales& scales);
  /// It brings the data, prices and value to about 1. It also balances the set.
  void balance();
  /// Cuts with one entry become limits.
  void balance_set();
};

/// Scales for a system with sides of these sizes. The last row scale is the cost's. The columns in
/// `unscaled` keep their units.
lp::Scales balance_system(const SparseRows& rows, Values side_sizes, Values cost,
                          std::span<const Index> unscaled = {});

}  // namespace quadbound::worst_case
