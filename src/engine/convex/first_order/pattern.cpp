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

Pattern::Pattern(const Program& sample, LinearSolve method, double memory, const Deadline& deadline)
    : system_(StepSystem::of(sample, method, memory, deadline)) {
  shape_.variables = sample.variables();
  shape_.rows = sample.variables() + sample.rows.count();
  system_->describe(shape_);
  lay_out(sample);
  deadline.poll();
  list_products(sample);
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
  at.size = ConicLayout::factor + system_->entries();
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
  at.gradients = take(shape_.gradient_steps > 0 ? rows + shape_.variables : 0);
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
  double work = system_->solving_work() + 6 * static_cast<double>(shape_.rows);
  for (const kernels::ConeView& cone : cones_) {
    if (cone.kind != ConeKind::semidefinite) continue;
    work += 0.5 * static_cast<double>(cone.order * cone.order * (cone.order + 20));
  }
  return work;
}

double Pattern::loading_work() const {
  return system_->filling_work() + 60 * static_cast<double>(products_.entries() + shape_.rows);
}

void Pattern::fill_factor(const Program& program, std::span<const double> weights, double penalty,
                          double* record) const {
  const bool is_sound = system_->fill(program, weights, penalty, record + ConicLayout::factor,
                                      record + shape_.at.inverse_pivots);
  record[ConicLayout::penalty] = is_sound ? penalty : std::numeric_limits<double>::quiet_NaN();
  record[ConicLayout::restarts] = 1;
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
  std::ranges::copy(column_weights(program, weights), record + at.column_weight);
  for (Index i = 0; i < program.rows.count(); ++i)
    record[at.primal + n + i] = program.rows.dot(i, x);
  fill_reach(program, record + at.reach);

  product_values = std::ranges::copy(program.rows.value, product_values).out;
  product_values = std::ranges::transform(transposed_source_, product_values, [&](int e) {
                     return program.rows.value[e];
                   }).out;
  std::ranges::copy(program.curvature.value, product_values);
}

}  // namespace quadbound::convex
