#include "engine/convex/first_order/step_system.hpp"

#include <algorithm>
#include <mutex>
#include <new>
#include <numeric>

#include "linalg/sparse_ldl.hpp"

namespace quadbound::convex {
namespace {

LdlPattern system_of(const Program& program, const Deadline& deadline) {
  std::vector<Position> positions(program.variables() + program.rows.count());
  const Index order = std::ssize(positions);
  for (Index r = 0; r < order; ++r) positions[r] = {r, r};
  for_each_coefficient(program, [&](Index i, Index j, double) { positions.push_back({i, j}); });
  return {order, positions, deadline, Padding::forbidden};
}

class FactoredSystem final : public StepSystem {
 public:
  FactoredSystem(const Program& sample, double memory, const Deadline& deadline)
      : deadline_(deadline), system_(system_of(sample, deadline)) {
    // An entry has a few copies of its value, and its indices.
    constexpr double bytes_per_entry = 64;
    if (bytes_per_entry * system_.factor_entries() > memory) throw std::bad_alloc();
    schedule_sweeps(sample.variables() + sample.rows.count());
  }

  [[nodiscard]] Index entries() const override { return std::ssize(factor_source_); }
  [[nodiscard]] double solving_work() const override { return 1.5 * system_.factor_entries(); }
  [[nodiscard]] double filling_work() const override { return 2 * system_.work(); }

  bool fill(const Program& program, std::span<const double> weights, double penalty,
            double* entries, double* inverse_pivots) const override {
    const Index order = std::ssize(weights);
    std::vector<double> values;
    values.reserve(order + program.curvature.entries() + program.rows.entries());
    values.assign(weights.begin(), weights.end());
    for (Index r = program.variables(); r < order; ++r) values[r] = -1 / weights[r];
    for_each_curvature(program,
                       [&](Index, Index, double value) { values.push_back(value / penalty); });
    values.insert(values.end(), program.rows.value.begin(), program.rows.value.end());
    std::unique_ptr<SparseLdl> ldl = borrow_factor();
    if (!ldl->factor(values)) return false;
    const std::span<const double> factor = ldl->entries();
    std::ranges::transform(factor_source_, entries, [&](int e) { return factor[e]; });
    const std::span<const double> pivots = ldl->pivots();
    for (Index k = 0; k < order; ++k) inverse_pivots[unknown_of_rank_[k]] = 1 / pivots[k];
    const std::lock_guard lock(mutex_);
    idle_factors_.push_back(std::move(ldl));
    return true;
  }

 private:
  void schedule_sweeps(Index order) {
    const SparseRows columns = system_.columns(deadline_);

    // Unknowns are numbered by their height in the elimination tree.
    SparseRows heights;
    std::vector<Index> height(order);
    for (Index k = 0; k < order; ++k) {
      columns.for_each_in_row(
          k, [&](Index i, double) { height[i] = std::max(height[i], height[k] + 1); });
      heights.add(height[k], 0);
      heights.end_row();
    }
    const SparseRows levels = heights.transposed(std::ranges::max(height) + 1);
    level_start_ = levels.start;
    unknown_of_rank_.resize(order);
    for (int u = 0; u < order; ++u) unknown_of_rank_[levels.column[u]] = u;
    for (const int rank : system_.rank()) unknown_of_row_.push_back(unknown_of_rank_[rank]);

    SparseRows places;
    for (const int rank : levels.column) {
      deadline_.poll();
      for (int e = columns.start[rank]; e < columns.start[rank + 1]; ++e) {
        places.add(unknown_of_rank_[columns.column[e]], static_cast<double>(places.entries()));
        factor_source_.push_back(static_cast<int>(columns.value[e]));
      }
      places.end_row();
    }
    backward_ = SweepArrays(places);
    forward_ = SweepArrays(places.transposed(order));
  }

  [[nodiscard]] std::unique_ptr<SparseLdl> borrow_factor() const {
    std::unique_ptr<SparseLdl> factor;
    if (const std::lock_guard lock(mutex_); !idle_factors_.empty()) {
      factor = std::move(idle_factors_.back());
      idle_factors_.pop_back();
    }
    return factor ? std::move(factor) : std::make_unique<SparseLdl>(system_, deadline_);
  }

  const Deadline& deadline_;
  LdlPattern system_;
  std::vector<int> unknown_of_rank_;
  std::vector<int> factor_source_;  // It has each record entry's place in SparseLdl's factor.
  mutable std::mutex mutex_;
  // They are analysed once, and serve any member.
  mutable std::vector<std::unique_ptr<SparseLdl>> idle_factors_;
};

/// The entries are those of A. The forward sweep multiplies by A, and the backward one by A'.
class GradientSystem final : public StepSystem {
 public:
  explicit GradientSystem(const Program& sample) {
    constexpr int long_row = 256;  // It has a level to itself, so that a team shares it.
    const Index n = sample.variables();
    const Index order = n + sample.rows.count();
    gradient_steps_ = 2;  // One leaves ADMM crawling, and more save no iterations.
    unknown_of_row_.resize(order);
    std::iota(unknown_of_row_.begin(), unknown_of_row_.end(), 0);
    SparseRows places = sample.rows;
    places.start.insert(places.start.begin(), n, 0);
    std::iota(places.value.begin(), places.value.end(), 0.0);
    forward_ = SweepArrays(places);
    backward_ = SweepArrays(places.transposed(order));

    const auto is_long = [&](Index u) { return places.start[u + 1] - places.start[u] > long_row; };
    level_start_ = {0};
    for (Index u = n; u <= order; ++u) {
      if (u == n || u == order || is_long(u) || is_long(u - 1))
        level_start_.push_back(static_cast<int>(u));
    }
  }

  [[nodiscard]] Index entries() const override { return std::ssize(forward_.entry); }
  [[nodiscard]] double solving_work() const override {
    return (2 * gradient_steps_ + 1) * static_cast<double>(entries() + std::ssize(unknown_of_row_));
  }
  [[nodiscard]] double filling_work() const override { return 0; }

  bool fill(const Program& program, std::span<const double> weights, double /*penalty*/,
            double* entries, double* inverse_pivots) const override {
    std::ranges::copy(program.rows.value, entries);
    std::ranges::transform(column_weights(program, weights), inverse_pivots,
                           [](double weight) { return 1 / weight; });
    return true;
  }
};

}  // namespace

std::unique_ptr<StepSystem> StepSystem::of(const Program& sample, LinearSolve method, double memory,
                                           const Deadline& deadline) {
  if (method == LinearSolve::by_gradients) return std::make_unique<GradientSystem>(sample);
  return std::make_unique<FactoredSystem>(sample, memory, deadline);
}

void StepSystem::describe(kernels::ConicShape& shape) const {
  shape.unknown_of_row = unknown_of_row_.data();
  shape.levels = std::ssize(level_start_) - 1;
  shape.level_start = level_start_.data();
  shape.forward = forward_.view();
  shape.backward = backward_.view();
  shape.gradient_steps = gradient_steps_;
}

std::vector<double> column_weights(const Program& program, std::span<const double> weights) {
  const Index n = program.variables();
  std::vector<double> sums(weights.begin(), weights.begin() + n);
  for (Index i = 0; i < program.rows.count(); ++i) {
    program.rows.for_each_in_row(
        i, [&](Index j, double value) { sums[j] += weights[n + i] * value * value; });
  }
  return sums;
}

}  // namespace quadbound::convex
