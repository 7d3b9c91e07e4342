#pragma once

// This is a primal active-set method for a scenario with a convex quadratic cost and linear rows.
// It moves the variables that the simplex method's basis leaves free, along directions that it
// keeps conjugate, so that one step reaches the least point of a face. Like that method it only
// proposes.

#include "backend/kernels/dual_simplex.hpp"
#include "backend/kernels/small_matrix.hpp"

namespace quadbound::kernels {

template <class Team>
class ActiveSet {
 public:
  static QUADBOUND_KERNEL Index reals(const RecourseShape& shape) {
    if (shape.bends == 0) return 0;
    return (shape.curved + 4) * Index{shape.variables()} + shape.curved + 1;
  }

  QUADBOUND_KERNEL ActiveSet(DualSimplex<Team>& simplex, Carver<double>& memory)
      : lp_(simplex),
        team_(simplex.team),
        program_(simplex.program),
        size_(program_.bends > 0 ? program_.variables() : 0),
        gradient_(memory.take(size_)),
        image_(memory.take(size_)),
        is_listed_(memory.take(size_)),
        directions_(memory.take((program_.curved + 1) * Index{size_})),
        shares_(memory.take(size_ > 0 ? program_.curved + 1 : 0)) {}

  /// It starts from the last point. Afterwards the prices belong to the last point and basis.
  QUADBOUND_ROUTINE SimplexEnd solve() {
    const SimplexEnd start = lp_.find_point();
    if (start != SimplexEnd::optimal) return start;
    forget_directions();
    for (int j = program_.first_stage; j < size_; ++j) {
      if (!lp_.is_basic(j) && lp_.value[j] > lp_.lower[j] && lp_.value[j] < lp_.upper[j])
        try_to_list(j, 1);
    }
    double least_slope = first_least_slope;
    for (int step = 0, stuck = 0; step < 100 + 10 * size_; ++step) {
      find_gradient();
      const bool is_stationary = listed_ == 0 || full_steps_ >= 2 || !aim_at_least_point();
      double length = 1;
      int entering = -1;
      if (is_stationary) {
        lp_.price(gradient_);
        entering = choose_entering(least_slope, stuck > program_.rows);
        if (entering < 0) return SimplexEnd::optimal;
        if (try_to_list(entering, lp_.reduced_cost(entering) < 0 ? 1 : -1)) continue;
        length = infinity;
      }
      const int blocking = find_blocking(length);
      if (length == infinity) {
        // Along a ray of no cost the tilt makes the program unbounded, and so it is ignored there.
        if (abs(lp_.reduced_cost(entering)) > beyond_tilts) return SimplexEnd::unbounded;
        least_slope = beyond_tilts;
        continue;
      }
      stuck = length > 0 ? 0 : stuck + 1;
      move(length, blocking, entering);
    }
    return SimplexEnd::unfinished;
  }

 private:
  static constexpr double first_least_slope = 2e-12;  // It is less than the simplex method's tilt.
  static constexpr double least_pivot = 1e-9;  // This is a share of a direction's largest entry.

  [[nodiscard]] QUADBOUND_KERNEL double* direction(int k) const {
    return directions_ + Index{k} * size_;
  }
  /// The next step goes along it. It follows the listed directions.
  [[nodiscard]] QUADBOUND_KERNEL double* trial() const { return direction(listed_); }
  [[nodiscard]] QUADBOUND_KERNEL double dot(const double* left, const double* right) const {
    return interleaved_sum_of<double>(program_.columns(),
                                      [&](Index j) { return left[j] * right[j]; });
  }

  QUADBOUND_KERNEL void forget_directions() {
    team_.sync();
    set_to_zero(team_, size_, is_listed_);
    listed_ = full_steps_ = 0;
  }

  QUADBOUND_KERNEL void find_gradient() {
    team_.for_each(size_, [&](int j) {
      gradient_[j] =
          lp_.tilted_cost(j) + (j < program_.columns() ? program_.bend(j, lp_.value) : 0);
    });
    lp_.work += 50 + 2 * program_.bends + (4 + listed_) * size_;
  }

  /// It adds the listed directions to the trial, each times minus its product with the vector.
  QUADBOUND_KERNEL double subtract_projection(const double* vector) const {
    team_.for_each(listed_, [&](int k) { shares_[k] = dot(direction(k), vector); });
    if constexpr (Team::is_serial) {
      for (int k = 0; k < listed_; ++k) {
        for (int j = 0; j < size_ && shares_[k] != 0; ++j)
          trial()[j] -= shares_[k] * direction(k)[j];
      }
    } else {
      team_.for_each(size_, [&](int j) {
        for (int k = 0; k < listed_; ++k) trial()[j] -= shares_[k] * direction(k)[j];
      });
    }
    return sum_of<double>(team_, listed_, [&](int k) { return shares_[k] * shares_[k]; });
  }

  /// It makes the trial Newton's step, and returns false if that is all rounding.
  QUADBOUND_KERNEL bool aim_at_least_point() const {
    set_to_zero(team_, size_, trial());
    return subtract_projection(gradient_) > 1e-28;
  }

