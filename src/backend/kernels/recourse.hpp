#pragma once

// This solves a run of scenarios at one first stage, and sums their cuts. docs/stochastic.md
// derives them. Each scenario starts from the basis of the one before.

#include "backend/kernels/active_set.hpp"
#include "backend/kernels/recourse_levels.hpp"
#include "backend/kernels/recourse_search.hpp"

namespace quadbound::kernels {

template <class Team, class Stop>
class RecourseSolver {
 public:
  static QUADBOUND_KERNEL Index reals(const RecourseShape& shape) {
    return DualSimplex<Team>::reals(shape) + ActiveSet<Team>::reals(shape) +
           RecourseProof<Team>::reals(shape) + RecourseSearch<Team, Stop>::reals(shape) +
           SlopeLevels<Team>::reals(shape) + 3 * Index{shape.first_stage};
  }

  QUADBOUND_KERNEL RecourseSolver(const Team& team, const RecoursePass& pass, const Stop& stop,
                                  Carver<double> memory, Carver<int> index_memory)
      : team_(team),
        pass_(pass),
        program_(pass.program),
        first_(program_.first_stage),
        lp_(team, program_, memory, index_memory),
        active_set_(lp_, memory),
        proof_(lp_, memory),
        search_(lp_, proof_, stop, memory),
        levels_(team, first_, pass.query, memory),
        slopes_(memory.take(first_)),
        best_slopes_(memory.take(first_)),
        kept_costs_(memory.take(first_)) {}

  QUADBOUND_KERNEL void solve_item(Index item, double* tallies) {
    const Index width = recourse_width(first_);
    vectors_ = tallies + recourse_tallies;
    if (pass_.settling != Settling::none) settled_ = pass_.settled_tallies + item * width;
    const bool skips = pass_.settling == Settling::skip;
    if (pass_.settling == Settling::find) set_to_zero(team_, width, settled_);
    team_.for_each(width, [&](Index k) { tallies[k] = skips ? settled_[k] : 0; });
    for (int k = 0; k < recourse_tallies && skips; ++k) sums_[k] = settled_[k];
    set_first_stage(pass_.query, pass_.query);
    const Index end = (item + 1) * pass_.run_length;
    for (Index s = item * pass_.run_length, last = -1; s < end && s < pass_.scenarios; ++s) {
      if (skips && pass_.is_settled[s] != 0) continue;
      // A scenario that changes every place leaves no trace of the one before.
      if (last >= 0 && pass_.change_start[s + 1] - pass_.change_start[s] < program_.places)
        leave_scenario(last);
      weight_ = pass_.probabilities[s];
      enter_scenario(last = s);
      if (pass_.mode == RecourseMode::relaxed) {
        solve_relaxed(s);
      } else {
        solve_globally(s);
      }
    }
    sums_[recourse_work] = lp_.work;
    once(team_, [&] {
      for (int k = 0; k < recourse_tallies; ++k) tallies[k] = sums_[k];
    });
  }

 private:
  static constexpr double whole_bound_tolerance = 1e-9;

  [[nodiscard]] QUADBOUND_KERNEL const double* box_lower() const { return pass_.query + first_; }
  [[nodiscard]] QUADBOUND_KERNEL const double* box_upper() const { return box_lower() + first_; }

  QUADBOUND_KERNEL void set_first_stage(const double* lower, const double* upper) {
    copy(team_, first_, lower, lp_.lower);
    copy(team_, first_, upper, lp_.upper);
  }

  QUADBOUND_KERNEL void enter_scenario(Index s) {
    const int first = pass_.change_start[s];
    team_.for_each(pass_.change_start[s + 1] - first, [&](int k) {
      const int place = pass_.change_place[first + k];
      lp_.numbers[program_.place_number[place]] =
          program_.place_scale[place] * pass_.change_value[first + k];
    });
    team_.for_each(program_.integers > 0 ? program_.own : 0, [&](int k) {
      const int j = first_ + k;
      if (!program_.is_integer(j)) return;
      lp_.lower[j] = std::ceil(lp_.lower[j] - whole_bound_tolerance);
      lp_.upper[j] = std::floor(lp_.upper[j] + whole_bound_tolerance);
    });
    if (program_.has_random_costs) lp_.note_new_costs();
    if (program_.has_random_matrix) lp_.note_new_matrix();
    search_.value = infinity;
    search_.seems_unbounded = false;
  }

  QUADBOUND_KERNEL void leave_scenario(Index s) {
    const int first = pass_.change_start[s];
    team_.sync();
    team_.for_each(pass_.change_start[s + 1] - first, [&](int k) {
      const int number = program_.place_number[pass_.change_place[first + k]];
      lp_.numbers[number] = program_.core[number];
    });
  }

