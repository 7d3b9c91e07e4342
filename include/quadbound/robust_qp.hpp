#pragma once

/// Convex quadratic and conic-quadratic programs that must hold for every member of a set.

#include <filesystem>
#include <string>
#include <vector>

#include <quadbound/options.hpp>
#include <quadbound/result.hpp>
#include <quadbound/uncertainty.hpp>

namespace quadbound::robust_qp {

/// One of these, for the worst Delta in `uncertainty`. Absent fields are zero.
///
///     y'(Q + Delta)y     + (b + Delta a)'y   + c      concave uncertainty
///     |(A + Delta)y - r|^2 + (b + D Delta a)'y + c    convex uncertainty
///     (b + Delta)'y + c                               with neither Q nor A
///
/// Delta may have one more column, which is added to b beside Q, and to r beside A. Beside Q it may
/// also be that column alone. With neither, it may have one more row, which is added to c.
struct Function {
  Array Q;
  Array A;
  std::vector<double> r;
  bool root = false;  ///< takes the square root of the first term
  std::vector<double> b;
  double c = 0;
  uncertainty::Set uncertainty;
  std::vector<double> a;
  Array D;
};

/// Minimise the objective with each constraint at most 0, Ay <= b and Aeq y = beq.
struct Problem {
  Function objective;
  std::vector<Function> constraints;
  Array A;
  std::vector<double> b;
  Array Aeq;
  std::vector<double> beq;
  /// Empty for no bounds, one number for all variables, or one for each.
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<std::string> names;  ///< may be empty
};

struct Solution {
  std::vector<double> y;
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
  /// The worst Delta of the objective, and then of each constraint. It is absent for a certain
  /// function, and for convex uncertainty with no closed form.
  std::vector<Array> worst_cases;
};

/// Methods: "auto" is exact where it can be, and approximates the rest. "inner" and "outer"
/// approximate all convex uncertainty, and take the point from that side.
///
/// Throws InputError for a bad problem or option, and ResourceError for a missing device.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The same, since nothing branches.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// A worst case with no closed form counts as its inner approximation, which is no smaller.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::robust_qp
