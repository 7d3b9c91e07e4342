#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <quadbound/export.h>

namespace quadbound {

enum class Sense { min, max };

/// Why a solve ended. The optimum lies between `objective` and `bound` under every status.
enum class Status {
  optimal,   ///< `gap` or `abs_gap` is met
  feasible,  ///< the method ended with a point and an open gap
  bounded,   ///< a bound and no point
  infeasible,
  unbounded,
  time_limit,
  memory_limit,
  interrupted,
  numerical_failure,
};

QUADBOUND_API std::string_view to_string(Sense sense);
QUADBOUND_API std::string_view to_string(Status status);

/// The state of a running solve, in the problem's own sense and units.
struct Progress {
  std::int64_t nodes = 0;
  std::optional<double> objective;
  std::optional<double> bound;
  std::optional<double> gap;
  double seconds = 0;
};

/// The multipliers of a convex problem. Each is the derivative of the optimum, in the problem's own
/// sense, with respect to the side that is active.
struct Duals {
  std::vector<double> rows;
  std::vector<double> bounds;
  std::vector<std::string> row_names;  ///< empty unless some row has a name
  /// One list for each cone. A matrix has its lower triangle here, row by row.
  std::vector<std::vector<double>> cones;
};

/// What the result of every family holds beside its solution.
struct Summary {
  Status status = Status::numerical_failure;
  Sense sense = Sense::min;
  /// The value of the solution, recomputed from the problem.
  std::optional<double> objective;
  /// Proven, with rounding errors allowed for.
  std::optional<double> bound;
  /// |objective - bound| / max(|objective|, |bound|), and 0 where both are 0.
  std::optional<double> gap;
  /// False if `bound` holds only to a tolerance. A warning then says what is missing.
  bool certified = true;

  std::string method;
  /// The device that was used.
  std::string device;
  std::vector<std::string> warnings;
  /// Further figures that a method reports, by name.
  std::map<std::string, std::vector<double>> details;
  std::int64_t nodes = 0;
  double seconds = 0;
  /// The processes that shared the solve.
  int ranks = 1;
  /// The part of `seconds` in work that the CUDA back end runs on the device, on whichever back end
  /// it ran. The rest is the host's.
  double kernel_seconds = 0;
  /// For a convex "qcqp" without integers and for "conic", once the gap is closed.
  std::optional<Duals> duals;
  /// Up to 200 of the changes of the point and the bound. The last entry is the result's own.
  std::vector<Progress> trace = {};
  /// For an unbounded "qcqp" or "conic": from a feasible point, the objective improves without
  /// limit in this direction.
  std::vector<double> ray = {};
};

/// A solution, judged from the problem alone.
struct Evaluation {
  double objective = 0;
  /// The largest violation of a constraint, over max(1, |its right side|).
  double violation = 0;
};

}  // namespace quadbound
