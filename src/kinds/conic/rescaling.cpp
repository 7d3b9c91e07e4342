#include <algorithm>
#include <map>
#include <tuple>

#include "engine/convex/simplex/balancing.hpp"
#include "kinds/conic/model.hpp"
#include "kinds/conic/rounds.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::semidefinite {
namespace {

constexpr int fitting_sweeps = 100;
/// The matrices of the variables decide their units. F_0 and the costs may hold large numbers that
/// say nothing, and so count less.
constexpr double side_weight = 0.1;
constexpr double cost_weight = 0.01;
/// In a closeup the objective's size decides, and the costs pass it on to the variables.
constexpr double size_weight = 100;
constexpr double closeup_cost_weight = 0.9;
constexpr double closeup_reach = 16;  // The objective's unit is this many times the size.
/// A closeup leaves out a constraint that is this many units away.
constexpr double farthest_side = 1e4;
/// An entry of F_0 that cancels to this share of its terms is the solver's noise.
constexpr double side_noise = 1e-9;
constexpr double outlier_digits = 7;        // This is in binary digits.
constexpr double over_relaxation = 1.7;     // It speeds up Gauss and Seidel's method.
constexpr double settled_logarithm = 0.01;  // The factors are rounded to powers of two anyway.

/// The sum of the logarithm and of the three unknowns should be zero. An unknown of -1 is absent.
struct Observation {
  double logarithm;
  double weight;
  std::array<Index, 3> unknowns;

  [[nodiscard]] double residual_at(const Vector& logs) const {
    double residual = logarithm;
    for (const Index k : unknowns) residual += k >= 0 ? logs[k] : 0;
    return residual;
  }
};

/// It uses Gauss and Seidel's method on the least squares.
Vector fit_logarithms(const std::vector<Observation>& observations, Index count,
                      const Deadline& deadline) {
  std::vector<std::vector<const Observation*>> uses(count);
  for (const Observation& observation : observations) {
    for (const Index k : observation.unknowns) {
      if (k >= 0) uses[k].push_back(&observation);
    }
  }
  Vector logs(count);
  for (int sweep = 0; sweep < fitting_sweeps; ++sweep) {
    deadline.poll();
    double largest_step = 0;
    for (Index k = 0; k < count; ++k) {
      double slope = 0;
      double curvature = 0;
      for (const Observation* use : uses[k]) {
        slope += use->weight * use->residual_at(logs);
        curvature += use->weight * static_cast<double>(std::ranges::count(use->unknowns, k));
      }
      const double step = curvature > 0 ? over_relaxation * slope / curvature : 0;
      logs[k] -= step;
      largest_step = std::max(largest_step, std::abs(step));
    }
    if (largest_step < settled_logarithm) break;
  }
  return logs;
}

/// It brings each diagonal entry's largest number to about 1, and drops a row that is far slack.
void balance_diagonals(Problem& problem) {
  std::vector<Vector> slopes;
  for (const Index order : problem.blocks) slopes.emplace_back(std::abs(order));
  std::vector<Vector> slacks = slopes;
  for (const auto& [matrix, block, row, column, value] : problem.entries) {
    if (row == column && matrix == 0) slacks[block][row] = -value;
    if (row == column && matrix > 0)
      slopes[block][row] = std::max(slopes[block][row], std::abs(value));
  }
  const auto is_far = [&](Index block, Index row) {
    return slacks[block][row] > farthest_side * slopes[block][row];
  };
  std::erase_if(problem.entries, [&](const Entry& entry) {
    return entry.matrix > 0 && is_diagonal(problem.blocks[entry.block]) &&
           is_far(entry.block, entry.row);
  });
  for (Entry& entry : problem.entries) {
    for (const Index i : {entry.row, entry.column}) {
      const double size = std::max(std::abs(slacks[entry.block][i]), slopes[entry.block][i]);
      entry.value *= lp::balancing_factor(std::sqrt(size));
    }
  }
}

}  // namespace

