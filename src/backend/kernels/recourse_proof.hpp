#pragma once

// These give what can be proven of one scenario: the bounds that its rows imply, and the bound that
// any prices give. Every step allows for its rounding.

#include "backend/kernels/dual_simplex.hpp"

namespace quadbound::kernels {

struct ProvenBound {
  double value;
  bool is_doubtful;  ///< A tiny reduced cost points to an infinite bound, and has been ignored.
};

/// Zero times infinity is zero here.
QUADBOUND_KERNEL double end_product(double left, double right) {
  return left == 0 || right == 0 ? 0 : left * right;
}

template <class Team>
class RecourseProof {
 public:
  static QUADBOUND_KERNEL Index reals(const RecourseShape& shape) {
    return 2 * Index{shape.columns()} + (activity_parts + 1) * Index{shape.rows};
  }

  QUADBOUND_KERNEL RecourseProof(const DualSimplex<Team>& simplex, Carver<double>& memory)
      : implied_lower(memory.take(simplex.program.columns())),
        implied_upper(memory.take(simplex.program.columns())),
        lp_(simplex),
        team_(simplex.team),
        program_(simplex.program),
        activities_(memory.take(activity_parts * Index{program_.rows})),
        prices_(memory.take(program_.rows)) {}

  /// It finds the implied bounds, with the first stage in this box. It returns false if no point is
  /// feasible.
  QUADBOUND_ROUTINE bool propagate(const double* first_lower, const double* first_upper,
                                   int rounds) {
    team_.for_each(program_.columns(), [&](int j) {
      implied_lower[j] = j < program_.first_stage ? first_lower[j] : lp_.lower[j];
      implied_upper[j] = j < program_.first_stage ? first_upper[j] : lp_.upper[j];
    });
    bound_products();
    for (int round = 0; round < rounds; ++round) {
      team_.for_each(program_.model_rows(), [&](int i) { sum_activity(i); });
      team_.for_each(program_.columns(), [&](int j) { tighten(j); });
      bound_products();
      if (best_of(team_, program_.columns(), [&](int j) {
            return implied_lower[j] - implied_upper[j] - 1e-8 * (1 + abs(implied_upper[j]));
          }) >= 0)
        return false;
    }
    return true;
  }

  /// It takes `weight` times the simplex method's prices, plus a multiple of a ray. A price that
  /// points to an infinite side becomes 0.
  QUADBOUND_KERNEL void take_prices(double weight, const double* ray = nullptr, double length = 0) {
    const int n = program_.columns();
    team_.for_each(program_.rows, [&](int i) {
      const double price = weight * lp_.prices[i] + (ray != nullptr ? length * ray[i] : 0);
      const double side = price > 0 ? lp_.lower[n + i] : lp_.upper[n + i];
      prices_[i] = abs(side) < infinity ? price : 0;
    });
  }

  struct ReducedCost {
    double value;
    double error;
  };

  /// Only the rows before `end_row` count. A convex cost counts by its tangent at the last point.
  [[nodiscard]] QUADBOUND_KERNEL ReducedCost reduced_cost(int j, double cost_weight,
                                                          int end_row) const {
    double value = cost_weight * lp_.cost[j];
    double size = abs(value);
    lp_.for_each_in_column(j, [&](int i, double entry) {
      const double term = i < end_row ? prices_[i] * entry : 0;
      value -= term;
      size += abs(term);
    });
    int terms = program_.column_start[j + 1] - program_.column_start[j] + 2;
    if (program_.bends > 0) {
      program_.for_each_bend(j, lp_.value, [&](double term) {
        value += cost_weight * term;
        size += abs(term);
        ++terms;
      });
    }
    return {value, epsilon * terms * size};
  }

  /// This is the least of the Lagrangian over the bounds, without the columns before `first`. With
  /// no weight on the costs, a positive value proves that no point is feasible.
  [[nodiscard]] QUADBOUND_ROUTINE ProvenBound bound(double cost_weight, int first,
                                                    const double* lower,
                                                    const double* upper) const {
    const int n = program_.columns();
    const Sums<3> sums = sums_of<3>(team_, program_.variables() - first, [&](Index k) {
      const int j = first + narrow(k);
      if (j < n)
        return least_term(reduced_cost(j, cost_weight, program_.rows), lower[j], upper[j], j);
      const double price = prices_[j - n];
      const double term = end_product(price, price > 0 ? lp_.lower[j] : lp_.upper[j]);
      return Sums<3>{{term, abs(term), 0}};
    });
    const double constant = cost_weight * lp_.numbers[program_.constant_at()];
    const double value = sums.values[0] + constant - cost_weight * tangent_offset() -
                         epsilon * (program_.variables() + 4) * (sums.values[1] + abs(constant));
    return {abs(value) < infinity ? value : -infinity, sums.values[2] > 0};
  }

  double* const implied_lower;
  double* const implied_upper;

 private:
  enum ActivityPart { least_sum, most_sum, least_infinite, most_infinite, margin, activity_parts };
  static constexpr double doubtful_cost = 1e-9;

