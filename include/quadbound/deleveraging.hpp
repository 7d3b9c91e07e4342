#pragma once

/// Yin's two-period deleveraging problem. An investor sells y1 <= 0 now, and y2 <= 0 more if a
/// shock withdraws equity. Trading moves prices, and liabilities may be at most a multiple of
/// equity after each period. The expected final equity is maximised.

#include <array>
#include <filesystem>
#include <optional>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::deleveraging {

struct Problem {
  std::vector<double> holdings;
  std::vector<double> prices;
  /// Each is a vector for a diagonal, or a symmetric matrix for cross impact.
  Array temporary_impact;
  Array permanent_impact;
  double liabilities = 0;
  std::array<double, 2> max_leverage{};
  double shock = 0;
  double shock_probability = 0;
};

struct Solution {
  std::vector<double> y1;
  std::vector<double> y2;
  /// Only from `largest_shock`: the shock that these trades survive.
  std::optional<double> shock;
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// As qcqp::solve, with its methods and "cut-plane", the Lagrangian bound.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// Maximises the shock that can be survived, whatever the problem's own is. A negative optimum
/// means that the second limit cannot be met even without a shock.
QUADBOUND_API Result largest_shock(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// Recomputes a solution's feasibility, and its expected equity or else the shock that it survives.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::deleveraging
