#pragma once

/// Robust location and transport. Facilities are opened and sized first. Then the demand turns out
/// as `demand` + `shocks` u, for the worst ||u|| <= 1, and is met at the least cost of transport.

#include <filesystem>
#include <optional>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::location_transport {

struct Problem {
  std::vector<double> fixed_cost;     ///< m, for opening a facility
  std::vector<double> capacity_cost;  ///< m, for each unit
  std::vector<double> max_capacity;   ///< m
  Array transport_cost;               ///< m x n, for each unit
  std::vector<double> demand;         ///< n
  Array shocks;                       ///< n x r
  double norm = 2;                    ///< at least 1, or infinity

  /// With the norm infinity, u may also be held to Pu <= xi, and the sum of |u| to a budget.
  Array P = {};
  std::vector<double> xi = {};
  std::optional<double> budget = {};
};

struct Solution {
  std::vector<double> open;  ///< 0 or 1
  std::vector<double> capacity;
  std::vector<double> u;  ///< the worst case for these capacities
  /// It is false if a limit has cut the search for u short. The objective still holds for every u.
  bool is_worst_case = true;
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// As in tsaro, with its methods.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

/// `solve` from the plan of a solution. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::location_transport