Rescaled::Rescaled(const Problem& original, Vector its_origin, double size,
                   const Deadline& deadline)
    : problem{original.c, original.blocks}, origin(std::move(its_origin)) {
  const Index n = std::ssize(original.c);
  struct Side {
    AccurateSum sum;
    double size = 0;
    bool is_moved = false;
  };
  std::map<std::tuple<Index, Index, Index>, Side> sides;
  for (const Entry& entry : original.entries) {
    if (entry.value == 0) continue;
    const double factor = entry.matrix == 0 ? 1 : -origin[entry.matrix - 1];
    if (entry.matrix > 0) problem.entries.push_back(entry);
    const auto [row, column] = std::minmax(entry.row, entry.column);
    Side& side = sides[{entry.block, row, column}];
    side.sum.add_product(factor, entry.value);
    side.size += std::abs(factor * entry.value);
    side.is_moved = side.is_moved || entry.matrix > 0;
  }

  // The unknowns are the variables' units, the objective's, and the blocks' diagonals.
  std::vector<Index> first{n + 1};
  for (const Index order : original.blocks) first.push_back(first.back() + std::abs(order));
  const auto unknowns_of = [&](const Entry& entry) {
    return std::array{entry.matrix - 1, first[entry.block] + entry.row,
                      first[entry.block] + entry.column};
  };
  std::vector<Observation> observations;
  for (const Entry& entry : problem.entries)
    observations.push_back({std::logb(entry.value), 1, unknowns_of(entry)});
  for (const auto& [cell, side] : sides) {
    if (side.size == 0) continue;
    const auto [block, row, column] = cell;
    const Entry& entry =
        problem.entries.emplace_back(Entry{0, block, row, column, side.sum.value()});
    if (std::abs(entry.value) > side_noise * side.size && (size == 0 || !side.is_moved))
      observations.push_back({std::logb(entry.value), side_weight, unknowns_of(entry)});
  }
  for (Index j = 0; j < n; ++j) {
    if (original.c[j] != 0)
      observations.push_back(
          {std::logb(original.c[j]), size > 0 ? closeup_cost_weight : cost_weight, {j, n, -1}});
  }
  if (size > 0) observations.push_back({std::logb(closeup_reach * size), size_weight, {n, -1, -1}});

  Vector factors = fit_logarithms(observations, first.back(), deadline);
  // A huge bound or a penalty is far above the first fit, and is left out of the second.
  const auto is_outlier = [&](const Observation& observation) {
    return observation.weight < 1 && observation.residual_at(factors) > outlier_digits;
  };
  if (std::erase_if(observations, is_outlier) > 0)
    factors = fit_logarithms(observations, first.back(), deadline);
  for (double& factor : factors) factor = std::exp2(std::round(std::clamp(factor, -200.0, 200.0)));
  for (Entry& entry : problem.entries) {
    for (const Index k : unknowns_of(entry)) entry.value *= k >= 0 ? factors[k] : 1;
  }
  if (size > 0) balance_diagonals(problem);
  units.assign(factors.begin(), factors.begin() + n);
  objective_unit = 1 / factors[n];
  objective_offset = accurate_dot(original.c, origin);
  for (Index j = 0; j < n; ++j) problem.c[j] *= units[j] / objective_unit;
}

Vector Rescaled::to_original(Vector t) const {
  for (std::size_t j = 0; j < t.size(); ++j) t[j] = origin[j] + units[j] * t[j];
  return t;
}

Problem rays_of(const Problem& problem) {
  Problem rays{Vector(problem.c.size()), problem.blocks, problem.entries};
  std::erase_if(rays.entries, [](const Entry& entry) { return entry.matrix == 0; });
  const Index block = std::ssize(rays.blocks);
  rays.blocks.push_back(-1);
  rays.entries.push_back({0, block, 0, 0, 1});
  for (Index j = 0; j < std::ssize(problem.c); ++j)
    rays.entries.push_back({j + 1, block, 0, 0, -problem.c[j]});
  return rays;
}

}  // namespace quadbound::semidefinite