  /// It makes the trial variable j's edge, conjugate to the list, and lists it if it is curved.
  QUADBOUND_KERNEL bool try_to_list(int j, double sign) {
    constexpr double flat_share = 1e-11;
    lp_.write_edge(j, sign, trial());
    const auto curvature = [&] {
      team_.for_each(program_.columns(), [&](int i) { image_[i] = program_.bend(i, trial()); });
      return sum_of<double>(team_, program_.columns(),
                            [&](int i) { return image_[i] * trial()[i]; });
    };
    double bend = curvature();
    const double of_edge = bend;
    // A second pass mends the rounding of a first that has cancelled much.
    for (int pass = 0; pass < 2 && listed_ > 0; ++pass) {
      if (subtract_projection(image_) == 0) break;
      bend = curvature();
      if (bend > of_edge / 100) break;
    }
    lp_.work += 50 + 4 * program_.bends + (4 + listed_) * size_;
    const double size = sum_of<double>(team_, program_.columns(), [&](int i) {
      return trial()[i] * trial()[i] * program_.own_bend(i);
    });
    const double noise = epsilon * largest_entry();
    if (listed_ == program_.curved || !(bend > flat_share * size + 1e6 * noise * noise))
      return false;
    const double scale = 1 / sqrt(bend);
    team_.for_each(size_, [&](int i) {
      trial()[i] *= scale;
      if (i == j) is_listed_[i] = 1;
    });
    ++listed_;
    full_steps_ = 0;
    return true;
  }

  [[nodiscard]] QUADBOUND_KERNEL double largest_entry() const {
    return -least_of<double>(team_, size_, [&](int j) { return -abs(trial()[j]); });
  }

  /// It takes the steepest variable that has room, or by Bland's rule the first, which cannot
  /// cycle.
  [[nodiscard]] QUADBOUND_KERNEL int choose_entering(double least_slope, bool takes_first) const {
    return best_of(team_, size_, [&](int j) {
      const double slope = lp_.reduced_cost(j);
      const bool has_room = slope < 0 ? lp_.value[j] < lp_.upper[j] : lp_.value[j] > lp_.lower[j];
      if (!has_room || is_listed_[j] != 0 || abs(slope) <= least_slope) return 0.0;
      return takes_first ? 1.0 : abs(slope);
    });
  }

  /// This is Harris's test in two passes. It shortens the step, or returns -1.
  [[nodiscard]] QUADBOUND_KERNEL int find_blocking(double& length) const {
    const double* const rates = trial();
    const double least_rate = least_pivot * largest_entry();
    const auto way = [&](int j, double excess) {
      const double room = rates[j] > 0 ? lp_.upper[j] - lp_.value[j] : lp_.value[j] - lp_.lower[j];
      return abs(rates[j]) > least_rate ? max(room + excess, 0.0) / abs(rates[j]) : infinity;
    };
    const auto farthest = least_of<double>(team_, size_, [&](int j) {
      return way(j, lp_.is_basic(j) ? program_.tolerances[j] / 64 : 0);
    });
    if (farthest >= length) return -1;
    const int blocking =
        best_of(team_, size_, [&](int j) { return way(j, 0) <= farthest ? abs(rates[j]) : 0.0; });
    if (blocking >= 0) length = way(blocking, 0);
    return blocking;
  }

  /// `entering` is -1 unless the trial is that variable's flat edge.
  QUADBOUND_KERNEL void move(double length, int blocking, int entering) {
    const double* const rates = trial();
    team_.sync();
    team_.for_each(size_, [&](int j) {
      lp_.value[j] += length * rates[j];
      if (j == blocking) lp_.value[j] = rates[j] > 0 ? lp_.upper[j] : lp_.lower[j];
    });
    full_steps_ = blocking < 0 ? full_steps_ + 1 : 0;
    if (blocking < 0 || blocking == entering) return;
    int unlisted = blocking;
    if (lp_.is_basic(blocking)) {
      unlisted = best_of(team_, size_, [&](int j) {
        return is_listed_[j] != 0 || j == entering ? abs(lp_.pivot_between(blocking, j)) : 0.0;
      });
      if (unlisted < 0) return forget_directions();
      lp_.replace(blocking, unlisted);
    }
    once(team_, [&] {
      if (entering >= 0) is_listed_[entering] = 1;
      is_listed_[unlisted] = 0;
    });
    entering >= 0 ? eliminate(blocking) : reflect(blocking);
  }

  /// The flat trial cancels what the listed directions have of a variable, and keeps them
  /// conjugate.
  QUADBOUND_KERNEL void eliminate(int j) const {
    team_.for_each(listed_, [&](int k) { shares_[k] = direction(k)[j] / trial()[j]; });
    subtract_from_list(j);
  }

  /// A reflection gathers what the listed directions have of a variable in the last, which goes.
  QUADBOUND_KERNEL void reflect(int j) {
    const double last = direction(listed_ - 1)[j];
    const double length = sqrt(
        sum_of<double>(team_, listed_, [&](int k) { return direction(k)[j] * direction(k)[j]; }));
    const double scale = 1 / sqrt(length * (length + abs(last)));
    team_.for_each(listed_, [&](int k) {
      shares_[k] = scale * (direction(k)[j] + (k + 1 < listed_ ? 0 : last < 0 ? -length : length));
    });
    team_.for_each(size_, [&](int i) {
      trial()[i] = sum_of<double>(SerialTeam{}, listed_,
                                  [&](int k) { return shares_[k] * direction(k)[i]; });
    });
    subtract_from_list(j);
    --listed_;
  }

  QUADBOUND_KERNEL void subtract_from_list(int cancelled) const {
    for_each_cell(team_, listed_, size_, [&](int k, int i) {
      direction(k)[i] = i == cancelled ? 0 : direction(k)[i] - shares_[k] * trial()[i];
    });
  }

  DualSimplex<Team>& lp_;
  const Team& team_;
  const RecourseProgram& program_;
  int size_;  // It is 0 for a program without curvature.
  double* gradient_;
  double* image_;
  double* is_listed_;   // The listed directions move these variables, and the basic ones.
  double* directions_;  // Each has a curvature of 1, and they are conjugate.
  double* shares_;
  int listed_ = 0;
  int full_steps_ = 0;  // So many Newton steps in a row have met no bound. A second refines.
};

}  // namespace quadbound::kernels
