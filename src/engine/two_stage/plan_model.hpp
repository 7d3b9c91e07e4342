#pragma once

// This file has a two-stage problem as the methods see it: choose z in `first`, and then pay the
// worst case of `second`, with links z taken from its sides.

#include "engine/worst_case/model.hpp"

namespace quadbound::two_stage {

/// A reported objective is above the whole cost at its u by at most this share.
inline constexpr double objective_accuracy = 1e-7;

/// Some optimal recourse keeps a variable below the demand of `row`, which is minus its side, times
/// z[opener]. With no opener that factor is 1, and with no row the variable is 0.
struct Gate {
  Index row = -1;
  Index opener = -1;
};

struct PlanModel {
  LinearProgram first;  ///< This is d, B and rho; its rows have only upper sides.
  std::vector<Index> integers;
  SparseRows links;  ///< This is D.
  worst_case::Model second;
  std::vector<Gate> gates;  ///< There are none, or one for each variable of `second`.

  Vector column_scales;  ///< The user's z is these times the scaled one.

  [[nodiscard]] Index decisions() const { return first.variables(); }
  /// The objective scale is as in proof::Units, for a model that is balanced.
  [[nodiscard]] double objective_scale() const;
  /// This is the violation of the first stage's constraints, as in Evaluation.
  [[nodiscard]] double violation(Values given) const;
  [[nodiscard]] PlanModel balanced() const;
  /// These convert z, for a model that is balanced. Further entries of the point are dropped.
  [[nodiscard]] Vector in_own_units(Vector z) const {
    for (std::size_t j = 0; j < z.size(); ++j) z[j] /= column_scales[j];
    return z;
  }
  [[nodiscard]] Vector in_users_units(Values point) const {
    Vector z = column_scales;
    for (std::size_t j = 0; j < z.size(); ++j) z[j] *= point[j];
    return z;
  }
  [[nodiscard]] std::uint64_t fingerprint() const;
};

}  // namespace quadbound::two_stage