  /// The tangent of a convex cost lies no more than this below its linear part.
  [[nodiscard]] QUADBOUND_KERNEL double tangent_offset() const {
    if (program_.bends == 0) return 0;
    const double rounding = 2 * epsilon * (program_.variables() + 4);
    return program_.moduli[program_.columns()] +
           sum_of<double>(team_, program_.columns(), [&](int j) {
             double sum = 0;
             program_.for_each_bend(j, lp_.value, [&](double term) {
               sum += term * lp_.value[j] / 2 + rounding * abs(term * lp_.value[j]);
             });
             return sum;
           });
  }

  /// It returns the term, its size, and 1 if it is doubtful.
  [[nodiscard]] QUADBOUND_KERNEL Sums<3> least_term(ReducedCost cost, double lower, double upper,
                                                    int j) const {
    const auto at = [&](double x) { return cost.value * x - cost.error * abs(x); };
    double term = infinity;
    double fall = 0;  // The term may fall at this rate towards an infinite bound.
    if (lower > -infinity) {
      term = at(lower);
    } else {
      fall = cost.value + cost.error;
    }
    if (upper < infinity) {
      term = min(term, at(upper));
    } else {
      fall = max(fall, cost.error - cost.value);
    }
    if (program_.bends > 0 && program_.moduli[j] > 0) {
      // The cost rises above its tangent by at least a square, which also holds it far out.
      const double slope = abs(cost.value) + cost.error;
      const double dip = slope * slope / (2 * program_.moduli[j]);
      const double held = at(lp_.value[j]) - dip;
      if (fall > 0 || !(term < infinity) || held > term) return {{held, abs(held) + dip, 0}};
    }
    if (fall <= 0) return term < infinity ? Sums<3>{{term, abs(term), 0}} : Sums<3>{};
    if (fall > doubtful_cost * (1 + abs(lp_.cost[j]))) return {{-infinity, 0, 1}};
    term = min(term, -2 * fall * (1 + abs(lp_.value[j])));
    return {{term, abs(term), 1}};
  }

  QUADBOUND_KERNEL void sum_activity(int i) const {
    double parts[activity_parts] = {};
    lp_.for_each_in_row(i, [&](int j, double entry) {
      const double least = end_product(entry, entry > 0 ? implied_lower[j] : implied_upper[j]);
      const double most = end_product(entry, entry > 0 ? implied_upper[j] : implied_lower[j]);
      if (least > -infinity) {
        parts[least_sum] += least;
        parts[margin] += abs(least);
      } else {
        parts[least_infinite] += 1;
      }
      if (most < infinity) {
        parts[most_sum] += most;
        parts[margin] += abs(most);
      } else {
        parts[most_infinite] += 1;
      }
    });
    parts[margin] *= epsilon * (program_.row_start[i + 1] - program_.row_start[i] + 4);
    for (int k = 0; k < activity_parts; ++k) activities_[i * activity_parts + k] = parts[k];
  }

  QUADBOUND_KERNEL void tighten(int j) const {
    const int n = program_.columns();
    double lower = implied_lower[j];
    double upper = implied_upper[j];
    lp_.for_each_in_column(j, [&](int i, double entry) {
      if (i >= program_.model_rows() || entry == 0) return;
      const double* const parts = activities_ + i * activity_parts;
      const auto others = [&](double own, ActivityPart sum, ActivityPart infinite, double none) {
        const bool is_finite = abs(own) < infinity;
        return parts[infinite] > (is_finite ? 0 : 1) ? none : parts[sum] - (is_finite ? own : 0);
      };
      const double least = entry * (entry > 0 ? implied_lower[j] : implied_upper[j]);
      const double most = entry * (entry > 0 ? implied_upper[j] : implied_lower[j]);
      double low = lp_.lower[n + i] - others(most, most_sum, most_infinite, infinity);
      double high = lp_.upper[n + i] - others(least, least_sum, least_infinite, -infinity);
      low = (low - parts[margin] - 4 * epsilon * abs(low)) / entry;
      high = (high + parts[margin] + 4 * epsilon * abs(high)) / entry;
      lower = max(lower, entry > 0 ? low : high);
      upper = min(upper, entry > 0 ? high : low);
    });
    implied_lower[j] = program_.is_integer(j) ? std::ceil(lower - 1e-6) : lower;
    implied_upper[j] = program_.is_integer(j) ? std::floor(upper + 1e-6) : upper;
  }

  QUADBOUND_KERNEL void bound_products() const {
    team_.for_each(program_.products, [&](int k) {
      const int a = program_.factors[2 * k];
      const int b = program_.factors[2 * k + 1];
      double least = infinity;
      double most = -infinity;
      for (int corner = 0; corner < 4; ++corner) {
        const double product = end_product(corner < 2 ? implied_lower[a] : implied_upper[a],
                                           corner % 2 == 0 ? implied_lower[b] : implied_upper[b]);
        least = min(least, product);
        most = max(most, product);
      }
      if (a == b) least = max(least, 0.0);
      const int j = program_.first_product() + k;
      implied_lower[j] = max(implied_lower[j], least - 2 * epsilon * abs(least));
      implied_upper[j] = min(implied_upper[j], most + 2 * epsilon * abs(most));
    });
  }

  const DualSimplex<Team>& lp_;
  const Team& team_;
  const RecourseProgram& program_;
  double* activities_;
  double* prices_;
};

}  // namespace quadbound::kernels
