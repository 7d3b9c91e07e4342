#pragma once

/// Polynomial optimisation over a box. Functions are texts such as "x^2*y - 3*(x + 1)/2", made of
/// numbers, names, + - *, whole powers, brackets, and division by a number.

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::polynomial {

struct Variable {
  std::string name;
  double lower = 0;  ///< both must be finite
  double upper = 0;
};

struct Problem {
  Sense sense = Sense::min;
  std::vector<Variable> variables;
  std::string objective;
  std::vector<std::string> constraints;  ///< each with one of <=, >= and ==
  std::vector<std::int64_t> integer;     ///< indices of variables
};

struct Solution {
  std::vector<double> x;
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// The best point and a proven bound, until the gap closes or a limit is reached.
///
/// Methods: "auto", which raises the level and branches; one level of Options::hierarchy and a
/// point from its moments, "bsos" and "sparse-bsos"; points alone, "local".
///
/// Throws InputError for a bad problem or option, and ResourceError for a missing device.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// One named bound, with no branching. "auto" is all that `solve` proves before it branches.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// Recomputes a solution's value and feasibility from the texts alone.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::polynomial
