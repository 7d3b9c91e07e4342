#pragma once

// This is the dual simplex method for one small program at a time, with bounds on every variable,
// a dense inverse of the basis, and steepest-edge pricing. It only proposes: recourse_proof.hpp
// turns its prices into bounds.
//
// Any basis is a start. A variable whose reduced cost points to an infinite bound waits far out.

#include "backend/kernels/recourse_program.hpp"

namespace quadbound::kernels {

enum class SimplexEnd { optimal, infeasible, unbounded, unfinished };

/// A larger reduced cost is not due to the tilt of the costs.
inline constexpr double beyond_tilts = 1e-9;

template <class Team>
class DualSimplex {
 public:
  static QUADBOUND_KERNEL Index reals(const RecourseShape& shape) {
    return shape.numbers() + 4 * Index{shape.variables()} + Index{shape.rows} * (shape.rows + 4);
  }
  static QUADBOUND_KERNEL Index indices(const RecourseShape& shape) {
    return 2 * Index{shape.rows + shape.variables()} + 1;
  }

  QUADBOUND_KERNEL DualSimplex(const Team& its_team, const RecourseProgram& its_program,
                               Carver<double>& memory, Carver<int>& index_memory)
      : team(its_team),
        program(its_program),
        numbers(memory.take(program.numbers())),
        cost(numbers + program.costs_at()),
        lower(numbers + program.lower_at()),
        upper(numbers + program.upper_at()),
        value(memory.take(program.variables())),
        prices(memory.take(program.rows)),
        m_(program.rows),
        n_(program.columns()),
        tilted_(memory.take(program.variables())),
        reduced_(memory.take(program.variables())),
        gains_(memory.take(program.variables())),
        inverse_(memory.take(Index{m_} * m_)),
        edge_weights_(memory.take(m_)),
        column_(memory.take(m_)),
        sides_(memory.take(m_)),
        basic_(index_memory.take(m_)),
        row_of_(index_memory.take(program.variables())),
        support_(index_memory.take(m_)),
        touched_(index_memory.take(program.variables() + 1)) {
    set_to_zero(team, n_ + m_, gains_);
    set_to_zero(team, n_ + m_, value);
    set_to_zero(team, n_ + m_, reduced_);
    copy(team, program.numbers(), program.core, numbers);
    forget_basis();
  }

  QUADBOUND_KERNEL void forget_basis() {
    team.for_each(n_ + m_, [&](int j) { row_of_[j] = j < n_ ? -1 : j - n_; });
    note_new_matrix();
  }
  QUADBOUND_KERNEL void note_new_matrix() { is_inverted_ = is_priced_ = false; }
  QUADBOUND_KERNEL void note_new_costs() { is_tilted_ = is_priced_ = false; }

  /// Afterwards `prices` belong to the last basis, however it has ended.
  QUADBOUND_ROUTINE SimplexEnd solve() {
    if (!is_tilted_) tilt_costs();
    if (!is_inverted_ || updates_ > most_updates + m_) invert();
    if (!is_priced_) price(tilted_);
    // A walk may end far out, or with reduced costs that rounding has turned. It then goes on.
    for (int walks = 0; walks < most_walks; ++walks) {
      const bool was_far = place_variables();
      const int earlier = updates_;
      const SimplexEnd end = walk();
      if (updates_ > earlier) price(tilted_);
      if (end == SimplexEnd::unfinished) break;
      if (updates_ > earlier && (was_far || (end == SimplexEnd::optimal && is_misplaced())))
        continue;
      if (!was_far) return end;
      if (!reach_farther()) return end == SimplexEnd::optimal ? SimplexEnd::unbounded : end;
    }
    return SimplexEnd::unfinished;
  }

  /// It ignores the costs, and keeps near the last point. A variable that is not basic may then lie
  /// inside its range.
  QUADBOUND_KERNEL SimplexEnd find_point() {
    if (!is_tilted_) tilt_costs();
    if (!is_inverted_ || updates_ > most_updates + m_) invert();
    team.for_each(n_ + m_, [&](int j) {
      const double wanted = reduced_[j] > 0 ? lower[j] : upper[j];
      const bool rests =
          row_of_[j] < 0 && abs(reduced_[j]) > beyond_tilts && abs(wanted) < infinity;
      const double last = abs(value[j]) < last_far ? value[j] : 0;
      value[j] = rests ? wanted : row_of_[j] < 0 ? min(max(last, lower[j]), upper[j]) : 0;
      const double side = row_of_[j] >= 0        ? 0
                          : value[j] == lower[j] ? 1
                          : value[j] == upper[j] ? -1
                                                 : 0;
      if (!rests) reduced_[j] = side * tilt_of(j, least_tilt);
    });
    solve_for_basics();
    is_priced_ = false;
    moves_any_way_ = true;
    return walk();
  }

