#pragma once

// This file has a network in terms of shortfalls s = 1 - x. They are the least s >= 0 with
//
//     owed_i s_i >= deficit_i(u) + sum of passed_ij s_j,
//
// and the loss is base(u) + weights's. An affine function of u is its slope and then its constant.

#include <cstdint>
#include <optional>

#include <quadbound/systemic_risk.hpp>

#include "core/numbers.hpp"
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
  Matrix passed;  ///< It is not negative, and has a zero diagonal.
  Matrix deficits;
  Vector weights;  ///< They are positive.
  Vector base;
  worst_case::Ball ball;

  [[nodiscard]] Index banks() const { return std::ssize(owed); }
  [[nodiscard]] Index factors() const { return deficits.columns() - 1; }
  [[nodiscard]] Vector deficits_at(Values u) const;
  /// It returns diag(owed) - passed, for some banks.
  [[nodiscard]] Matrix balance_of(const Banks& some) const;
  /// The others are left out, as if they never defaulted.
  [[nodiscard]] Network among(const Banks& some) const;
  /// The model is not yet scaled.
  [[nodiscard]] worst_case::Model to_model() const;
};

/// It throws an InputError that names the field at fault.
Network validate(const Problem& problem);

/// It returns the banks that fall short of paying in full by more than rounding.
Banks defaults_of(Values payments);

/// It turns the network's rounding errors against it, so that its shortfalls are no smaller.
Network pessimistic(Network network);

struct Recipe {
  Index banks = 0;
  Index factors = 0;
  double norm = 2;
  std::uint64_t seed = 0;
  Array liabilities;  ///< If they are given, they replace random ones and `banks`.
  std::vector<std::string> names;
};

/// The paper's sections 7.1.1 and 7.1.2. The same recipe gives the same problem on every platform.
/// It throws an InputError that names the field at fault.
Problem generate(const Recipe& recipe);

}  // namespace quadbound::systemic_risk
