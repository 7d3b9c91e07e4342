#pragma once

// This finds the row of Ax <= b that a point violates most. A Real holds one point in each lane.

#include "backend/kernels/team.hpp"

namespace quadbound::kernels {

template <class Real>
struct WorstRow {
  Real excess;  ///< It is multiplied by the row's weight.
  Real row;     ///< This is a whole number.
};

/// It finds the worst of the rows from `first` to before `end`, and the first among equals.
template <class Real, class Team, class Activity>
QUADBOUND_KERNEL WorstRow<Real> worst_row(const Team& team, Index first, Index end,
                                          const double* sides, const double* weights,
                                          const Activity& activity) {
  return team.reduce(
      end - first, WorstRow<Real>{Real(-infinity), Real(-1.0)},
      [&](Index k) {
        const Index i = first + k;
        return WorstRow<Real>{(activity(i) - Real(sides[i])) * Real(weights[i]),
                              Real(static_cast<double>(i))};
      },
      [](const WorstRow<Real>& left, const WorstRow<Real>& right) {
        const Real earlier =
            select(left.excess == right.excess, min(left.row, right.row), left.row);
        return WorstRow<Real>{max(left.excess, right.excess),
                              select(right.excess > left.excess, right.row, earlier)};
      });
}

}  // namespace quadbound::kernels
