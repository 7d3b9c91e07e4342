#pragma once

// This is a depth-first branch and bound inside one scenario, on integers and on the factors of
// products. Its bound is valid wherever its budget ends.

#include "backend/kernels/recourse_pass.hpp"
#include "backend/kernels/recourse_proof.hpp"

namespace quadbound::kernels {

/// `Stop` says whether the deadline has passed.
template <class Team, class Stop>
class RecourseSearch {
 public:
  static QUADBOUND_KERNEL Index reals(const RecourseShape& shape) {
    return (6 + 2 * history_parts) * Index{shape.columns()} + step_parts * Index{most_depth(shape)};
  }

  QUADBOUND_KERNEL RecourseSearch(DualSimplex<Team>& simplex, RecourseProof<Team>& proof,
                                  const Stop& stop, Carver<double>& memory)
      : best(memory.take(simplex.program.columns())),
        lp_(simplex),
        proof_(proof),
        team_(simplex.team),
        program_(simplex.program),
        stop_(stop),
        trial_(memory.take(program_.columns())),
        kept_lower_(memory.take(program_.columns())),
        kept_upper_(memory.take(program_.columns())),
        node_lower_(memory.take(program_.columns())),
        node_upper_(memory.take(program_.columns())),
        history_(memory.take(2 * history_parts * Index{program_.columns()})),
        path_(memory.take(step_parts * Index{most_depth(program_)})) {
    set_to_zero(team_, 2 * history_parts * program_.columns(), history_);
  }

  /// It looks for points below `value`, within the simplex method's bounds. If a first walk through
  /// the tree is too long, further ones leave out the nodes above a threshold that rises. So one
  /// poor early choice costs little, and the bound grows with the budget.
  QUADBOUND_ROUTINE ProvenBound run(SearchLimits limits) {
    constexpr double first_share = 0.1;
    constexpr double first_rise = 1e-3;
    const double last_work = lp_.work + limits.budget;
    is_doubtful_ = false;
    double bound = walk(infinity, limits.tolerance, lp_.work + first_share * limits.budget);
    double rise = max(first_rise * abs(bound), limits.tolerance) + 1e-9;
    for (; is_cut_short_ && abs(bound) < infinity && lp_.work < last_work && !stop_(); rise *= 1.5)
      bound = max(bound, walk(bound + rise, limits.tolerance, last_work));
    return {bound, is_doubtful_};
  }

  /// It takes the simplex method's point if that is feasible and better. It says if it is feasible.
  QUADBOUND_ROUTINE bool offer_point() {
    const int n = program_.columns();
    team_.for_each(program_.first_product(), [&](int j) {
      const double inside = min(max(lp_.value[j], lp_.lower[j]), lp_.upper[j]);
      trial_[j] = program_.is_integer(j) ? std::round(inside) : inside;
      if (lp_.lower[j] > lp_.upper[j]) trial_[j] = NAN;  // No cost is then better.
    });
    team_.for_each(program_.products, [&](int k) {
      trial_[program_.first_product() + k] =
          trial_[program_.factors[2 * k]] * trial_[program_.factors[2 * k + 1]];
    });
    // A curved row can be nearly met far from where it is met, and so gets only its rounding.
    const double share = program_.products > 0 ? 1e-4 : 4;
    const auto misses = sum_of<double>(team_, program_.model_rows(), [&](int i) {
      double activity = 0;
      double size = 0;
      lp_.for_each_in_row(i, [&](int j, double entry) {
        activity += entry * trial_[j];
        size += abs(entry * trial_[j]);
      });
      const double allowed =
          share * (program_.tolerances[n + i] + 3e-11 * abs(activity)) + 16 * epsilon * size;
      const bool is_met =
          activity >= lp_.lower[n + i] - allowed && activity <= lp_.upper[n + i] + allowed;
      return is_met && size < farthest_terms ? 0.0 : 1.0;
    });
    if (misses > 0) return false;
    const double cost = cost_of(trial_);
    if (cost < value) {
      value = cost;
      copy(team_, n, trial_, best);
    }
    return true;
  }

  /// It values the best point again, after the costs have changed.
  QUADBOUND_KERNEL void revalue() {
    if (value < infinity) value = cost_of(best);
  }

