#pragma once

/// Two-stage adjustable robust optimisation:
///
///     minimise over Bz <= rho, z >= 0   the value
///     d'z + max over ||u|| <= 1 of min { c'x : Ax + Dz <= Qu + b0, x >= 0 }.

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::tsaro {

struct Problem {
  std::vector<double> d;  ///< l
  Array B;                ///< optional, with l columns
  std::vector<double> rho;
  std::vector<std::int64_t> integer;  ///< indices of z
  std::vector<double> c;              ///< n
  Array A;                            ///< m x n
  Array D;                            ///< m x l
  std::vector<double> b0;             ///< m
  Array Q;                            ///< m x r
  double norm = 2;                    ///< at least 1, or infinity

  /// With the norm infinity, u may also be held to Pu <= xi, and the sum of |u| to a budget.
  Array P = {};
  std::vector<double> xi = {};
  std::optional<double> budget = {};
};

struct Solution {
  std::vector<double> z;
  std::vector<double> u;  ///< the worst case for z
  /// It is false if a limit has cut the search for u short. The objective still holds for every u.
  bool is_worst_case = true;
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// Methods: "auto", "icp", "cp", and "single-lp" for the norm 1. The objective holds for every u:
/// it is above the value at the solution's u by at most about 1e-7 of its size, if that is the
/// worst case.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The bound of a z that need not be whole, from the scenarios that a local search finds.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` from the z of a solution. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// Finds the worst case for z again, which is a global search. The objective is infinite if some u
/// leaves no feasible x. A `u` that is falsely called the worst counts as a violation.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::tsaro
