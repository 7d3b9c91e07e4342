#pragma once

// This is the dual simplex method for one small program at a time, with bounds on every variable,
// a dense inverse of the basis, and steepest-edge pricing. It only proposes: recourse_proof.hpp
// turns its prices into bounds.
//
// Any basis is a start. A variable whose reduced cost points to an infinite bound waits far out.

#include "backend/kernels/recourse_program.hpp"

namespace quadbound::kernels {

enum class SimplexEnd { optimal, infeasible, unbounded, unfinished };

template <class Team>
class DualSimplex {
 public:
  static QUADBOUND_KERNEL Index reals(const RecourseShape& shape) {
    return shape.numbers() + 4 * Index{shape.variables()} + Index{shape.rows} * (shape.rows + 4);
  }
  static QUADBOUND_KERNEL Index indices(const RecourseShape& shape) {
    return shape.rows + shape.variables();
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
        row_of_(index_memory.take(program.variables())) {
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
  QUADBOUND_KERNEL SimplexEnd solve() {
    if (!is_tilted_) tilt_costs();
    if (!is_inverted_ || updates_ > most_updates + m_) invert();
    if (!is_priced_) price();
    SimplexEnd end = SimplexEnd::unfinished;
    // A walk that has begun far out has lost digits, and so is begun again where it has ended.
    for (int walks = 0; walks < most_walks; ++walks) {
      const bool is_far = place_variables();
      const int earlier = updates_;
      end = walk();
      if (updates_ > earlier) price();
      if (!is_far) break;
      if (updates_ > earlier) continue;
      return end == SimplexEnd::optimal ? SimplexEnd::unbounded : end;
    }
    return end;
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
  static constexpr double far = 0x1p24;  // Scaled variables have a size near 1.
  static constexpr double least_pivot = 1e-9;
  static constexpr double dual_tolerance = 1e-13;
  static constexpr double negligible_cost = 1e-9;  // It sends no variable far out.
  static constexpr int most_updates = 100;
  static constexpr int most_walks = 4;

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
      const double tilt = (1e-11 * (abs(cost[j]) + 1) + 2e-14 * largest) * (1 + (j * 37 % 64) / 64.0);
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
    team.for_each(m_, [&](int i) { pivot_row[i] *= reciprocal; });
    team.for_each(m_, [&](int k) {
      const double factor = column_[k];
      if (factor == 0) return;
      double* const row = inverse_row(k);
      if (k != r) {
        for (int i = 0; i < m_; ++i) row[i] -= factor * pivot_row[i];
      }
      edge_weights_[k] = interleaved_sum_of<double>(m_, [&](Index i) { return row[i] * row[i]; });
    });
    once(team, [&] {
      row_of_[basic_[r]] = -1;
      row_of_[basic_[r] = j] = r;
    });
    ++updates_;
    work += 30 + 2 * program.entries + 0.25 * m_ * m_;
  }

  /// It brings the basic columns into the basis of all rows. One that is dependent stays out.
  QUADBOUND_KERNEL void invert() {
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
    updates_ = 0;
    is_inverted_ = true;
    is_priced_ = false;
  }

  QUADBOUND_KERNEL void price() {
    if constexpr (Team::is_serial) {
      set_to_zero(team, m_, prices);
      for (int r = 0; r < m_; ++r) {
        if (basic_[r] >= n_) continue;
        const double factor = tilted_[basic_[r]];
        const double* const row = inverse_row(r);
        for (int i = 0; i < m_; ++i) prices[i] += factor * row[i];
      }
    } else {
      team.for_each(m_, [&](int i) {
        double sum = 0;
        for (int r = 0; r < m_; ++r) sum += tilted_[basic_[r]] * inverse_row(r)[i];
        prices[i] = sum;
      });
    }
    team.for_each(n_ + m_, [&](int j) {
      reduced_[j] = row_of_[j] >= 0 ? 0 : tilted_[j] - times_column(prices, j);
    });
    is_priced_ = true;
  }

  [[nodiscard]] QUADBOUND_KERNEL double resting_place(int j) const {
    const bool rises = reduced_[j] < 0;
    const double wanted = rises ? upper[j] : lower[j];
    if (abs(wanted) < infinity) return wanted;
    const double other = rises ? lower[j] : upper[j];
    const double base = abs(other) < infinity ? other : 0;
    if (abs(reduced_[j]) <= negligible_cost) return base;
    return rises ? max(base, 0.0) + far : min(base, 0.0) - far;
  }

  /// It puts each other variable where its reduced cost wants it, and solves for the basic ones.
  /// It returns true if one is far out.
  QUADBOUND_KERNEL bool place_variables() {
    team.for_each(n_ + m_, [&](int j) { value[j] = row_of_[j] >= 0 ? 0 : resting_place(j); });
    const bool is_far = least_of<double>(team, n_ + m_, [&](int j) {
                          return value[j] == lower[j] || value[j] == upper[j] ? 0 : -abs(value[j]);
                        }) < 0;
    team.for_each(m_, [&](int i) {
      double side = value[n_ + i];
      for_each_in_row(i, [&](int j, double entry) { side -= entry * value[j]; });
      sides_[i] = side;
    });
    team.for_each(m_, [&](int r) {
      const double* const row = inverse_row(r);
      value[basic_[r]] = interleaved_sum_of<double>(m_, [&](Index i) { return row[i] * sides_[i]; });
    });
    work += 100 + 6 * program.entries + 0.5 * m_ * m_;
    return is_far;
  }

  /// This is Harris's test in two passes. It returns -1 if no variable can mend the leaving one.
  QUADBOUND_KERNEL int choose_entering(double direction) {
    const double* const row = inverse_row(leaving_);
    team.for_each(n_ + m_, [&](int j) {
      gains_[j] = row_of_[j] >= 0 ? 0 : -direction * times_column(row, j);
    });
    const auto can_move = [&](int j) {
      if (gains_[j] > least_pivot) return value[j] < upper[j] && (value[j] == lower[j] || value[j] <= 0);
      return gains_[j] < -least_pivot && value[j] > lower[j] && (value[j] == upper[j] || value[j] >= 0);
    };
    const auto room = [&](int j) { return max(gains_[j] > 0 ? reduced_[j] : -reduced_[j], 0.0); };
    const auto step = least_of<double>(team, n_ + m_, [&](int j) {
      return can_move(j) ? (room(j) + dual_tolerance) / abs(gains_[j]) : infinity;
    });
    return best_of(team, n_ + m_, [&](int j) {
      return can_move(j) && room(j) <= (1 + 4 * epsilon) * step * abs(gains_[j]) ? abs(gains_[j]) : 0.0;
    });
  }

  QUADBOUND_KERNEL SimplexEnd walk() {
    for (int pivots = 0; pivots < 100 + 10 * m_ + 2 * n_; ++pivots) {
      leaving_ = best_of(team, m_, [&](int r) {
        const int j = basic_[r];
        const double outside = excess(j);
        const double allowed = program.tolerances[j] + 1e-11 * abs(value[j]);
        return outside > allowed ? outside * outside / edge_weights_[r] : 0.0;
      });
      if (leaving_ < 0) return SimplexEnd::optimal;
      const int out = basic_[leaving_];
      const bool rises = value[out] < lower[out];
      const int in = choose_entering(rises ? 1 : -1);
      if (in < 0) return SimplexEnd::infeasible;

      find_column(in);
      const double target = rises ? lower[out] : upper[out];
      const double move = (value[out] - target) / column_[leaving_];
      const double step = max(reduced_[in] / gains_[in], 0.0);
      team.sync();
      team.for_each(n_ + m_, [&](int j) {
        if (j == out) {
          value[j] = target;
          reduced_[j] = rises ? step : -step;
        } else if (row_of_[j] >= 0) {
          value[j] -= move * column_[row_of_[j]];
        } else if (j == in) {
          value[j] += move;
          reduced_[j] = 0;
        } else {
          reduced_[j] -= step * gains_[j];
        }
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
  int* row_of_;  // It is -1 for a variable that is not basic.
  int leaving_ = 0;
  int updates_ = 0;
  bool is_tilted_ = false;
  bool is_inverted_ = false;
  bool is_priced_ = false;
};

}  // namespace quadbound::kernels