  /// It solves the linear program that touches the problem at the best point, for its prices.
  QUADBOUND_KERNEL bool linearise() {
    constexpr double window = 1e-4;  // The envelopes over so short a range are nearly tangents.
    confine(best, window);
    relax(true);
    release();
    return is_solved_;
  }

  double* const best;
  double value = infinity;  ///< This is the cost of `best`, which is void while it is infinite.
  bool seems_unbounded = false;

 private:
  enum StepPart {
    step_variable,
    step_lower,
    step_upper,
    step_at,
    step_goes_up,
    step_is_second,
    step_bound,
    step_parts
  };
  /// Each side of each variable has its pseudo-cost.
  enum HistoryPart { history_gain, history_count, history_parts };
  /// A point whose terms are so large may have run along a ray that rounding has bent.
  static constexpr double farthest_terms = 0x1p24;
  static constexpr double integer_tolerance = 1e-7;

  struct Split {
    int variable;
    double at;
    bool goes_up;  ///< The upper side is searched first.
  };

  static QUADBOUND_KERNEL int most_depth(const RecourseShape& shape) {
    return 64 + shape.first_stage + shape.integers + 16 * shape.products;
  }

  /// It returns the least bound of the nodes at which it has turned back.
  QUADBOUND_KERNEL double walk(double threshold, double tolerance, double last_work) {
    double least = infinity;
    const auto is_open = [&](double bound) { return bound < min(value - tolerance, threshold); };
    bool is_spent = false;
    for (int depth = 0;;) {
      double* const step = path_ + step_parts * Index{depth};
      double bound = depth > 0 ? step[step_bound - step_parts] : -infinity;
      Split split{-1, 0, false};
      if (depth > 0 && is_open(bound)) is_spent = is_spent || lp_.work >= last_work || stop_();
      if (is_open(bound) && !is_spent) {
        const double own = relax(depth == 0);
        if (depth > 0) learn(step - step_parts, min(own, value) - bound);
        bound = max(bound, own);
        if (is_open(bound) && is_solved_) split = choose_split(depth == 0);
      }
      if (split.variable >= 0 && is_open(bound) && depth < most_depth(program_)) {
        descend(step, split, bound);
        ++depth;
        continue;
      }
      least = min(least, bound);
      depth = backtrack(depth);
      if (depth == 0) break;
    }
    is_cut_short_ = least < value - tolerance && (is_spent || least >= threshold);
    return least;
  }

  [[nodiscard]] QUADBOUND_KERNEL double cost_of(const double* point) const {
    return lp_.numbers[program_.constant_at()] +
           sum_of<double>(team_, program_.columns(), [&](int j) {
             return (lp_.cost[j] + (program_.bends > 0 ? program_.bend(j, point) / 2 : 0)) *
                    point[j];
           });
  }

  /// A row of an envelope is z - b0 a - a0 b >= -a0 b0, or <=, for a corner (a0, b0).
  QUADBOUND_KERNEL void set_envelopes() {
    team_.for_each(envelope_rows * program_.products, [&](int k) {
      const int corner = k % envelope_rows;
      const int a = program_.factors[2 * (k / envelope_rows)];
      const int b = program_.factors[2 * (k / envelope_rows) + 1];
      double a0 = corner % 2 == 0 ? proof_.implied_lower[a] : proof_.implied_upper[a];
      double b0 = corner == 0 || corner == 3 ? proof_.implied_lower[b] : proof_.implied_upper[b];
      bool is_below = corner < 2;
      if (a == b && corner == 3) {  // A square has one secant, which leaves room for a tangent.
        a0 = b0 = (a0 + b0) / 2;
        is_below = true;
      }
      const bool is_finite = abs(a0) < infinity && abs(b0) < infinity;
      const double side = -a0 * b0;
      const int i = program_.model_rows() + k;
      lp_.numbers[program_.row_start[i] + 1] = is_finite ? -b0 : 0;
      lp_.numbers[program_.row_start[i] + 2] = is_finite ? -a0 : 0;
      lp_.lower[program_.columns() + i] =
          is_finite && is_below ? side - 2 * epsilon * abs(side) : -infinity;
      lp_.upper[program_.columns() + i] =
          is_finite && !is_below ? side + 2 * epsilon * abs(side) : infinity;
    });
    lp_.note_new_matrix();
  }

