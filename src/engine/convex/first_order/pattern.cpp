#include "engine/convex/first_order/pattern.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <new>
#include <numeric>
#include <utility>

#include "backend/kernels/conic_round.hpp"
#include "backend/kernels/conic_step.hpp"

namespace quadbound::convex {
namespace {

using kernels::ConicLayout;

/// It calls `visit(row, column, value)` for the lower triangle of P.
template <class Visit>
void for_each_curvature(const Program& program, const Visit& visit) {
  for (Index i = 0; i < program.curvature.count(); ++i) {
    program.curvature.for_each_in_row(i, [&](Index j, double value) {
      if (j <= i) visit(i, j, value);
    });
  }
}

/// It does the same for [P, A'; A, 0].
template <class Visit>
void for_each_coefficient(const Program& program, const Visit& visit) {
  for_each_curvature(program, visit);
  for (Index i = 0; i < program.rows.count(); ++i) {
    program.rows.for_each_in_row(
        i, [&](Index j, double value) { visit(program.variables() + i, j, value); });
  }
}

LdlPattern system_of(const Program& program, const Deadline& deadline) {
  std::vector<Position> positions(program.variables() + program.rows.count());
  const Index order = std::ssize(positions);
  for (Index r = 0; r < order; ++r) positions[r] = {r, r};
  for_each_coefficient(program, [&](Index i, Index j, double) { positions.push_back({i, j}); });
  return {order, positions, deadline, Padding::forbidden};
}

/// It bounds the terms that the safe bound sums, for its rounding margin.
void fill_reach(const Program& program, double* reach) {
  const Index n = program.variables();
  const auto largest = [&](Index j) { return std::max(-program.lower[j], program.upper[j]); };
  for (Index j = 0; j < n; ++j) reach[j] = std::abs(program.cost[j]) * largest(j);
  for_each_coefficient(program, [&](Index i, Index j, double value) {
    reach[i] += std::abs(value) * largest(j) * (i < n ? 4 * largest(i) : 1);
  });
}

}  // namespace

Pattern::Pattern(const Program& sample, double memory, const Deadline& deadline)
    : deadline_(deadline), system_(system_of(sample, deadline)) {
  // An entry has a few copies of its value, and its indices.
  constexpr double bytes_per_entry = 64;
  if (bytes_per_entry * system_.factor_entries() > memory) throw std::bad_alloc();
  shape_.variables = sample.variables();
  shape_.rows = sample.variables() + sample.rows.count();
  schedule_sweeps();
  lay_out(sample);
  deadline.poll();
  list_products(sample);
}

void Pattern::schedule_sweeps() {
  const SparseRows columns = system_.columns(deadline_);

  // Unknowns are numbered by their height in the elimination tree.
  SparseRows heights;
  std::vector<Index> height(shape_.rows);
  for (Index k = 0; k < shape_.rows; ++k) {
    columns.for_each_in_row(
        k, [&](Index i, double) { height[i] = std::max(height[i], height[k] + 1); });
    heights.add(height[k], 0);
    heights.end_row();
  }
  const SparseRows levels = heights.transposed(std::ranges::max(height) + 1);
  level_start_ = levels.start;
  unknown_of_rank_.resize(shape_.rows);
  for (int u = 0; u < shape_.rows; ++u) unknown_of_rank_[levels.column[u]] = u;
  for (const int rank : system_.rank()) unknown_of_row_.push_back(unknown_of_rank_[rank]);

  SparseRows entries;  // This is the backward sweep, with each entry's place as its value.
  for (const int rank : levels.column) {
    deadline_.poll();
    for (int e = columns.start[rank]; e < columns.start[rank + 1]; ++e) {
      entries.add(unknown_of_rank_[columns.column[e]], static_cast<double>(entries.entries()));
      factor_source_.push_back(static_cast<int>(columns.value[e]));
    }
    entries.end_row();
  }
  const auto as_sweep = [](const SparseRows& rows) {
    return SweepArrays{rows.start, rows.column, {rows.value.begin(), rows.value.end()}};
  };
  backward_ = as_sweep(entries);
  forward_ = as_sweep(entries.transposed(shape_.rows));

  shape_.unknown_of_row = unknown_of_row_.data();
  shape_.levels = levels.count();
  shape_.level_start = level_start_.data();
  shape_.forward = forward_.view();
  shape_.backward = backward_.view();
}

void Pattern::lay_out(const Program& sample) {
  const Index rows = shape_.rows;
  shape_.interval_rows = rows;
  for (const Cone& cone : sample.cones) shape_.interval_rows -= cone.rows();
  Index row = shape_.interval_rows;
  for (const Cone& cone : sample.cones) {
    cones_.push_back({cone.kind, cone.order, std::exchange(row, row + cone.rows())});
  }
  shape_.cone_count = std::ssize(cones_);
  shape_.cones = cones_.data();

  ConicLayout& at = shape_.at;
  at.size = ConicLayout::factor + std::ssize(factor_source_);
  const auto take = [&](Index count) { return std::exchange(at.size, at.size + count); };
  const auto matrix_order = [](const kernels::ConeView& cone) {
    return cone.kind == ConeKind::semidefinite ? cone.order : 0;
  };
  for (Index* array : {&at.inverse_pivots, &at.weight, &at.softness}) *array = take(rows);
  at.cost = take(shape_.variables);
  for (Index* array : {&at.lower, &at.upper, &at.state}) *array = take(rows);
  at.vectors = at.size;
  for (kernels::ConeView& cone : cones_) cone.vectors = take(matrix_order(cone) * cone.order);
  for (Index* array : {&at.primal, &at.dual, &at.unknowns}) *array = take(rows);
  for (kernels::ConeView& cone : cones_)
    cone.scratch = take(kernels::semidefinite_scratch_size(matrix_order(cone)));
  at.iteration_end = at.size;
  at.reach = take(rows);
  at.column_weight = take(shape_.variables);
  at.loaded_end = at.size;
  at.round_start = take(rows);
  at.round_ends = take(kernels::conic_memory * rows);
  at.round_steps = take(kernels::conic_memory * rows);
  at.acceleration = take(kernels::ConicRound<kernels::SerialTeam>::notes_size);
  if (at.size > std::numeric_limits<int>::max()) throw std::bad_alloc();
}

void Pattern::list_products(const Program& sample) {
  const auto append = [&](const SparseRows& matrix, Index rows, Index input) {
    for (Index i = 0; i < rows; ++i) {
      if (i < matrix.count()) {
        matrix.for_each_in_row(i, [&](Index j, double) { products_.add(input + j, 0); });
      }
      products_.end_row();
    }
  };
  const Index n = shape_.variables;
  append(sample.rows, sample.rows.count(), shape_.at.primal);
  SparseRows places = sample.rows;
  std::iota(places.value.begin(), places.value.end(), 0.0);
  places = places.transposed(n);
  transposed_source_.assign(places.value.begin(), places.value.end());
  append(places, n, shape_.at.dual + n);
  append(sample.curvature, n, shape_.at.primal);
}

double Pattern::iteration_work() const {
  double work = 1.5 * system_.factor_entries() + 6 * static_cast<double>(shape_.rows);
  for (const kernels::ConeView& cone : cones_) {
    if (cone.kind != ConeKind::semidefinite) continue;
    work += 0.5 * static_cast<double>(cone.order * cone.order * (cone.order + 20));
  }
  return work;
}

double Pattern::loading_work() const {
  return 2 * system_.work() + 60 * static_cast<double>(products_.entries() + shape_.rows);
}

std::unique_ptr<SparseLdl> Pattern::borrow_factor() const {
  std::unique_ptr<SparseLdl> factor;
  if (const std::lock_guard lock(mutex_); !idle_factors_.empty()) {
    factor = std::move(idle_factors_.back());
    idle_factors_.pop_back();
  }
  return factor ? std::move(factor) : std::make_unique<SparseLdl>(system_, deadline_);
}

void Pattern::fill_factor(const Program& program, std::span<const double> weights, double penalty,
                          double* record) const {
  record[ConicLayout::penalty] = penalty;
  record[ConicLayout::restarts] = 1;
  std::vector<double> values;
  values.reserve(shape_.rows + program.curvature.entries() + program.rows.entries());
  values.assign(weights.begin(), weights.end());
  for (Index r = shape_.variables; r < shape_.rows; ++r) values[r] = -1 / weights[r];
  for_each_curvature(program,
                     [&](Index, Index, double value) { values.push_back(value / penalty); });
  values.insert(values.end(), program.rows.value.begin(), program.rows.value.end());
  std::unique_ptr<SparseLdl> ldl = borrow_factor();
  if (!ldl->factor(values)) {
    record[ConicLayout::penalty] = std::numeric_limits<double>::quiet_NaN();
    return;
  }
  const std::span<const double> factor = ldl->entries();
  std::ranges::transform(factor_source_, record + ConicLayout::factor,
                         [&](int e) { return factor[e]; });
  const std::span<const double> pivots = ldl->pivots();
  for (Index k = 0; k < shape_.rows; ++k)
    record[shape_.at.inverse_pivots + unknown_of_rank_[k]] = 1 / pivots[k];
  const std::lock_guard lock(mutex_);
  idle_factors_.push_back(std::move(ldl));
}

void Pattern::fill(const Program& program, std::span<const double> weights, const Iterate& start,
                   double* record, double* product_values) const {
  const ConicLayout& at = shape_.at;
  const Index n = shape_.variables;
  fill_factor(program, weights, start.penalty, record);
  std::ranges::copy(weights, record + at.weight);
  std::ranges::transform(weights, record + at.softness, [](double weight) { return 1 / weight; });
  std::ranges::copy(program.cost, record + at.cost);
  std::ranges::copy(program.row_lower, std::ranges::copy(program.lower, record + at.lower).out);
  std::ranges::copy(program.row_upper, std::ranges::copy(program.upper, record + at.upper).out);
  for (const kernels::ConeView& cone : cones_) {
    if (cone.kind != ConeKind::semidefinite) continue;
    for (Index i = 0; i < cone.order; ++i) record[cone.vectors + i * cone.order + i] = 1;
  }

  const std::span<double> x(record + at.primal, n);
  for (Index j = 0; j < n; ++j)
    x[j] = std::clamp(start.x.empty() ? 0 : start.x[j], program.lower[j], program.upper[j]);
  std::ranges::copy(start.y, record + at.dual);
  std::copy_n(weights.begin(), n, record + at.column_weight);
  for (Index i = 0; i < program.rows.count(); ++i) {
    record[at.primal + n + i] = program.rows.dot(i, x);
    program.rows.for_each_in_row(i, [&](Index j, double value) {
      record[at.column_weight + j] += weights[n + i] * value * value;
    });
  }
  fill_reach(program, record + at.reach);

  product_values = std::ranges::copy(program.rows.value, product_values).out;
  product_values = std::ranges::transform(transposed_source_, product_values, [&](int e) {
                     return program.rows.value[e];
                   }).out;
  std::ranges::copy(program.curvature.value, product_values);
}

}  // namespace quadbound::convex