  /// It finds the prices and the reduced costs that the basis gives to these costs.
  QUADBOUND_KERNEL void price(const double* costs) {
    if constexpr (Team::is_serial) {
      set_to_zero(team, m_, prices);
      for (int r = 0; r < m_; ++r) {
        if (basic_[r] >= n_) continue;
        const double factor = costs[basic_[r]];
        const double* const row = inverse_row(r);
        for (int i = 0; i < m_; ++i) prices[i] += factor * row[i];
      }
    } else {
      team.for_each(m_, [&](int i) {
        double sum = 0;
        for (int r = 0; r < m_; ++r) sum += costs[basic_[r]] * inverse_row(r)[i];
        prices[i] = sum;
      });
    }
    team.for_each(n_ + m_, [&](int j) {
      reduced_[j] = row_of_[j] >= 0 ? 0 : costs[j] - times_column(prices, j);
    });
    is_priced_ = costs == tilted_;
  }

  /// After `optimal`, it says whether each variable of the first stage could move so far before a
  /// basic one left its range.
  [[nodiscard]] QUADBOUND_KERNEL bool stays_feasible(double reach) const {
    return best_of(team, m_, [&](int r) {
             const auto rate = sum_of<double>(SerialTeam{}, program.first_stage, [&](int j) {
               return abs(times_column(inverse_row(r), j));
             });
             return excess(basic_[r]) + rate * reach - allowance(basic_[r]);
           }) < 0;
  }

  // ActiveSet works with these.
  [[nodiscard]] QUADBOUND_KERNEL bool is_basic(int j) const { return row_of_[j] >= 0; }
  [[nodiscard]] QUADBOUND_KERNEL double tilted_cost(int j) const { return tilted_[j]; }
  [[nodiscard]] QUADBOUND_KERNEL double reduced_cost(int j) const { return reduced_[j]; }
  [[nodiscard]] QUADBOUND_KERNEL double pivot_between(int basic, int j) const {
    return times_column(inverse_row(row_of_[basic]), j);
  }
  /// It writes how all variables move when variable j moves by `sign`.
  QUADBOUND_KERNEL void write_edge(int j, double sign, double* edge) const {
    team.for_each(n_ + m_, [&](int i) { edge[i] = i == j ? sign : 0; });
    team.for_each(m_, [&](int r) { edge[basic_[r]] = -sign * times_column(inverse_row(r), j); });
  }
  QUADBOUND_KERNEL void replace(int basic, int j) {
    const int r = row_of_[basic];
    find_column(j);
    exchange(r, j);
  }

  /// After `infeasible`, it returns the ray of prices, which is valid until the next solve.
  QUADBOUND_KERNEL double* ray() {
    const double sign = value[basic_[leaving_]] < lower[basic_[leaving_]] ? -1 : 1;
    team.for_each(m_, [&](int i) { sides_[i] = sign * inverse_row(leaving_)[i]; });
    return sides_;
  }
  /// After `infeasible`, this is how far the row that cannot be mended is outside its bounds.
  [[nodiscard]] QUADBOUND_KERNEL double infeasibility() const {
    return excess(basic_[leaving_]) / sqrt(edge_weights_[leaving_]);
  }

  /// It calls `visit(row, entry)` for a column.
  template <class Visit>
  QUADBOUND_KERNEL void for_each_in_column(int j, const Visit& visit) const {
    for (int k = program.column_start[j]; k < program.column_start[j + 1]; ++k)
      visit(program.column_row[k], numbers[program.column_entry[k]]);
  }
  /// It calls `visit(column, entry)` for a row.
  template <class Visit>
  QUADBOUND_KERNEL void for_each_in_row(int i, const Visit& visit) const {
    for (int e = program.row_start[i]; e < program.row_start[i + 1]; ++e)
      visit(program.entry_column[e], numbers[e]);
  }