  /// It returns a bound on the node, which is infinite if it is proven empty.
  QUADBOUND_ROUTINE double relax(bool is_root) {
    is_solved_ = false;
    if (is_root || program_.products > 0) {
      if (!proof_.propagate(lp_.lower, lp_.upper, is_root ? 3 : 2)) return infinity;
      lp_.work += 20 * program_.entries;
    }
    if (program_.products > 0) set_envelopes();
    const SimplexEnd end = lp_.solve();
    is_solved_ = end == SimplexEnd::optimal;
    seems_unbounded = seems_unbounded || (is_root && end == SimplexEnd::unbounded);
    if (end == SimplexEnd::unfinished) lp_.forget_basis();
    team_.for_each(program_.columns(), [&](int j) {
      node_lower_[j] = max(proof_.implied_lower[j], lp_.lower[j]);
      node_upper_[j] = min(proof_.implied_upper[j], lp_.upper[j]);
    });
    if (end == SimplexEnd::infeasible) return refute();
    proof_.take_prices(1);
    const ProvenBound bound = proof_.bound(1, 0, node_lower_, node_upper_);
    is_doubtful_ = is_doubtful_ || (bound.is_doubtful && bound.value > -infinity);
    return bound.value;
  }

  /// If rounding spoils the ray as a proof, prices far along it may still give a high bound.
  QUADBOUND_KERNEL double refute() {
    constexpr double ray_length = 1e3;
    const double* const ray = lp_.ray();
    proof_.take_prices(0, ray, 1);
    const ProvenBound contradiction = proof_.bound(0, 0, node_lower_, node_upper_);
    if (contradiction.value > 0 && !contradiction.is_doubtful) return infinity;
    proof_.take_prices(1, ray, ray_length);
    const ProvenBound bound = proof_.bound(1, 0, node_lower_, node_upper_);
    return bound.is_doubtful ? -infinity : bound.value;
  }

  /// It fixes the integers at a point, and keeps the factors that split within `window` of it.
  QUADBOUND_KERNEL void confine(const double* point, double window) {
    team_.for_each(program_.columns(), [&](int j) {
      const double lower = kept_lower_[j] = lp_.lower[j];
      const double upper = kept_upper_[j] = lp_.upper[j];
      const double at = min(max(point[j], lower), upper);
      if (program_.is_integer(j)) {
        lp_.lower[j] = lp_.upper[j] = std::round(at);
      } else if (program_.splits(j)) {
        lp_.lower[j] = max(at - window, lower);
        lp_.upper[j] = min(at + window, upper);
      }
    });
  }
  QUADBOUND_KERNEL void release() {
    copy(team_, program_.columns(), kept_lower_, lp_.lower);
    copy(team_, program_.columns(), kept_upper_, lp_.upper);
  }

  /// With its integers and one factor of each product fixed, the problem is a linear program.
  QUADBOUND_KERNEL void solve_with_fixings() {
    confine(lp_.value, 0);
    if (program_.products > 0) {
      if (!proof_.propagate(lp_.lower, lp_.upper, 1)) return release();
      set_envelopes();
    }
    if (lp_.solve() == SimplexEnd::optimal) offer_point();
    release();
  }

  QUADBOUND_KERNEL void learn(const double* step, double gain) {
    const int j = static_cast<int>(step[step_variable]);
    if (!program_.is_integer(j) || !(abs(gain) < infinity)) return;
    const bool is_up = step[step_goes_up] != 0;
    const double below = step[step_at] - std::floor(step[step_at]);
    once(team_, [&] {
      double* const history = history_ + (2 * j + (is_up ? 1 : 0)) * history_parts;
      history[history_gain] += max(gain, 0.0) / max(is_up ? 1 - below : below, 1e-3);
      history[history_count] += 1;
    });
  }

  [[nodiscard]] QUADBOUND_KERNEL double integer_score(int j) const {
    const double below = lp_.value[j] - std::floor(lp_.value[j]);
    if (!program_.is_integer(j) || min(below, 1 - below) <= integer_tolerance ||
        lp_.value[j] <= lp_.lower[j] || lp_.value[j] >= lp_.upper[j])
      return 0;
    const auto gain = [&](int side) {
      const double* const history = history_ + (2 * j + side) * history_parts;
      return history[history_count] > 0 ? history[history_gain] / history[history_count] + 1e-6
                                        : 1 + abs(lp_.cost[j]);
    };
    return below * gain(0) * (1 - below) * gain(1);
  }

