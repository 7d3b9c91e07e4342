#pragma once

// Solves a builder's program, and proves its bound where the known ranges allow.

#include "backend/resources.hpp"
#include "robust/program/builder.hpp"
#include "tree/bracket.hpp"

namespace quadbound::robust {

/// What all programs of one solve share.
struct Context {
  const Options& options;
  const Resources& resources;
  tree::Bracket& bracket;
  bool has_used_backend = false;
};

struct Solved {
  Vector x;  ///< may be empty, and is feasible only to its residuals
  double value = infinity;
  double bound = -infinity;  ///< infinity if the program is infeasible
  bool is_proven = true;     ///< or else the bound holds only to the tolerance
  bool has_ray = false;      ///< along which the objective falls without end
  /// Of the scalar rows and of the cones' rows, positive on an upper side. Empty after a failure.
  Vector row_multipliers;
  Vector cone_multipliers;

  [[nodiscard]] bool is_accurate(double slack) const { return std::abs(value - bound) <= slack; }
};

/// With a ray, x is some feasible point.
Solved minimise(Builder& builder, const Affine& objective, const std::vector<Index>& integers,
                Context& context);

/// Outside any solve: on this thread, with no limits and no proof.
Solved minimise_alone(const Builder& builder, const Affine& objective);

}  // namespace quadbound::robust