  const Team& team;
  const RecourseProgram& program;
  double* const numbers;
  double* const cost;
  double* const lower;
  double* const upper;
  double* const value;
  double* const prices;
  double work = 0;  ///< This is in nominal nanoseconds.

 private:
  // Scaled variables have a size near 1.
  static constexpr double first_far = 0x1p8;
  static constexpr double tilted_far = 0x1p16;  // Only a tilt draws a variable farther.
  static constexpr double last_far = 0x1p32;
  static constexpr double least_pivot = 1e-9;
  static constexpr double dual_tolerance = 1e-13;
  static constexpr double least_tilt = 1e-11;
  static constexpr double cancelled = 1e-14;  // An entry that shrinks to this share is rounding.
  static constexpr double least_edge_weight = 1e-6;
  static constexpr int most_updates = 100;
  static constexpr int most_walks = 16;

  static QUADBOUND_KERNEL double square(double x) { return x * x; }
  static QUADBOUND_KERNEL double tilt_of(int j, double least) {
    return least * (1 + (j * 37 % 64) / 64.0);
  }
  [[nodiscard]] QUADBOUND_KERNEL double* inverse_row(int r) const {
    return inverse_ + Index{r} * m_;
  }
  [[nodiscard]] QUADBOUND_KERNEL double excess(int j) const {
    return max(lower[j] - value[j], value[j] - upper[j]);
  }
  [[nodiscard]] QUADBOUND_KERNEL double times_column(const double* row, int j) const {
    if (j >= n_) return -row[j - n_];
    double sum = 0;
    for_each_in_column(j, [&](int i, double entry) { sum += row[i] * entry; });
    return sum;
  }

  /// Each cost leans a little towards its variable's infinite bound. The true reduced costs then
  /// lean away from it by more than their rounding, as a proof needs. It also breaks ties.
  QUADBOUND_KERNEL void tilt_costs() {
    const double largest = -least_of<double>(team, n_, [&](int j) { return -abs(cost[j]); });
    team.for_each(n_ + m_, [&](int j) {
      if (j >= n_) {
        tilted_[j] = 0;
        return;
      }
      const double tilt = tilt_of(j, least_tilt * (abs(cost[j]) + 1) + 2e-14 * largest);
      tilted_[j] = cost[j] + (upper[j] == infinity ? -tilt : tilt);
    });
    is_tilted_ = true;
  }

  QUADBOUND_KERNEL void find_column(int j) {
    team.for_each(m_, [&](int r) { column_[r] = times_column(inverse_row(r), j); });
  }

  /// Variable j, whose column has been found, becomes basic in row r.
  QUADBOUND_KERNEL void exchange(int r, int j) {
    const double reciprocal = 1 / column_[r];
    double* const pivot_row = inverse_row(r);
    int count = m_;
    if constexpr (Team::is_serial) {
      count = 0;
      for (int i = 0; i < m_; ++i) {
        support_[count] = i;
        count += pivot_row[i] != 0 ? 1 : 0;
      }
    } else {
      team.for_each(m_, [&](int i) { support_[i] = i; });
    }
    team.for_each(count, [&](int k) { pivot_row[support_[k]] *= reciprocal; });
    const auto length =
        sum_of<double>(team, count, [&](int k) { return square(pivot_row[support_[k]]); });
    team.for_each(m_, [&](int other) {
      const double factor = column_[other];
      if (other == r) edge_weights_[r] = length;
      if (factor == 0 || other == r) return;
      double* const row = inverse_row(other);
      double growth = 0;
      for (int k = 0; k < count; ++k) {
        const int i = support_[k];
        const double before = row[i];
        const double after = before - factor * pivot_row[i];
        row[i] = abs(after) > cancelled * abs(before) ? after : 0;
        growth += (after - before) * (after + before);
      }
      edge_weights_[other] = max(edge_weights_[other] + growth, least_edge_weight);
    });
    once(team, [&] {
      row_of_[basic_[r]] = -1;
      row_of_[basic_[r] = j] = r;
    });
    ++updates_;
    work += 30 + m_ * (10 + count / 4.0) + 5 * touched_count_;
  }

