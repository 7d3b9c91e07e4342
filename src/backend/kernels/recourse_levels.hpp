#pragma once

// This is the level method for one scenario's slopes w. The best cut at the first stage x maximises
// the least of cost + w'(x - copy) over the scenario's points, and each point found limits that.

#include "backend/kernels/recourse_program.hpp"

namespace quadbound::kernels {

inline constexpr int most_slope_trials = 12;

template <class Team>
class SlopeLevels {
 public:
  static QUADBOUND_KERNEL Index reals(const RecourseShape& shape) {
    return most_slope_trials * Index{shape.first_stage + 3} + shape.first_stage;
  }

  /// The query is as in RecoursePass.
  QUADBOUND_KERNEL SlopeLevels(const Team& team, int first_stage, const double* query,
                               Carver<double>& memory)
      : team_(team),
        n_(first_stage),
        point_(query),
        metric_(memory.take(n_)),
        moves_(memory.take(most_slope_trials * Index{n_})),
        costs_(memory.take(most_slope_trials)),
        lengths_(memory.take(most_slope_trials)),
        multipliers_(memory.take(most_slope_trials)) {
    team.for_each(n_, [&](int j) {
      const double width = min(query[2 * n_ + j] - query[n_ + j], 16 * (1 + abs(query[j])));
      metric_[j] = width > 0 ? 1 / (width * width) : 0;
    });
  }

  QUADBOUND_KERNEL void clear() { count_ = 0; }

  /// `cost` is the point's own, without the slopes.
  QUADBOUND_KERNEL void add_point(const double* copy, double cost) {
    double* const move = moves_ + count_ * n_;
    team_.for_each(n_, [&](int j) { move[j] = point_[j] - copy[j]; });
    const auto length =
        sum_of<double>(team_, n_, [&](int j) { return metric_[j] * move[j] * move[j]; });
    once(team_, [&] {
      costs_[count_] = cost;
      lengths_[count_] = length;
    });
    ++count_;
  }

  /// It moves the slopes by the least that lets every point's value reach the level, by Hildreth's
  /// method. It returns false if that does not converge, which suggests that no slopes do.
  QUADBOUND_KERNEL bool reach(double level, double tolerance, double* slopes) {
    constexpr int most_sweeps = 25;
    set_to_zero(team_, count_, multipliers_);
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
      double worst = 0;
      for (int k = 0; k < count_; ++k) {
        const double* const move = moves_ + k * n_;
        const double multiplier = multipliers_[k];
        const double shortfall = level - costs_[k] - sum_of<double>(team_, n_, [&](int j) {
                                   return slopes[j] * move[j];
                                 });
        worst = max(worst, shortfall);
        const double step = lengths_[k] > 0 ? max(1.4 * shortfall / lengths_[k], -multiplier) : 0;
        if (step == 0) continue;
        team_.for_each(n_, [&](int j) { slopes[j] += step * metric_[j] * move[j]; });
        once(team_, [&] { multipliers_[k] = multiplier + step; });
      }
      if (worst <= tolerance) return true;
    }
    return false;
  }

  /// This is how far the points' copies of a variable are from it, on average.
  [[nodiscard]] QUADBOUND_KERNEL double distance(int j) const {
    double sum = 0;
    for (int k = 0; k < count_; ++k) sum += abs(moves_[k * n_ + j]);
    return count_ > 0 ? sum / count_ : 0;
  }

 private:
  const Team& team_;
  int n_;
  const double* point_;
  double* metric_;
  double* moves_;
  double* costs_;
  double* lengths_;
  double* multipliers_;
  int count_ = 0;
};

}  // namespace quadbound::kernels
