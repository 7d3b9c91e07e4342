#pragma once

// This is pairwise Frank-Wolfe on a polytope: Zangwill's convex simplex method. A step moves one
// variable, and as many others as there are rows, with an exact line search. With the one row of a
// simplex it is the usual step between two decisions. One thread runs it.

#include "backend/kernels/tree_view.hpp"

namespace quadbound::kernels {

/// A row that is scaled to entries of at most 1 may be missed by this.
inline constexpr double limit_tolerance = 1e-11;

/// It minimises scale * y'Cy + linear'y over bounds and rows. Variables beyond C's order are
/// linear. Each row's activity is a further variable, after the others.
class PolytopeDescent {
 public:
  static QUADBOUND_KERNEL Index scratch_size(Index variables, Index rows) {
    return (2 * rows + 8) * (variables + rows) + 2 * rows;
  }

  QUADBOUND_KERNEL PolytopeDescent(Index variables, Index rows, MatrixView curvature, double scale,
                                   double* scratch)
      : n_(narrow(variables)),
        m_(narrow(rows)),
        all_(n_ + m_),
        curvature_(curvature),
        scale_(scale),
        matrix(scratch),
        lower(matrix + Index{m_} * all_),
        upper(lower + all_),
        linear(upper + all_),
        value(linear + all_),
        reduced(value + all_),
        gradient_(reduced + all_),
        bend_(gradient_ + all_),
        row_of_(bend_ + all_),
        tableau_(row_of_ + all_),
        basic_(tableau_ + Index{m_} * all_),
        pull_(basic_ + m_) {}

  /// It starts from `value`, and returns the rows' total miss. If that is 0, it has also descended
  /// for at most `steps`, and `reduced` has the rows' multipliers. Otherwise they refute the rows.
  QUADBOUND_ROUTINE double run(int steps) {
    start();
    for (int step = 0; price_misses() > 0; ++step) {
      const int j = choose(step > 4 * all_);
      if (j < 0 || step > 50 * all_) return refute();
      move(j, false);
    }
    for (int i = 0; i < all_; ++i) gradient_[i] = i < n_ ? linear[i] : 0;
    for (int i = 0; i < curvature_.rows; ++i)
      gradient_[i] += 2 * scale_ * curvature_.row_times(i, value);
    for (int stuck = steps_ = 0;; ++steps_) {
      for (int r = 0; r < m_; ++r) pull_[r] = gradient_[basic(r)];
      price(gradient_);
      const int j = choose(stuck > m_);
      if (j < 0 || steps_ >= steps) return 0;
      stuck = move(j, true) > 0 ? 0 : stuck + 1;
    }
  }

  /// The last descent has taken so many.
  [[nodiscard]] QUADBOUND_KERNEL int steps() const { return steps_; }

  /// This is the objective after a run that has found a point.
  [[nodiscard]] QUADBOUND_KERNEL double objective() const {
    double sum = 0;
    for (int i = 0; i < n_; ++i) sum += value[i] * (gradient_[i] + linear[i]);
    return sum / 2;
  }

 private:
  static constexpr double least_slope = 1e-8;
  static constexpr double least_pivot = 1e-9;

  [[nodiscard]] QUADBOUND_KERNEL int basic(int r) const { return static_cast<int>(basic_[r]); }
  [[nodiscard]] QUADBOUND_KERNEL double* tableau_row(int r) const {
    return tableau_ + Index{r} * all_;
  }

  /// A basic variable is the tableau's row times the others.
  QUADBOUND_KERNEL void start() {
    for (int j = 0; j < all_; ++j) row_of_[j] = j < n_ ? -1 : j - n_;
    for (int j = 0; j < n_; ++j) value[j] = min(max(value[j], lower[j]), upper[j]);
    for (int r = 0; r < m_; ++r) {
      basic_[r] = n_ + r;
      value[n_ + r] = 0;
      for (int j = 0; j < all_; ++j) tableau_row(r)[j] = j < n_ ? matrix[r * n_ + j] : 0;
      for (int j = 0; j < n_; ++j) value[n_ + r] += matrix[r * n_ + j] * value[j];
    }
  }

  QUADBOUND_KERNEL void price(const double* own) {
    for (int j = 0; j < all_; ++j) reduced[j] = own != nullptr && row_of_[j] < 0 ? own[j] : 0;
    for (int r = 0; r < m_; ++r) {
      if (pull_[r] == 0) continue;
      const double* const row = tableau_row(r);
      for (int j = 0; j < all_; ++j) reduced[j] += pull_[r] * row[j];
    }
  }

