#include "engine/convex/first_order/scaled_batch.hpp"

#include "engine/convex/first_order/halpern.hpp"

namespace quadbound::convex {
namespace {

constexpr double usual_round = 40;     // A report costs about three steps.
constexpr double longest_round = 2e9;  // A GPU cannot be stopped within a round of this work.

}  // namespace

ScaledBatch::ScaledBatch(std::span<const Program* const> programs, std::span<const Iterate> starts,
                         const Deadline& deadline)
    : first_(*programs[0], {*programs[0], Equilibration::Finish::by_sums, deadline}),
      squares_(first_.variables()) {
  const Index n = first_.variables();
  const Index m = first_.rows.count();
  const Index members = std::ssize(programs);
  split_curvature();
  const auto interleave = [&](Vector& all, Index items, const auto& entry) {
    deadline.poll(8 * static_cast<double>(items * members));
    all.resize(items * members);
    for (Index item = 0; item < items; ++item) {
      for (Index k = 0; k < members; ++k) all[item * members + k] = entry(item, k);
    }
  };
  const Vector& units = first_.variable_units;
  const Vector& factors = first_.row_factors;
  interleave(all_.cost, n,
             [&](Index j, Index k) { return programs[k]->cost[j] * units[j] / objective_unit(); });
  interleave(all_.lower, n, [&](Index j, Index k) { return programs[k]->lower[j] / units[j]; });
  interleave(all_.upper, n, [&](Index j, Index k) { return programs[k]->upper[j] / units[j]; });
  interleave(all_.row_lower, m,
             [&](Index i, Index k) { return programs[k]->row_lower[i] * factors[i]; });
  interleave(all_.row_upper, m,
             [&](Index i, Index k) { return programs[k]->row_upper[i] * factors[i]; });
  interleave(x_, n, [&](Index j, Index k) {
    const double start = starts.empty() || starts[k].x.empty() ? 0 : starts[k].x[j];
    return std::min(std::max(start, programs[k]->lower[j]), programs[k]->upper[j]) / units[j];
  });
  interleave(y_, m, [&](Index i, Index k) {
    const bool has_start = !starts.empty() && std::ssize(starts[k].y) == n + m;
    return has_start ? -starts[k].y[n + i] / factors[i] / objective_unit() : 0;
  });
  // A violation counts both in these units and, a tenth as much, in the program's.
  for (Index i = 0; i < m; ++i) {
    const double side = std::min(std::abs(first_.row_lower[i]), std::abs(first_.row_upper[i]));
    row_weights_.push_back(std::max(1.0, 0.1 / std::max(factors[i], side)));
  }
  std::vector<kernels::ConeView> cones;
  first_.for_each_cone([&](const Cone& cone, Index row) {
    cones.push_back({cone.kind, cone.order, row});
  });
  const double work = HalpernSolver::step_work(first_);
  const double length =
      std::clamp(longest_round / work / static_cast<double>(members), 2.0, usual_round);
  problems_ = {members,
               static_cast<Index>(length),
               &first_.rows,
               [this, n] { return first_.rows.transposed(n); },
               &coupled_,
               std::move(cones),
               squares_,
               row_weights_,
               all_.cost,
               all_.lower,
               all_.upper,
               all_.row_lower,
               all_.row_upper,
               x_,
               y_,
               work};
  for (Vector* copied :
       {&first_.cost, &first_.lower, &first_.upper, &first_.row_lower, &first_.row_upper})
    *copied = Vector();
}

/// A variable that is in no product with another has its square taken exactly.
void ScaledBatch::split_curvature() {
  const SparseRows curvature = std::exchange(first_.curvature, {});
  for (Index j = 0; j < curvature.count(); ++j) {
    const bool is_alone = curvature.start[j + 1] - curvature.start[j] == 1;
    curvature.for_each_in_row(j, [&](Index k, double entry) {
      if (is_alone && k == j) {
        squares_[j] = entry;
      } else {
        coupled_.add(k, entry);
      }
    });
    coupled_.end_row();
  }
}

double ScaledBatch::natural_step(Index member) const {
  double costs = 0;
  double sides = 0;
  for (Index e = member; e < std::ssize(all_.cost); e += problems_.members)
    costs += all_.cost[e] * all_.cost[e];
  for (Index e = member; e < std::ssize(all_.row_lower); e += problems_.members) {
    const double side = std::min(std::abs(all_.row_lower[e]), std::abs(all_.row_upper[e]));
    if (side < 1e4) sides += side * side;
  }
  return std::sqrt((1 + sides) / (1 + costs));
}

std::optional<double> ScaledBatch::balanced_step(Values of_point, Values of_prices) const {
  const auto length = [](Values move, Values units) {
    double squares = 0;
    for (std::size_t k = 0; k < move.size(); ++k) squares += std::pow(move[k] / units[k], 2);
    return std::sqrt(squares);
  };
  const double step = objective_unit() * length(of_point, first_.variable_units) /
                      length(of_prices, first_.row_factors);
  return std::isnormal(step) ? std::optional(step) : std::nullopt;
}

Vector ScaledBatch::point_of(Values all, Index member) const {
  Vector x = first_.variable_units;
  for (Index j = 0; j < std::ssize(x); ++j) x[j] *= all[j * problems_.members + member];
  return x;
}

Vector ScaledBatch::prices_of(Values all, Index member) const {
  Vector prices = first_.row_factors;
  for (Index i = 0; i < std::ssize(prices); ++i)
    prices[i] *= objective_unit() * all[i * problems_.members + member];
  return prices;
}

}  // namespace quadbound::convex