  /// It also offers the points that the node's solution leads to.
  QUADBOUND_KERNEL Split choose_split(bool is_root) {
    Split split{best_of(team_, program_.first_product(), [&](int j) { return integer_score(j); }),
                0, false};
    const bool is_fractional = split.variable >= 0;
    if (is_fractional) {
      split.at = lp_.value[split.variable];
      split.goes_up = split.at - std::floor(split.at) > 0.3;  // A variable at 1 settles more.
    } else {
      split = split_product();
    }
    team_.sync();
    if ((is_root || !is_fractional) && !offer_point()) solve_with_fixings();
    return split;
  }

  QUADBOUND_KERNEL Split split_product() const {
    constexpr double least_width = 1e-9;
    constexpr double least_share = 0.05;
    const auto width = [&](int j) {
      return program_.splits(j) ? proof_.implied_upper[j] - proof_.implied_lower[j] : 0;
    };
    const int k = best_of(team_, program_.products, [&](int product) {
      const int a = program_.factors[2 * product];
      const int b = program_.factors[2 * product + 1];
      const int z = program_.first_product() + product;
      if (max(width(a), width(b)) < least_width) return 0.0;
      return abs(lp_.value[z] - lp_.value[a] * lp_.value[b]) * (1e-3 + abs(lp_.cost[z]));
    });
    if (k < 0) return {-1, 0, false};
    const int a = program_.factors[2 * k];
    const int b = program_.factors[2 * k + 1];
    const int j = width(a) >= width(b) ? a : b;
    const double lower = proof_.implied_lower[j];
    const double upper = proof_.implied_upper[j];
    const double edge = width(j) < infinity ? least_share * width(j) : 1 + abs(lp_.value[j]);
    const double at = min(max(lp_.value[j], lower + edge), upper - edge);
    if (program_.is_integer(j)) return {j, min(std::floor(at), upper - 1) + 0.5, false};
    return {j, at, value < infinity ? best[j] > at : upper - at < at - lower};
  }

  QUADBOUND_KERNEL void take_side(const double* step) const {
    const int j = static_cast<int>(step[step_variable]);
    const double at = step[step_at];
    const bool is_up = step[step_goes_up] != 0;
    const bool is_integer = program_.is_integer(j);
    lp_.lower[j] = is_up ? (is_integer ? std::ceil(at) : at) : step[step_lower];
    lp_.upper[j] = is_up ? step[step_upper] : (is_integer ? std::floor(at) : at);
  }

  QUADBOUND_KERNEL void descend(double* step, Split split, double bound) {
    once(team_, [&] {
      step[step_variable] = split.variable;
      step[step_lower] = lp_.lower[split.variable];
      step[step_upper] = lp_.upper[split.variable];
      step[step_at] = split.at;
      step[step_goes_up] = split.goes_up ? 1 : 0;
      step[step_is_second] = 0;
      step[step_bound] = bound;
      take_side(step);
    });
  }

  /// It moves to the next node that is open, and returns its depth. That is 0 if there is none.
  QUADBOUND_KERNEL int backtrack(int depth) {
    for (; depth > 0; --depth) {
      double* const step = path_ + step_parts * Index{depth - 1};
      const bool is_second = step[step_is_second] != 0;
      once(team_, [&] {
        const int j = static_cast<int>(step[step_variable]);
        lp_.lower[j] = step[step_lower];
        lp_.upper[j] = step[step_upper];
        step[step_is_second] = 1;
        step[step_goes_up] = 1 - step[step_goes_up];
        if (!is_second) take_side(step);
      });
      if (!is_second) break;
    }
    return depth;
  }

  DualSimplex<Team>& lp_;
  RecourseProof<Team>& proof_;
  const Team& team_;
  const RecourseProgram& program_;
  const Stop& stop_;
  double* trial_;
  double* kept_lower_;
  double* kept_upper_;
  double* node_lower_;  // These are the tightest bounds that are known of the node.
  double* node_upper_;
  double* history_;
  double* path_;
  bool is_solved_ = false;
  bool is_cut_short_ = false;
  bool is_doubtful_ = false;
};

}  // namespace quadbound::kernels