  QUADBOUND_KERNEL double price_misses() {
    double miss = 0;
    for (int r = 0; r < m_; ++r) {
      const int j = basic(r);
      const double outside = max(lower[j] - value[j], value[j] - upper[j]);
      pull_[r] = outside > limit_tolerance ? (value[j] > upper[j] ? 1 : -1) : 0;
      miss += pull_[r] != 0 ? outside : 0;
    }
    if (miss > 0) price(nullptr);
    return miss;
  }

  QUADBOUND_KERNEL double refute() {
    const double miss = price_misses();
    for (int r = 0; r < m_; ++r) reduced[basic(r)] = -pull_[r];
    return miss;
  }

  /// It takes the steepest variable that has room, or by Bland's rule the first, which cannot
  /// cycle.
  [[nodiscard]] QUADBOUND_KERNEL int choose(bool takes_first) const {
    int best = -1;
    double steepest = least_slope;
    for (int j = 0; j < all_; ++j) {
      const bool has_room = reduced[j] < 0 ? value[j] < upper[j] : value[j] > lower[j];
      if (!has_room || abs(reduced[j]) <= steepest) continue;
      if (takes_first) return j;
      steepest = abs(reduced[j]);
      best = j;
    }
    return best;
  }

  /// It returns the objective's curvature along variable j's edge, and keeps the gradient's change.
  QUADBOUND_KERNEL double bend_along(int j) {
    const int order = narrow(curvature_.rows);
    for (int i = 0; i < order; ++i) bend_[i] = 0;
    const auto for_each_mover = [&](const auto& visit) {
      if (j < order) visit(j, 1.0);
      for (int r = 0; r < m_; ++r) {
        if (basic(r) < order && tableau_row(r)[j] != 0) visit(basic(r), tableau_row(r)[j]);
      }
    };
    for_each_mover([&](int i, double rate) {
      curvature_.for_each_in_row(
          i, [&](Index k, double entry) { bend_[k] += 2 * scale_ * rate * entry; });
    });
    double bend = 0;
    for_each_mover([&](int i, double rate) { bend += rate * bend_[i]; });
    return bend;
  }

  /// It returns the step's length. A row that is missed stops it when it is met.
  QUADBOUND_KERNEL double move(int j, bool is_curved) {
    const double sign = reduced[j] < 0 ? 1 : -1;
    const double room = sign > 0 ? upper[j] - value[j] : value[j] - lower[j];
    double length = room;
    const double bend = is_curved ? bend_along(j) : 0;
    if (bend > 0) length = min(length, abs(reduced[j]) / bend);
    int blocking = -1;
    double wall = 0;
    for (int r = 0; r < m_; ++r) {
      const int i = basic(r);
      const double rate = sign * tableau_row(r)[j];
      const bool is_missed = !is_curved && pull_[r] != 0;
      if (abs(rate) <= least_pivot || (is_missed && rate * pull_[r] > 0)) continue;
      const double end = (rate > 0) != is_missed ? upper[i] : lower[i];
      const double way = max((end - value[i]) / rate, 0.0);
      if (way >= length) continue;
      length = way;
      blocking = r;
      wall = end;
    }
    if (!(length < infinity)) length = 0;
    value[j] = length == room ? (sign > 0 ? upper[j] : lower[j]) : value[j] + sign * length;
    for (int r = 0; r < m_; ++r) value[basic(r)] += sign * length * tableau_row(r)[j];
    for (int i = 0; is_curved && i < curvature_.rows; ++i) gradient_[i] += sign * length * bend_[i];
    if (blocking >= 0) {
      value[basic(blocking)] = wall;
      pivot(blocking, j);
    }
    return length;
  }

  QUADBOUND_KERNEL void pivot(int r, int j) {
    double* const row = tableau_row(r);
    const double reciprocal = 1 / row[j];
    for (int k = 0; k < all_; ++k) row[k] *= -reciprocal;
    row[j] = 0;
    row[basic(r)] = reciprocal;
    for (int other = 0; other < m_; ++other) {
      double* const target = tableau_row(other);
      const double factor = target[j];
      if (factor == 0) continue;
      target[j] = 0;
      for (int k = 0; k < all_; ++k) target[k] += factor * row[k];
    }
    row_of_[basic(r)] = -1;
    row_of_[j] = r;
    basic_[r] = j;
  }

  int n_;
  int m_;
  int all_;
  MatrixView curvature_;
  double scale_;
  int steps_ = 0;

 public:
  double* const matrix;  ///< It has a row of `variables` entries for each row.
  double* const lower;
  double* const upper;
  double* const linear;
  double* const value;
  double* const reduced;

 private:
  double* gradient_;
  double* bend_;
  double* row_of_;  // It is -1 for a variable that is not basic.
  double* tableau_;
  double* basic_;
  double* pull_;  // Each basic variable has this cost.
};

}  // namespace quadbound::kernels