  /// It brings the basic columns into the basis of all rows. One that is dependent stays out.
  QUADBOUND_ROUTINE void invert() {
    double* const was_basic = gains_;
    team.for_each(n_ + m_, [&](int j) {
      was_basic[j] = row_of_[j] >= 0 ? 1 : 0;
      row_of_[j] = j < n_ ? -1 : j - n_;
    });
    team.for_each(m_, [&](int r) {
      for (int i = 0; i < m_; ++i) inverse_row(r)[i] = 0;
      inverse_row(r)[r] = -1;
      edge_weights_[r] = 1;
      basic_[r] = n_ + r;
    });
    for (int j = 0; j < n_; ++j) {
      if (was_basic[j] == 0) continue;
      find_column(j);
      const int r = best_of(team, m_, [&](int k) {
        return was_basic[basic_[k]] == 0 ? abs(column_[k]) - 1e3 * least_pivot : 0.0;
      });
      if (r >= 0) exchange(r, j);
    }
    team.sync();
    set_to_zero(team, n_ + m_, gains_);
    touched_count_ = 0;
    updates_ = 0;
    is_inverted_ = true;
    is_priced_ = false;
  }

  [[nodiscard]] QUADBOUND_KERNEL double resting_place(int j) const {
    const bool rises = reduced_[j] < 0;
    const double wanted = rises ? upper[j] : lower[j];
    if (abs(wanted) < infinity) return wanted;
    const double other = rises ? lower[j] : upper[j];
    const double base = abs(other) < infinity ? other : 0;
    if (abs(reduced_[j]) <= negligible_cost_) return base;
    return rises ? max(base, 0.0) + far_ : min(base, 0.0) - far_;
  }

  [[nodiscard]] QUADBOUND_KERNEL bool is_misplaced() const {
    return best_of(team, n_ + m_, [&](int j) {
             return abs(reduced_[j]) > negligible_cost_ && value[j] != resting_place(j) ? 1.0 : 0.0;
           }) >= 0;
  }

  /// Along a ray of no cost the tilt makes the program unbounded, and so it is ignored there.
  QUADBOUND_KERNEL bool reach_farther() {
    if (far_ >= tilted_far && negligible_cost_ < beyond_tilts) {
      negligible_cost_ = beyond_tilts;
    } else if (far_ < last_far) {
      far_ *= first_far;
    } else {
      return false;
    }
    return true;
  }

  /// It puts each other variable where its reduced cost wants it, and solves for the basic ones.
  /// It returns true if one is far out.
  QUADBOUND_KERNEL bool place_variables() {
    team.for_each(n_ + m_, [&](int j) { value[j] = row_of_[j] >= 0 ? 0 : resting_place(j); });
    const bool is_far = least_of<double>(team, n_ + m_, [&](int j) {
                          return value[j] == lower[j] || value[j] == upper[j] ? 0 : -abs(value[j]);
                        }) < 0;
    solve_for_basics();
    return is_far;
  }

  /// Their values must be 0.
  QUADBOUND_KERNEL void solve_for_basics() {
    team.for_each(m_, [&](int i) {
      double side = value[n_ + i];
      for_each_in_row(i, [&](int j, double entry) { side -= entry * value[j]; });
      sides_[i] = side;
    });
    team.for_each(m_, [&](int r) {
      const double* const row = inverse_row(r);
      value[basic_[r]] =
          interleaved_sum_of<double>(m_, [&](Index i) { return row[i] * sides_[i]; });
    });
    work += 100 + 6 * program.entries + 0.5 * m_ * m_;
  }

  /// One thread goes through the few rows that the pivot row has, and a team through the columns.
  QUADBOUND_KERNEL void find_gains(double direction) {
    const double* const row = inverse_row(leaving_);
    if constexpr (Team::is_serial) {
      for (int k = 0; k < touched_count_; ++k) gains_[touched_[k]] = 0;
      touched_count_ = 0;
      const auto add = [&](int j, double gain) {
        if (row_of_[j] >= 0) return;
        touched_[touched_count_] = j;
        touched_count_ += gains_[j] == 0 ? 1 : 0;
        gains_[j] += gain;
        if (gains_[j] == 0) gains_[j] = 1e-300;  // It is listed already.
      };
      for (int i = 0; i < m_; ++i) {
        if (row[i] == 0) continue;
        for_each_in_row(i, [&](int j, double entry) { add(j, -direction * row[i] * entry); });
        add(n_ + i, direction * row[i]);
      }
    } else {
      team.for_each(n_ + m_, [&](int j) {
        touched_[j] = j;
        gains_[j] = row_of_[j] >= 0 ? 0 : -direction * times_column(row, j);
      });
      touched_count_ = n_ + m_;
    }
  }

