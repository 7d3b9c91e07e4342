#pragma once

// This file has arithmetic on functions of a program's variables. Results are not tidy.

#include <functional>
#include <vector>

#include "engine/model/model.hpp"
#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::robust {

using quadratic::Interval;
using quadratic::Quadratic;
using Ranges = std::vector<Interval>;

using Affine = Quadratic;
using Affines = std::vector<Affine>;

inline constexpr Interval whole_line{-infinity, infinity};

Affine constant(double value);
Affine column(Index variable);
Affines affines_of(const SparseRows& rows);

Quadratic operator+(Quadratic left, const Quadratic& right);
Quadratic operator-(Quadratic left, const Quadratic& right);
Quadratic operator*(double factor, const Quadratic& function);
Quadratic operator*(const Affine& left, const Affine& right);

Quadratic combination(Values factors, const std::vector<Quadratic>& functions);
/// The result is tidy, with `replacement(j)` in the place of variable j.
Quadratic substituted(const Quadratic& function, const std::function<Affine(Index)>& replacement);

Vector values_at(const std::vector<Quadratic>& functions, Values x);
inline bool is_zero(const Quadratic& function) {
  return function.size() == 0 && function.constant == 0;
}

}  // namespace quadbound::robust
