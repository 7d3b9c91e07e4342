// This file has the program's changes, and the steps that the dual and primal methods share.

#include "engine/convex/simplex/warm_simplex.hpp"

#include <numeric>
#include <utility>

#include "linalg/dense.hpp"

namespace quadbound::lp {
namespace {

constexpr double shift_margin = 1e-7;       // A shifted cost keeps this distance from degeneracy.
constexpr int most_turns = 6;               // The two methods can undo each other's accuracy.
constexpr double pivot_agreement = 1e-7;    // A pivot is computed twice, by row and by column.
constexpr double least_edge_weight = 1e-4;  // The update of a weight can cancel.
constexpr int drifting_pivots = 20;         // After so many, the values are computed anew.

}  // namespace

WarmSimplex::WarmSimplex(LinearProgram program, const Deadline& deadline)
    : program_(std::move(program)),
      deadline_(deadline),
      columns_count_(static_cast<int>(program_.variables())),
      values_(columns_count_),
      row_sums_(columns_count_) {
  lay_out_columns();
  set_basis({});
}

void WarmSimplex::lay_out_columns() {
  std::vector<int> sizes(columns_count_);
  for (const int j : program_.rows.column) ++sizes[j];
  columns_.reset(columns_count_);
  for (int j = 0; j < columns_count_; ++j) columns_.reserve(j, sizes[j] + 2);
  for (int i = 0; i < rows(); ++i) {
    program_.rows.for_each_in_row(i, [&](Index j, double value) {
      columns_.push(static_cast<int>(j), {i, value});
    });
  }
  work_ += 4 * static_cast<double>(program_.rows.entries() + columns_count_);
}

void WarmSimplex::set_bounds(const quadratic::Box& box) {
  for (int j = 0; j < columns_count_; ++j) {
    program_.lower[j] = box[j].lower;
    program_.upper[j] = box[j].upper;
  }
}

void WarmSimplex::set_costs(Values costs, double constant) {
  program_.cost.assign(costs.begin(), costs.end());
  program_.constant = constant;
  state_.has_duals = false;
}

void WarmSimplex::set_vectors(const LinearProgram& other) {
  set_costs(other.cost, other.constant);
  program_.lower = other.lower;
  program_.upper = other.upper;
  program_.row_lower = other.row_lower;
  program_.row_upper = other.row_upper;
}

void WarmSimplex::add_row(std::span<const quadratic::Term> terms, quadratic::Interval sides) {
  const int row = rows();
  if (state_.is_factored) {
    pivot_row_.clear();
    for (const auto& [j, coefficient] : terms) {
      if (state_.statuses[j] == Basis::basic) pivot_row_.push_back({positions_[j], coefficient});
    }
    state_.factor.add_row(pivot_row_);
    state_.basic.push_back(columns_count_ + row);
    state_.weights.push_back(1);
  }
  for (const auto& [j, coefficient] : terms) {
    program_.rows.add(j, coefficient);
    columns_.push(static_cast<int>(j), {row, coefficient});
  }
  program_.end_row(sides.lower, sides.upper);
  state_.statuses.push_back(Basis::basic);
  state_.reduced_costs.push_back(0);
  state_.prices.push_back(0);
  work_ += 50 + 12 * static_cast<double>(terms.size());
}

void WarmSimplex::keep_rows(const std::vector<bool>& is_kept) {
  const int old_rows = rows();
  std::vector<int> renamed(variables(), -1);
  std::iota(renamed.begin(), renamed.begin() + columns_count_, 0);
  SparseRows& matrix = program_.rows;
  int kept = 0;
  int end = 0;
  for (int i = 0, begin = 0; i < old_rows; ++i) {
    const int next = matrix.start[i + 1];
    if (is_kept[i]) {
      for (int e = begin; e < next; ++e, ++end) {
        matrix.column[end] = matrix.column[e];
        matrix.value[end] = matrix.value[e];
      }
      renamed[columns_count_ + i] = columns_count_ + kept;
      state_.statuses[columns_count_ + kept] = state_.statuses[columns_count_ + i];
      program_.row_lower[kept] = program_.row_lower[i];
      program_.row_upper[kept] = program_.row_upper[i];
      matrix.start[++kept] = end;
    }
    begin = next;
  }
  truncate_program(kept);
  state_.statuses.resize(variables());
  for (int& variable : state_.basic) variable = variable < 0 ? -1 : renamed[variable];
  state_.is_factored = state_.has_duals = false;
  lay_out_columns();
}

void WarmSimplex::truncate_program(int kept) {
  SparseRows& matrix = program_.rows;
  matrix.start.resize(kept + 1);
  matrix.column.resize(matrix.start.back());
  matrix.value.resize(matrix.start.back());
  program_.row_lower.resize(kept);
  program_.row_upper.resize(kept);
}

Basis WarmSimplex::basis() const {
  const auto middle = state_.statuses.begin() + columns_count_;
  Basis basis{{state_.statuses.begin(), middle}, {middle, state_.statuses.end()}};
  for (unsigned char& status : basis.rows) status = opposite(status);
  return basis;
}

void WarmSimplex::set_basis(const Basis& basis) {
  state_.statuses = basis.columns;
  state_.statuses.resize(columns_count_, Basis::at_lower_bound);
  for (const unsigned char status : basis.rows) state_.statuses.push_back(opposite(status));
  state_.statuses.resize(variables(), Basis::basic);
  state_.basic.clear();
  state_.is_factored = state_.has_duals = false;
}

void WarmSimplex::truncate_rows(int kept) {
  const SparseRows& matrix = program_.rows;
  for (int e = matrix.start[kept]; e < matrix.start.back(); ++e) columns_.pop(matrix.column[e]);
  truncate_program(kept);
  state_.is_factored = false;
}

void WarmSimplex::restore(const State& state) {
  truncate_rows(static_cast<int>(state.statuses.size()) - columns_count_);
  state_ = state;
  note_positions();
  work_ += 200 + 8 * static_cast<double>(variables());
}

void WarmSimplex::note_positions() {
  positions_.resize(columns_count_);
  for (int p = 0; p < std::ssize(state_.basic) && state_.is_factored; ++p) {
    if (state_.basic[p] < columns_count_) positions_[state_.basic[p]] = p;
  }
}

void WarmSimplex::refactor() {
  Vector weight_of(variables(), 1);
  for (std::size_t p = 0; p < state_.basic.size(); ++p) {
    if (state_.basic[p] >= 0) weight_of[state_.basic[p]] = state_.weights[p];
  }
  std::vector<int> wanted;
  wanted.reserve(rows());
  for (int j = 0; j < variables(); ++j) {
    if (state_.statuses[j] != Basis::basic) continue;
    wanted.push_back(j);
    state_.statuses[j] = Basis::at_lower_bound;
  }
  state_.basic = state_.factor.factor(columns_, columns_count_, rows(), wanted, markowitz_);
  state_.weights.resize(rows());
  for (int p = 0; p < rows(); ++p) {
    state_.statuses[state_.basic[p]] = Basis::basic;
    state_.weights[p] = weight_of[state_.basic[p]];
  }
  state_.is_factored = true;
  note_positions();
  work_ += 1000 + 3 * static_cast<double>(variables());
}

void WarmSimplex::renew(bool flips) {
  refactor();
  compute_duals();
  place_nonbasics(flips);
  compute_primals();
}

void WarmSimplex::load_bounds() {
  lower_ = program_.lower;
  upper_ = program_.upper;
  lower_.resize(variables());
  upper_.resize(variables());
  for (int i = 0; i < rows(); ++i) {
    lower_[columns_count_ + i] = -program_.row_upper[i];
    upper_[columns_count_ + i] = -program_.row_lower[i];
  }
  values_.resize(variables());
  moves_.resize(variables());
}

void WarmSimplex::load_costs() {
  costs_ = program_.cost;
  costs_.resize(variables());
  largest_shift_ = 0;
}

void WarmSimplex::put_at(int variable, unsigned char status) {
  state_.statuses[variable] = status;
  if (status == is_free) {
    values_[variable] = 0;
    moves_[variable] = moves_freely;
    return;
  }
  const bool is_up = status == at_upper_bound;
  values_[variable] = is_up ? upper_[variable] : lower_[variable];
  moves_[variable] =
      static_cast<signed char>(lower_[variable] == upper_[variable] ? 0 : (is_up ? -1 : 1));
}

void WarmSimplex::shift_cost(int variable, double reduced_cost) {
  const double shift = reduced_cost - state_.reduced_costs[variable];
  costs_[variable] += shift;
  state_.reduced_costs[variable] = reduced_cost;
  state_.has_duals = false;
  largest_shift_ = std::max(largest_shift_, std::abs(shift));
}

/// With `flips`, it makes the basis dual feasible. Otherwise each variable stays on its side.
void WarmSimplex::place_nonbasics(bool flips) {
  for (int j = 0; j < variables(); ++j) {
    if (state_.statuses[j] == Basis::basic) {
      moves_[j] = 0;
      continue;
    }
    const double cost = state_.reduced_costs[j];
    bool is_up = state_.statuses[j] == at_upper_bound;
    if (const double width = upper_[j] - lower_[j]; width > widest_flip) {
      if (lower_[j] == -infinity && upper_[j] == infinity) {
        put_at(j, is_free);
        if (flips && std::abs(cost) > dual_tolerance) shift_cost(j, 0);
        continue;
      }
      const bool was_far = std::abs(is_up ? upper_[j] : lower_[j]) > widest_flip;
      if (was_far && (flips || width == infinity))
        is_up = std::abs(upper_[j]) < std::abs(lower_[j]);
      const double sign = is_up ? -1 : 1;
      if (flips && sign * cost < -dual_tolerance)
        shift_cost(j, sign * (shift_margin * (1 + scatter(j)) + 1e-3 * std::abs(cost)));
    } else if ((flips || width == 0) && std::abs(cost) > dual_tolerance) {
      is_up = cost < 0;
    }
    put_at(j, is_up ? at_upper_bound : Basis::at_lower_bound);
  }
  work_ += 3 * static_cast<double>(variables());
}

void WarmSimplex::add_column(int variable, double factor, WorkVector& sum) const {
  if (variable >= columns_count_) {
    sum.add(variable - columns_count_, factor);
    return;
  }
  for (const auto& [i, value] : columns_[variable]) sum.add(i, factor * value);
}

void WarmSimplex::compute_primals() {
  spare_.clear(rows());
  objective_ = program_.constant;
  for (int j = 0; j < variables(); ++j) {
    if (state_.statuses[j] == Basis::basic || values_[j] == 0) continue;
    add_column(j, -values_[j], spare_);
    objective_ += costs_[j] * values_[j];
    if (j < columns_count_) work_ += columns_.size(j);
  }
  state_.factor.solve(spare_);
  basic_values_.assign(spare_.values().begin(), spare_.values().end());
  basic_lower_.resize(rows());
  basic_upper_.resize(rows());
  suspects_.clear();
  is_suspect_.assign(rows(), 0);
  for (int p = 0; p < rows(); ++p) {
    const int j = state_.basic[p];
    basic_lower_[p] = lower_[j];
    basic_upper_[p] = upper_[j];
    objective_ += costs_[j] * basic_values_[p];
    note_value(p);
  }
  work_ += 2 * static_cast<double>(variables());
}

void WarmSimplex::compute_duals() {
  spare_.clear(rows());
  for (int p = 0; p < rows(); ++p) {
    if (costs_[state_.basic[p]] != 0) spare_.add(p, costs_[state_.basic[p]]);
  }
  state_.factor.solve_transposed(spare_);
  state_.prices.assign(spare_.values().begin(), spare_.values().end());
  Vector& reduced = state_.reduced_costs = costs_;
  for (const int i : spare_.support()) {
    const double price = spare_[i];
    reduced[columns_count_ + i] -= price;
    program_.rows.for_each_in_row(i, [&](Index j, double value) { reduced[j] -= price * value; });
    work_ += 5 + program_.rows.start[i + 1] - program_.rows.start[i];
  }
  state_.has_duals = largest_shift_ == 0;
  work_ += static_cast<double>(variables());
}

const WorkVector& WarmSimplex::tableau_row(int position) {
  row_multipliers_.clear(rows());
  row_multipliers_.add(position, 1);
  state_.factor.solve_transposed(row_multipliers_, true);
  return row_multipliers_;
}

void WarmSimplex::compute_pivot_row(int position) {
  tableau_row(position);
  const SparseRows& matrix = program_.rows;
  pivot_row_.clear();
  int touched = 0;
  for (const int i : row_multipliers_.support()) {
    const double factor = row_multipliers_[i];
    matrix.for_each_in_row(i, [&](Index j, double value) { row_sums_[j] += factor * value; });
    touched += matrix.start[i + 1] - matrix.start[i];
    if (moves_[columns_count_ + i] != 0) pivot_row_.push_back({columns_count_ + i, factor});
  }
  // Room for one more entry lets the loops write without a branch.
  std::size_t count = pivot_row_.size();
  pivot_row_.resize(count + std::min(touched, columns_count_) + 1);
  const auto collect = [&](int j) {
    const double sum = std::exchange(row_sums_[j], 0);
    pivot_row_[count] = {j, sum};
    count += static_cast<std::size_t>(moves_[j] != 0) &
             static_cast<std::size_t>(std::abs(sum) > tiny_entry);
  };
  if (touched > columns_count_) {
    for (int j = 0; j < columns_count_; ++j) collect(j);
  } else {
    for (const int i : row_multipliers_.support()) {
      for (int e = matrix.start[i]; e < matrix.start[i + 1]; ++e) collect(matrix.column[e]);
    }
  }
  pivot_row_.resize(count);
  work_ += touched + 2 * std::min(touched, columns_count_) + 8 * static_cast<double>(count);
}

void WarmSimplex::compute_pivot_column(int variable) {
  pivot_column_.clear(rows());
  add_column(variable, 1, pivot_column_);
  state_.factor.solve(pivot_column_, true);
}

bool WarmSimplex::is_sound(int position, int entering) const {
  double by_row = 0;
  if (entering >= columns_count_) {
    by_row = row_multipliers_[entering - columns_count_];
  } else {
    for (const auto& [i, value] : columns_[entering]) by_row += value * row_multipliers_[i];
  }
  // A fresh factor cannot be bettered, so it is believed unless it is plainly wrong.
  const double agreement = state_.factor.updates() > 0 ? pivot_agreement : 1e-2;
  return std::abs(by_row - pivot_column_[position]) < agreement * std::abs(by_row);
}

void WarmSimplex::move_along_column(double step) {
  for (const int p : pivot_column_.support()) {
    basic_values_[p] -= step * pivot_column_[p];
    note_value(p);
  }
}

void WarmSimplex::update_weights(int position) {
  spare_.clear(rows());
  double length = 0;
  for (const int i : row_multipliers_.support()) {
    spare_.add(i, row_multipliers_[i]);
    length += spare_[i] * spare_[i];
  }
  state_.factor.solve(spare_);
  const double inverse = 1 / pivot_column_[position];
  for (const int p : pivot_column_.support()) {
    const double ratio = pivot_column_[p] * inverse;
    state_.weights[p] =
        std::max(state_.weights[p] + ratio * (ratio * length - 2 * spare_[p]), least_edge_weight);
  }
  state_.weights[position] = std::max(length * inverse * inverse, least_edge_weight);
}

void WarmSimplex::exchange(int position, int entering, bool leaves_at_upper) {
  const int leaving = state_.basic[position];
  const double pivot = pivot_column_[position];
  const double bound = leaves_at_upper ? basic_upper_[position] : basic_lower_[position];
  const double primal_step = (basic_values_[position] - bound) / pivot;
  move_along_column(primal_step);
  const double dual_step = state_.reduced_costs[entering] / pivot;
  for (const auto& [j, value] : pivot_row_) state_.reduced_costs[j] -= dual_step * value;
  state_.reduced_costs[entering] = 0;
  state_.reduced_costs[leaving] = -dual_step;
  state_.has_duals = false;
  update_weights(position);
  state_.factor.update(position, pivot);

  put_at(leaving, leaves_at_upper ? at_upper_bound : Basis::at_lower_bound);
  state_.basic[position] = entering;
  state_.statuses[entering] = Basis::basic;
  moves_[entering] = 0;
  if (entering < columns_count_) positions_[entering] = position;
  basic_values_[position] = values_[entering] + primal_step;
  basic_lower_[position] = lower_[entering];
  basic_upper_[position] = upper_[entering];
  note_value(position);
  ++pivots_;
  work_ += 400 + 4 * static_cast<double>(suspects_.size()) +
           8 * static_cast<double>(pivot_column_.support().size());
}

bool WarmSimplex::must_stop() const {
  return pivots_ >= last_pivot_ || (pivots_ % 16 == 15 && deadline_.passed());
}

Outcome WarmSimplex::alternate() {
  bool is_dual = limits_.pivoting == Pivoting::dual;
  place_nonbasics(is_dual);
  compute_primals();
  for (int turn = 0; turn < most_turns; ++turn, is_dual = false) {
    if (is_dual || choose_leaving() >= 0) {
      if (!is_dual) {
        place_nonbasics(true);
        compute_primals();
      }
      const Index before = pivots_;
      const Outcome outcome = run_dual();
      if (outcome == Outcome::infeasible || outcome == Outcome::failed) return outcome;
      if (largest_shift_ > 0) load_costs();
      if (!state_.has_duals) compute_duals();
      if (outcome != Outcome::optimal) return outcome;
      if (pivots_ - before > drifting_pivots) compute_primals();
      if (choose_leaving() >= 0) continue;
    }
    const Index before = pivots_;
    const Outcome outcome = run_primal();
    if (largest_shift_ > 0) load_costs();
    if (!state_.has_duals) compute_duals();
    if (outcome != Outcome::optimal || pivots_ == before) return outcome;
    compute_primals();
    if (turn >= most_turns / 2 && choose_leaving() < 0) return outcome;
  }
  return Outcome::failed;
}

Outcome WarmSimplex::solve(const PivotLimits& limits) {
  limits_ = limits;
  last_pivot_ = pivots_ + std::min<Index>(limits.pivots, 2000 + 30 * Index{variables()});
  load_bounds();
  load_costs();
  if (!state_.is_factored) refactor();
  if (!state_.has_duals) compute_duals();
  Outcome outcome = alternate();

  for (int p = 0; p < rows(); ++p) values_[state_.basic[p]] = basic_values_[p];
  if (outcome == Outcome::optimal) objective_ = program_.constant + dot(program_.cost, x());
  if (!std::isfinite(sum_of_sizes(x()) + objective_)) outcome = Outcome::failed;
  if (outcome == Outcome::unfinished && pivots_ >= last_pivot_ && limits.pivots == no_limit)
    outcome = Outcome::failed;
  work_ += 500 + 4 * static_cast<double>(variables()) + state_.factor.take_operations();
  return outcome;
}

}  // namespace quadbound::lp