  QUADBOUND_KERNEL void record_point(Index s) {
    if (search_.value == infinity) {
      sums_[recourse_unsolved] += 1;
      return;
    }
    sums_[recourse_value] += weight_ * search_.value;
    double* const decisions = pass_.decisions + s * program_.own;
    team_.for_each(program_.own, [&](int j) {
      decisions[j] = search_.best[first_ + j] * program_.units[first_ + j];
    });
  }

  QUADBOUND_KERNEL void record_miss(Index s, double miss) {
    if (miss <= sums_[recourse_worst_miss]) return;
    sums_[recourse_worst_miss] = miss;
    sums_[recourse_worst_scenario] = static_cast<double>(s);
  }

  QUADBOUND_KERNEL void record_bound(ProvenBound bound) {
    sums_[recourse_weight] += weight_;
    if (abs(bound.value) < infinity) {
      sums_[recourse_constant] += weight_ * bound.value;
      sums_[recourse_magnitude] += weight_ * abs(bound.value);
      sums_[recourse_doubtful] += bound.is_doubtful ? 1 : 0;
    } else {
      sums_[bound.value > 0 && !bound.is_doubtful ? recourse_empty : recourse_uncut] += 1;
    }
  }

  QUADBOUND_KERNEL void add_slope(double* vectors, int j, double slope, double error) const {
    vectors[j] += weight_ * slope;
    vectors[first_ + j] += weight_ * (error + summing_error() * abs(slope));
  }
  [[nodiscard]] QUADBOUND_KERNEL double summing_error() const {
    const Index runs = pass_.scenarios / pass_.run_length;
    return epsilon * static_cast<double>(pass_.run_length + runs + 4);
  }

  /// An inverse that has worn, or has been nearly singular, gets one fresh start.
  QUADBOUND_KERNEL SimplexEnd solve_convex() {
    for (int attempt = 0;; ++attempt) {
      const SimplexEnd end = program_.bends > 0 ? active_set_.solve() : lp_.solve();
      const bool is_sound = end == SimplexEnd::optimal
                                ? search_.offer_point() || program_.integers > 0
                                : end == SimplexEnd::infeasible;
      if (is_sound || attempt > 0) return end;
      lp_.forget_basis();
    }
  }

  QUADBOUND_KERNEL void solve_relaxed(Index s) {
    const SimplexEnd end = solve_convex();
    if (end == SimplexEnd::infeasible) record_miss(s, lp_.infeasibility());
    if (search_.value == infinity && program_.integers == 0) record_miss(s, 1e-12);
    if (end == SimplexEnd::unbounded) sums_[recourse_unbounded] += 1;
    record_point(s);
    if (program_.bends > 0 && end != SimplexEnd::optimal) return record_bound({-infinity, false});
    proof_.take_prices(1);
    ProvenBound bound = proof_.bound(1, first_, lp_.lower, lp_.upper);
    const bool is_exact =
        end == SimplexEnd::optimal && search_.value < infinity && !bound.is_doubtful;
    const bool is_settled = pass_.settling == Settling::find && is_exact &&
                            bound.value != -infinity && lp_.stays_feasible(pass_.reach);
    if (pass_.settling == Settling::find) mark(s, is_settled, bound.value);
    if (bound.is_doubtful) {
      bound = proof_.propagate(box_lower(), box_upper(), 3)
                  ? proof_.bound(1, first_, proof_.implied_lower, proof_.implied_upper)
                  : ProvenBound{infinity, false};
    }
    record_bound(bound);
    team_.for_each(first_, [&](int j) {
      const auto [slope, error] = proof_.reduced_cost(j, 1, program_.rows);
      add_slope(vectors_, j, slope, error);
      if (is_settled) add_slope(settled_ + recourse_tallies, j, slope, error);
    });
  }

  QUADBOUND_KERNEL void mark(Index s, bool is_settled, double bound) const {
    once(team_, [&] {
      pass_.is_settled[s] = is_settled ? 1 : 0;
      if (!is_settled) return;
      settled_[recourse_constant] += weight_ * bound;
      settled_[recourse_magnitude] += weight_ * abs(bound);
      settled_[recourse_weight] += weight_;
      settled_[recourse_unsolved] += 1;
    });
  }

  /// They are the Lagrangian's gradient at the best point. Any slopes give a valid cut.
  QUADBOUND_KERNEL void find_slopes() {
    const bool is_solved = program_.products == 0 ? lp_.solve() == SimplexEnd::optimal
                                                  : search_.value < infinity && search_.linearise();
    proof_.take_prices(1);
    team_.for_each(first_, [&](int j) {
      const auto slope_of = [&](int column) {
        return proof_.reduced_cost(column, 1, program_.model_rows()).value;
      };
      double slope = slope_of(j);
      for (int k = 0; k < 2 * program_.products; ++k) {
        if (program_.factors[k] == j)
          slope +=
              slope_of(program_.first_product() + k / 2) * search_.best[program_.factors[k ^ 1]];
      }
      slopes_[j] = is_solved && abs(slope) < infinity ? slope : 0;
    });
  }

