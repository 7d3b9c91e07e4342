#pragma once

// Pairwise Frank-Wolfe moves the shares of one scenario-tree node, with all others fixed.
//
// A subtree that receives mass t below decisions h costs t (2 b'h + l) + t^2 q. The numbers b, l
// and q are its "summary". They depend on its shares alone, and add up over siblings. So each node
// faces a small standard quadratic program, and a sweep from the leaves to the root costs O(S).

#include "backend/kernels/node_blocks.hpp"

namespace quadbound::kernels {

/// A summary is these three numbers, followed by b.
enum SummaryField {
  summary_linear,     ///< This is l.
  summary_quadratic,  ///< This is q.
  summary_gap,  ///< This is the Frank-Wolfe gap found on arrival: stationarity, never a bound.
  summary_header,
};

/// It returns the objective, from the root's summary.
QUADBOUND_KERNEL double value_of(const double* summary) {
  return summary[summary_linear] + summary[summary_quadratic];
}

/// It returns the steps of one visit. Few for the many nodes below the root, whose data changes
/// with every sweep anyway, and never so many that a visit holds up the deadline.
QUADBOUND_KERNEL Index descent_steps(const StageView& stage) {
  const Index wanted = (stage.above == 0 ? 16 : 2) * stage.size + 2;
  const Index affordable = 4 + 4'000'000 / stage.size;
  return wanted < affordable ? wanted : affordable;
}

/// It turns the tolerance on the whole tree's gap into that of a node of weight 1.
QUADBOUND_KERNEL double step_tolerance(double gap_tolerance, Index stages) {
  return gap_tolerance / (8 * static_cast<double>(stages));
}

/// It counts the Reals for a node with `size` decisions.
QUADBOUND_KERNEL Index descent_scratch(Index size) {
  return 4 * (size + 1);
}

template <class Real>
struct DescentItem {
  Index size;
  Index above;
  const Real* decisions_above;  ///< This is h.
  const Real* linear;           ///< This is c; null when zero.
  const Real* children;         ///< This is the sum of their summaries; null in a leaf.
  Real* shares;
  Real mass;
  Real factor;
  Real tolerance;  ///< No step is taken between shares whose half gradients differ by less.
};

/// It minimises 2 w'slope + mass w'Kw over shares w. K is C bordered by the children's summary.
template <class Team, class Real, class Blocks>
class NodeDescent {
 public:
  /// `scratch` holds `descent_scratch(size)` Reals.
  QUADBOUND_KERNEL NodeDescent(const Team& team, const Blocks& blocks,
                               const DescentItem<Real>& item, Real* scratch)
      : team_(team),
        blocks_(blocks),
        item_(item),
        count_(item.children != nullptr ? item.size + 1 : item.size),
        slope_(scratch),
        bend_(slope_ + count_),
        direction_(bend_ + count_),
        direction_bend_(direction_ + count_) {}

  /// It takes up to `steps` steps and adds the subtree's summary to `summary`.
  QUADBOUND_KERNEL void run(Index steps, Real* summary) const {
    find_slope();
    multiply_border(item_.shares, bend_);
    blocks_.add_curvature_rows(team_, item_.shares, item_.factor, bend_);
    const Real gap =
        sum_of<Real>(team_, count_, [&](Index i) { return item_.shares[i] * half_gradient(i); }) -
        least_of<Real>(team_, count_, [&](Index i) { return half_gradient(i); });
    for (Index step = 0; step < steps && take_step(); ++step) {
    }
    summarise(Real(2.0) * item_.mass * gap, summary);
  }

 private:
  struct Choice {
    Real value;
    Real index;
  };

  [[nodiscard]] QUADBOUND_KERNEL Real half_gradient(Index i) const {
    return slope_[i] + item_.mass * bend_[i];
  }

  [[nodiscard]] QUADBOUND_KERNEL Real linear(Index i) const {
    if (i == item_.size) return item_.children[summary_linear];
    return item_.linear != nullptr ? item_.factor * item_.linear[i] : Real(0.0);
  }

