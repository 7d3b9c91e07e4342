#pragma once

// A two-stage problem as the methods see it: choose z in `first`, and then pay the worst case of
// `second`, with links z taken from its sides.

#include "engine/worst_case/model.hpp"

namespace quadbound::two_stage {

/// Of the whole cost. A reported objective is above the cost at its u by at most this share.
inline constexpr double objective_accuracy = 1e-7;

/// Some optimal recourse keeps a variable below the demand of `row`, which is minus its side, times
/// z[opener]. With no opener that factor is 1, and with no row the variable is 0.
struct Gate {
  Index row = -1;
  Index opener = -1;
};

struct PlanModel {
  LinearProgram first;  ///< d, B and rho; its rows have only upper sides
  std::vector<Index> integers;
  SparseRows links;  ///< D
  worst_case::Model second;
  std::vector<Gate> gates;  ///< none, or one for each variable of `second`

  /// The user's z is these times the scaled one.
  Vector column_scales;

  [[nodiscard]] Index decisions() const { return first.variables(); }
  /// As in proof::Units, for a model that is balanced.
  [[nodiscard]] double objective_scale() const;
  /// Of the first stage's constraints, as in Evaluation.
  [[nodiscard]] double violation(Values given) const;
  [[nodiscard]] PlanModel balanced() const;
  [[nodiscard]] std::uint64_t fingerprint() const;
};

}  // namespace quadbound::two_stage
