#pragma once

// For prices of the rows, and any w with w'Qw <= 1, the objective is at least the linear function
// (c + beta Qw + A'prices)'x - b'prices. Its least value on the box is a bound at every iteration.

#include "kinds/mean_risk/model.hpp"

namespace quadbound::mean_risk {

struct Certificate {
  double bound = -infinity;
  /// Moving x_j from the limit that it favours adds at least this much for each unit.
  Vector reduced_costs;
};

/// Prices that have the wrong sign are taken as zero, and w is shortened if it must be.
void certify(const Model& model, const Box& limits, std::span<const RowRef> rows, Values prices,
             Values w, Certificate& certificate);

/// It says whether these prices prove that no point of the box meets the rows.
bool refutes(const Box& limits, std::span<const RowRef> rows, Values prices);

}  // namespace quadbound::mean_risk