  [[nodiscard]] QUADBOUND_KERNEL double slopes_times(const double* x) const {
    return sum_of<double>(team_, first_, [&](int j) { return slopes_[j] * x[j]; });
  }

  /// It picks the next slopes, and lowers the ceiling on the cut's height while none can reach it.
  QUADBOUND_KERNEL bool choose_slopes(double height, double& ceiling) {
    constexpr double level_share = 0.6;
    while (ceiling - height > 2 * pass_.limits.tolerance + 1e-9 * abs(height)) {
      const double level = height + level_share * (ceiling - height);
      copy(team_, first_, best_slopes_, slopes_);
      if (levels_.reach(level, (level - height) / 8, slopes_)) return true;
      ceiling = level;
    }
    return false;
  }

  /// The copy of the first stage ranges over the box, and earns the slopes. They are improved until
  /// the cut is near the convex envelope of the scenario's cost.
  QUADBOUND_KERNEL ProvenBound search_box() {
    const double at_point = search_.value;
    find_slopes();
    copy(team_, first_, lp_.cost, kept_costs_);
    set_first_stage(box_lower(), box_upper());
    levels_.clear();
    ProvenBound best{-infinity, false};
    double height = -infinity;  // The best cut has this value at the point, but for looseness.
    double ceiling = at_point;
    double looseness = 0;
    for (int trial = 0; trial < most_slope_trials; ++trial) {
      team_.for_each(first_, [&](int j) { lp_.cost[j] = kept_costs_[j] - slopes_[j]; });
      lp_.note_new_costs();
      search_.revalue();
      const ProvenBound bound = search_.run(pass_.limits);
      const double reached = bound.value + slopes_times(pass_.query);
      if (trial == 0 || reached > height - looseness) {
        best = bound;
        looseness = search_.value - bound.value < infinity ? search_.value - bound.value : 0;
        height = reached + looseness;
        copy(team_, first_, slopes_, best_slopes_);
      }
      if (search_.value == infinity || !(abs(height) < infinity)) break;
      levels_.add_point(search_.best, search_.value + slopes_times(search_.best));
      if (ceiling == infinity) ceiling = height + abs(height) + 1;
      // Slopes from a degenerate point can be far too steep, and no slopes are then a better start.
      if (trial == 0 && ceiling - height > abs(ceiling) + 1) {
        set_to_zero(team_, first_, slopes_);
      } else if (!choose_slopes(height, ceiling)) {
        break;
      }
    }
    sums_[recourse_looseness] += weight_ * looseness;
    const double loss = at_point - height < infinity ? weight_ * max(at_point - height, 0.0) : 0;
    team_.for_each(first_, [&](int j) {
      const double cost = lp_.cost[j] = kept_costs_[j];
      add_slope(vectors_, j, best_slopes_[j],
                cost == 0 ? 0 : epsilon * abs(cost - best_slopes_[j]));
      vectors_[2 * first_ + j] += loss * levels_.distance(j);
    });
    set_first_stage(pass_.query, pass_.query);
    lp_.note_new_costs();
    lp_.note_new_matrix();  // The copy may be basic, and the next scenario may change its entries.
    return best;
  }

  QUADBOUND_KERNEL void solve_globally(Index s) {
    const ProvenBound bound = search_.run(pass_.limits);
    if (search_.seems_unbounded) sums_[recourse_unbounded] += 1;
    if (search_.value == infinity) record_miss(s, 1);
    record_point(s);
    if (pass_.mode == RecourseMode::lagrangian) return record_bound(search_box());
    if (bound.value < search_.value && weight_ > 0)
      sums_[recourse_looseness] += weight_ * (search_.value - bound.value);
    record_bound(bound);
  }

  const Team& team_;
  const RecoursePass& pass_;
  const RecourseProgram& program_;
  int first_;
  DualSimplex<Team> lp_;
  ActiveSet<Team> active_set_;
  RecourseProof<Team> proof_;
  RecourseSearch<Team, Stop> search_;
  SlopeLevels<Team> levels_;
  double* slopes_;
  double* best_slopes_;
  double* kept_costs_;
  double* vectors_ = nullptr;
  double* settled_ = nullptr;
  double sums_[recourse_tallies] = {};
  double weight_ = 0;
};

}  // namespace quadbound::kernels