  QUADBOUND_KERNEL void find_slope() const {
    team_.for_each(item_.size, [&](Index i) {
      slope_[i] = item_.factor * blocks_.coupling_row_times(i, item_.decisions_above) +
                  Real(0.5) * linear(i);
    });
    if (item_.children == nullptr) return;
    const Real passed_on = dot(item_.children + summary_header, item_.decisions_above, item_.above);
    team_.for_each(1,
                   [&](Index) { slope_[item_.size] = passed_on + Real(0.5) * linear(item_.size); });
  }

  /// It sets result = K vector, with C left out.
  QUADBOUND_KERNEL void multiply_border(const Real* vector, Real* result) const {
    const Index size = item_.size;
    if (item_.children == nullptr) {
      team_.for_each(size, [&](Index i) { result[i] = Real(0.0); });
    } else {
      const Real* const border = item_.children + summary_header + item_.above;
      const Real last =
          dot(border, vector, size) + item_.children[summary_quadratic] * vector[size];
      team_.for_each(size + 1,
                     [&](Index i) { result[i] = i < size ? border[i] * vector[size] : last; });
    }
  }

  [[nodiscard]] QUADBOUND_KERNEL Real dot(const Real* left, const Real* right, Index count) const {
    return sum_of<Real>(team_, count, [&](Index i) { return left[i] * right[i]; });
  }

  template <class Value>
  [[nodiscard]] QUADBOUND_KERNEL Choice least(const Value& value) const {
    return team_.reduce(
        count_, Choice{Real(infinity), Real(0.0)},
        [&](Index i) {
          return Choice{value(i), Real(static_cast<double>(i))};
        },
        [](const Choice& left, const Choice& right) {
          const auto better = right.value < left.value;
          return Choice{select(better, right.value, left.value),
                        select(better, right.index, left.index)};
        });
  }

  /// It moves mass from the worst share in use to the best share, by exact line search.
  [[nodiscard]] QUADBOUND_KERNEL bool take_step() const {
    const Real zero(0.0);
    Real* const shares = item_.shares;
    const Choice to = least([&](Index i) { return half_gradient(i); });
    const Choice from =
        least([&](Index i) { return select(shares[i] > zero, -half_gradient(i), Real(infinity)); });
    const Real descent = -from.value - to.value;
    const auto moves = descent > item_.tolerance;
    if (!any(moves)) return false;

    team_.for_each(count_, [&](Index i) {
      const Real index(static_cast<double>(i));
      direction_[i] =
          select(index == to.index, Real(1.0), select(index == from.index, Real(-1.0), zero));
    });
    multiply_border(direction_, direction_bend_);
    blocks_.add_curvature_pair(team_, {to.index, from.index, direction_}, item_.factor,
                               direction_bend_);
    const Real curvature = item_.mass * dot(direction_, direction_bend_, count_);
    const Real room = sum_of<Real>(
        team_, count_, [&](Index i) { return select(direction_[i] < zero, shares[i], zero); });
    const Real length = select(moves, min(room, descent / max(curvature, Real(1e-280))), zero);
    team_.for_each(count_, [&](Index i) {
      shares[i] += length * direction_[i];
      bend_[i] += length * direction_bend_[i];
    });
    return true;
  }

  QUADBOUND_KERNEL void summarise(Real gap, Real* summary) const {
    const Real* const shares = item_.shares;
    const Real own_linear =
        sum_of<Real>(team_, count_, [&](Index i) { return shares[i] * linear(i); });
    const Real quadratic = dot(shares, bend_, count_);
    team_.for_each(1, [&](Index) {
      summary[summary_linear] += own_linear;
      summary[summary_quadratic] += quadratic;
      summary[summary_gap] += item_.children != nullptr ? gap + item_.children[summary_gap] : gap;
    });
    Real* const coupling = summary + summary_header;
    blocks_.add_coupling_rows(team_, shares, item_.factor, coupling);
    if (item_.children == nullptr) return;
    team_.for_each(item_.above, [&](Index j) {
      coupling[j] += shares[item_.size] * item_.children[summary_header + j];
    });
  }

  Team team_;
  Blocks blocks_;
  DescentItem<Real> item_;
  Index count_;
  Real* slope_;
  Real* bend_;  // This is K w, updated step by step.
  Real* direction_;
  Real* direction_bend_;
};

}  // namespace quadbound::kernels
