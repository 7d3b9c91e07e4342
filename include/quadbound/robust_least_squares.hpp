#pragma once

/// Minimise the largest |(A + Delta)y - (b + delta)| over the matrices [Delta, delta] that are a
/// member of a norm's unit ball with each column times its radius.

#include <filesystem>
#include <string>
#include <vector>

#include <quadbound/options.hpp>
#include <quadbound/result.hpp>
#include <quadbound/uncertainty.hpp>

namespace quadbound::robust_least_squares {

struct Problem {
  Array A;
  std::vector<double> b;
  uncertainty::Norm norm = uncertainty::Norm::frobenius;
  std::vector<double> radius;  ///< one for all columns of A, or one for each
  double b_radius = 0;
  std::vector<std::string> names;  ///< of the columns; may be empty
};

struct Solution {
  std::vector<double> y;
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// Methods: "auto" is exact. "inner" and "outer" take the point from that approximation, and the
/// bound from the outer one. The objective is always the point's true worst case.
///
/// Throws InputError for a bad problem or option, and ResourceError for a missing device.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The same, since nothing branches.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::robust_least_squares
