#pragma once

/// Worst-case linear optimisation:
///
///     maximise over ||u|| <= 1, Pu <= xi   the value   min { c'x : Ax <= Qu + b0, x >= 0 }.

#include <filesystem>
#include <optional>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::wclo {

struct Problem {
  std::vector<double> c;   ///< n
  Array A;                 ///< m x n
  std::vector<double> b0;  ///< m
  Array Q;                 ///< m x r
  double norm = 2;         ///< at least 1, or infinity
  Array P;                 ///< optional, and only with the norm infinity
  std::vector<double> xi;
  std::optional<double> budget = {};  ///< on the sum of |u|; only with the norm infinity
};

struct Solution {
  std::vector<double> u;
  std::vector<double> x;  ///< optimal for u
};

struct Result : Summary {
  /// Under Status::unbounded, `u` leaves no feasible x. Otherwise empty without an `objective`.
  Solution solution;
};

/// Methods: "auto", "vertices", "scobb", "fbb", "cone-search", and those of `bound`. An empty set
/// of u, or an inner value of minus infinity, is an InputError.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// Methods: "auto", "secant", "nlsdr", "sco-nlsdr", and "sco", which only finds a point.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` from the u of a solution. One that is not in the set is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// Solves the inner program at `u` again. Its value is infinite if it has no feasible point.
/// Otherwise an x that costs more counts as a violation.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::wclo
