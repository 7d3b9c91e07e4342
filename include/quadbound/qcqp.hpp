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
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/conflict.hpp>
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

/// For an infeasible problem, a minimal set of rows and bounds that clash. Of the options, the
/// limits, the threads and the stop count.
QUADBOUND_API Conflict explain(const Problem& problem, const Options& options = {});

/// One page of static HTML about a result. A result of another problem is an InputError.
QUADBOUND_API std::string report(const Problem& problem, const Result& result);

/// Reads a .json, .lp, .mps, .qps, .qplib, .cbf or .nl file, gzipped or not. Where the file can be
/// read in more than one way, the choice is added to `warnings`. A polynomial of higher degree gets
/// further variables and constraints, after the file's own.
QUADBOUND_API Problem read(const std::filesystem::path& file,
                           std::vector<std::string>* warnings = nullptr);

/// New numbers for a problem of the same size. What is empty stays as it is, and a vector may be
/// one number for all.
struct Update {
  std::vector<double> q;  ///< the objective's
  std::optional<double> constant;
  std::vector<double> lower;
  std::vector<double> upper;
  /// One for each of `rows`, or for each of `constraints` and then each of `rows`.
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  Array Q;  ///< the objective's; its pattern may change too
  Array A;  ///< the linear terms of `rows`, or of all as above
};

/// It solves one problem again and again as its numbers change, each time from where the last solve
/// ended. Each result is proven as that of `solve` is. It serves one thread at a time.
class QUADBOUND_API Solver {
 public:
  /// It copies the problem.
  explicit Solver(const Problem& problem);
  Solver(Solver&& other) noexcept;
  Solver& operator=(Solver&& other) noexcept;
  ~Solver();

  /// A bad update is an InputError, and changes nothing.
  void update(const Update& changes);
  Result solve(const Options& options = {});

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// It returns a result for each problem. Those that differ only in costs, bounds and sides share
/// their analysis and their factors, or one batch on a GPU. The time limit is for all together.
QUADBOUND_API std::vector<Result> solve_many(std::span<const Problem> problems,
                                             const Options& options = {});

}  // namespace quadbound::qcqp
