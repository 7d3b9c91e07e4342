#pragma once

/// Quadratically constrained quadratic programs, convex or not, with integers or without:
///
///     optimise  x'Qx + q'x + constant   subject to   lower <= x'Qx + q'x <= upper  for each
///
/// constraint, and to bounds on x. Quadratic forms have no factor 1/2, and a matrix that is not
/// symmetric stands for its symmetric part. A bound of 1e20 or more in size is no bound.

#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::qcqp {

struct Objective {
  Array Q;  ///< n x n; optional
  Array q;  ///< n; optional
  double constant = 0;
};

struct Constraint {
  Array Q;  ///< n x n; optional
  Array q;  ///< n; optional
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  std::string name;  ///< optional
};

/// Linear constraints as one matrix: lower <= Ax <= upper.
struct Rows {
  Array A;  ///< m x n; optional
  /// One for each row, one for all, or empty for none.
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<std::string> names;  ///< optional
};

/// The vector v = Ax + b lies in a cone.
struct Cone {
  enum class Type {
    second_order,  ///< v[0] is at least the length of the rest
    rotated,       ///< 2 v[0] v[1] is at least the squared length of the rest, and both are >= 0
    semidefinite,  ///< v is the lower triangle, row by row, of a positive semidefinite matrix
  };

  Type type = Type::second_order;
  Array A;  ///< m x n
  Array b;  ///< m; optional
};

/// A special ordered set. At most one of its variables is not zero, or for the type 2 at most two,
/// which are then neighbours in the order of the weights.
struct Sos {
  int type = 1;
  std::vector<std::int64_t> variables;
  std::vector<double> weights;  ///< optional; all different
  std::string name;             ///< optional
};

/// Where the variable `binary` has `value`, lower <= q'x <= upper.
struct Indicator {
  std::int64_t binary = 0;
  bool value = true;
  Array q;  ///< n
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  std::string name;  ///< optional
};

/// The variable `result` is a function of the `variables`.
struct General {
  enum class Type {
    abs,
    min,
    max,
    all,  ///< "and" of binary variables
    any,  ///< "or" of binary variables
  };

  Type type = Type::abs;
  std::int64_t result = 0;
  std::vector<std::int64_t> variables;
  std::optional<double> constant;  ///< a further operand of `min` or `max`
  std::string name;                ///< optional
};

struct Problem {
  Sense sense = Sense::min;
  Objective objective;
  std::vector<Constraint> constraints;
  /// One for each variable, one for all, or empty for none.
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<std::int64_t> integer;  ///< indices
  std::vector<std::string> names;     ///< optional
  Rows rows;                          ///< They follow `constraints` in Duals::rows.
  std::vector<Cone> cones;
  std::vector<Sos> sos;
  std::vector<Indicator> indicators;
  std::vector<General> general;
  std::vector<std::int64_t> semicontinuous;  ///< indices of variables that may also be 0
};

struct Solution {
  std::vector<double> x;
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// The best point and a proven bound, until the gap closes or a limit is reached.
///
/// Methods: "auto"; its searches one at a time, "lp-search" and "sdp-search"; Yin's "scobb"; points
/// alone, "sco"; bounds, "mccormick", "rlt", "sdp" and "secant"; one level of Options::hierarchy,
/// "bsos" and "sparse-bsos".
///
/// Throws InputError for a bad problem or option, and ResourceError for a missing device.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The same from a feasible point. Any other is an InputError.
QUADBOUND_API Result solve(const Problem& problem, const Options& options, const Solution& start);

/// One named bound, with no branching. "auto" is all that `solve` proves before it branches.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// Recomputes a solution's value and feasibility from the problem alone.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

/// Reads a .json, .lp, .mps, .qps, .qplib or .cbf file, gzipped or not. Where the file can be read
/// in more than one way, the choice is added to `warnings`.
QUADBOUND_API Problem read(const std::filesystem::path& file,
                           std::vector<std::string>* warnings = nullptr);

}  // namespace quadbound::qcqp
