#pragma once

#include <map>
#include <optional>

#include "engine/robust/sets/region.hpp"

namespace quadbound::robust {

using uncertainty::Worst;

/// This is base + the sum of Delta's entries times their slopes. All are tidy.
struct Uncertain {
  Quadratic base;
  std::vector<Quadratic> slopes;  ///< There are none, or one for each entry.

  [[nodiscard]] bool is_zero() const { return slopes.empty() && robust::is_zero(base); }
  [[nodiscard]] Quadratic at(Values delta) const;
};

/// This is the length of rows + Delta argument, or its square.
struct Residual {
  Affines rows;
  Affines argument;  ///< It is empty if it is certain.
  bool is_squared;
};

/// This is plain + the root of the radicand + the residual. At most one of the last two is there,
/// and then the first has no products.
struct Function {
  uncertainty::Set set;
  Uncertain plain;
  std::optional<Uncertain> radicand;
  std::optional<Residual> residual;
  bool is_convex = true;  ///< That has been shown for every Delta.

  [[nodiscard]] bool has_convex_uncertainty() const {
    return residual && !residual->argument.empty();
  }
  [[nodiscard]] bool has_exact_counterpart() const {
    return !has_convex_uncertainty() || (set->has_longest && plain.slopes.empty());
  }
};

/// For each variable, how much the function can change as it moves by its length. One that is in
/// products counts by those alone, unless `counts_slopes`.
std::map<Index, double> changes_of(const Function& function, Values lengths, bool counts_slopes);

enum class Side { inner, outer };

/// It replaces |Delta argument|^2 by Omega^2 |argument|^2, or by 0 (Theorems 4.2 and 4.3).
Function approximated(Function function, Side side);

/// Under convex uncertainty, it fixes the function at a member that is locally worst at y.
Function at_bad_member(Function function, Values y);

/// Without an exact counterpart, it returns the inner approximation's value, and no Delta.
Worst worst_at(const Function& function, Values y);

/// It returns a quadratic with the gradient of that worst case at y: the worst member, with its
/// root or its norm linearised.
Quadratic touching(const Function& function, Values y);

/// How far the rounding of the residual's rows can move the function's value at y.
double residual_rounding(const Function& function, Values y);

}  // namespace quadbound::robust
