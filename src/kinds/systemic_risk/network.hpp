#pragma once

// A network in terms of shortfalls s = 1 - x. They are the least s >= 0 with
//
//     owed_i s_i >= deficit_i(u) + sum of passed_ij s_j,
//
// and the loss is base(u) + weights's. An affine function of u is stored as its slope and then its
// constant.

#include <optional>

#include <quadbound/systemic_risk.hpp>

#include "engine/worst_case/model.hpp"

namespace quadbound::systemic_risk {

using Banks = std::vector<Index>;

inline Values slope_of(Values affine) {
  return affine.first(affine.size() - 1);
}
inline double value_at(Values affine, Values u) {
  return dot(slope_of(affine), u) + affine.back();
}

struct Network {
  Vector owed;
  Matrix passed;  ///< not negative, with a zero diagonal
  Matrix deficits;
  Vector weights;  ///< positive
  Vector base;
  worst_case::Ball ball;

  [[nodiscard]] Index banks() const { return std::ssize(owed); }
  [[nodiscard]] Index factors() const { return deficits.columns() - 1; }
  [[nodiscard]] Vector deficits_at(Values u) const;
  /// diag(owed) - passed, for some banks.
  [[nodiscard]] Matrix balance_of(const Banks& some) const;
  /// Without the others, as if they never defaulted.
  [[nodiscard]] Network among(const Banks& some) const;
  /// Not yet scaled.
  [[nodiscard]] worst_case::Model to_model() const;
};

/// Throws an InputError that names the field at fault.
Network validate(const Problem& problem);

/// The banks that fall short of paying in full by more than rounding.
Banks defaults_of(Values payments);

/// The network with its rounding errors turned against it, so that its shortfalls are no smaller.
Network pessimistic(Network network);

}  // namespace quadbound::systemic_risk