  /// A variable that waits far out may only come back.
  [[nodiscard]] QUADBOUND_KERNEL bool can_move(int j) const {
    const double at = value[j];
    if (gains_[j] > least_pivot)
      return at < upper[j] && (at == lower[j] || at <= 0 || moves_any_way_);
    return gains_[j] < -least_pivot && at > lower[j] &&
           (at == upper[j] || at >= 0 || moves_any_way_);
  }

  /// This is Harris's test in two passes. It returns -1 if no variable can mend the leaving one.
  [[nodiscard]] QUADBOUND_KERNEL int choose_entering() const {
    const auto room = [&](int j) { return max(gains_[j] > 0 ? reduced_[j] : -reduced_[j], 0.0); };
    const auto step = least_of<double>(team, touched_count_, [&](int k) {
      const int j = touched_[k];
      return can_move(j) ? (room(j) + dual_tolerance) / abs(gains_[j]) : infinity;
    });
    const int best = best_of(team, touched_count_, [&](int k) {
      const int j = touched_[k];
      const double size = abs(gains_[j]);
      return room(j) <= (1 + 4 * epsilon) * step * size && can_move(j) ? size : 0.0;
    });
    return best < 0 ? -1 : touched_[best];
  }

  /// It moves a variable whose column has been found, and the basic ones with it.
  QUADBOUND_KERNEL void move_to(int j, double target) {
    const double move = target - value[j];
    once(team, [&] { value[j] = target; });
    team.for_each(m_, [&](int r) { value[basic_[r]] -= move * column_[r]; });
  }

  [[nodiscard]] QUADBOUND_KERNEL double allowance(int j) const {
    return program.tolerances[j] + 1e-11 * abs(value[j]);
  }

  QUADBOUND_KERNEL SimplexEnd walk() {
    for (int pivots = 0; pivots < 100 + 10 * m_ + 2 * n_; ++pivots) {
      leaving_ = best_of(team, m_, [&](int r) {
        const double outside = excess(basic_[r]);
        return outside > allowance(basic_[r]) ? outside * outside / edge_weights_[r] : 0.0;
      });
      if (leaving_ < 0) return SimplexEnd::optimal;
      const int out = basic_[leaving_];
      const bool rises = value[out] < lower[out];
      find_gains(rises ? 1 : -1);
      int in = choose_entering();
      // A variable whose whole range cannot mend the row goes to its other bound instead.
      for (; in >= 0; in = choose_entering()) {
        find_column(in);
        if (abs(gains_[in]) * (upper[in] - lower[in]) >= excess(out) - allowance(out)) break;
        move_to(in, gains_[in] > 0 ? upper[in] : lower[in]);
        work += 5 * (m_ + touched_count_);
      }
      if (in < 0) return SimplexEnd::infeasible;

      const double target = rises ? lower[out] : upper[out];
      const double step = max(reduced_[in] / gains_[in], 0.0);
      move_to(in, value[in] + (value[out] - target) / column_[leaving_]);
      team.for_each(touched_count_,
                    [&](int k) { reduced_[touched_[k]] -= step * gains_[touched_[k]]; });
      once(team, [&] {
        value[out] = target;
        reduced_[out] = rises ? step : -step;
        reduced_[in] = 0;
      });
      exchange(leaving_, in);
    }
    return SimplexEnd::unfinished;
  }

  int m_;
  int n_;
  double* tilted_;
  double* reduced_;
  double* gains_;  // The leaving variable gains this for each unit that a variable rises.
  double* inverse_;
  double* edge_weights_;
  double* column_;
  double* sides_;
  int* basic_;
  int* row_of_;   // It is -1 for a variable that is not basic.
  int* support_;  // The pivot row of the inverse has its nonzeros here.
  int* touched_;  // All other variables have a gain of zero.
  int touched_count_ = 0;
  double far_ = first_far;
  double negligible_cost_ = least_tilt / 2;  // It sends no variable far out.
  int leaving_ = 0;
  int updates_ = 0;
  bool moves_any_way_ = false;  // No variable waits far out.
  bool is_tilted_ = false;
  bool is_inverted_ = false;
  bool is_priced_ = false;
};

}  // namespace quadbound::kernels
