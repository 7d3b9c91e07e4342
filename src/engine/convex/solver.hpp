#pragma once

// This is the one interface to the convex solvers. A batch of programs and their warm starts go in,
// and each program's point, multipliers or ray comes back. Only `bound` is a proven figure.

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/convex/program.hpp"
#include "engine/proof/dual_bound.hpp"

namespace quadbound::convex {

/// A basis holds Clp's status of each column and row. Rows beyond its end start as basic.
struct Basis {
  using Statuses = std::vector<unsigned char>;
  static constexpr unsigned char basic = 1;
  static constexpr unsigned char at_lower_bound = 3;
  /// Sifting has left this row out, or has left this column at its lower bound of zero.
  static constexpr unsigned char absent = 255;

  Statuses columns;
  Statuses rows;

  [[nodiscard]] double bytes() const { return static_cast<double>(columns.size() + rows.size()); }
};

/// An iterate is a warm start, or what a solver has reached. Each reads the parts it can use.
struct Iterate {
  Vector x;
  /// The multipliers of the bounds come first, then those of the rows. An upper side's is positive.
  Vector y;
  double penalty = 0;  ///< A first-order method chooses its own if this is 0.
  Basis basis;

  [[nodiscard]] double bytes() const {
    return basis.bytes() + sizeof(double) * static_cast<double>(x.size() + y.size());
  }
};

struct Result;
struct FaceResult;

struct Limits {
  Index iterations = 10'000;
  double tolerance = 1e-6;   ///< This limits the relative residuals and the relative gap.
  double target = infinity;  ///< A solve stops when its bound reaches this.
  /// It also stops when it can gain less than this share of its distance from the target.
  double give_up_share = 0;
  double absolute = 0;  ///< This gap is small enough, whatever the objective.
  /// If this is set, it has the last word on a result that meets the tolerances. The solve goes on
  /// to finer ones while it refuses. It may also be offered a rough certificate, whose outcome is
  /// `infeasible`. A caller that sets it proves its own bounds.
  std::function<bool(const Result&)> accepts;
};

enum class Outcome {
  optimal,
  target_reached,
  target_missed,
  infeasible,  ///< `y` is the certificate, and is verified if the bound is infinite.
  unbounded,   ///< The solver believes so. `x` is the ray, except from the simplex method.
  unfinished,  ///< A limit was reached, or the solver stalled.
  failed,      ///< The iterate is not finite.
};

/// Every subsolver returns this. The iterate is feasible only to its residuals, and may be empty.
struct Result : Iterate {
  Outcome outcome = Outcome::unfinished;
  proof::DualBound bound;  ///< This holds whatever the outcome.
  double objective = infinity;
  double dual_value = -infinity;
  double residual_gain = 0;  ///< The point may owe this much of its objective to its residuals.
  /// The point misses no row by more, in the engine's scaling or in ten of the program's units.
  double violation = infinity;
  Index first_row = 0;  ///< The rows' multipliers begin at this place in `y`.
  Index iterations = 0;
  bool is_first_order = false;
  std::shared_ptr<const FaceResult> on_face;  ///< This is set after a facial reduction.

  /// Prices are the rows' multipliers with an LP's sign: a lower side's is positive.
  [[nodiscard]] double price(Index row) const { return y.empty() ? 0 : -y[first_row + row]; }
  [[nodiscard]] Vector prices(Index rows) const {
    Vector all(rows);
    for (Index i = 0; i < rows; ++i) all[i] = price(i);
    return all;
  }
  void set_prices(Index variables, Values all) {
    first_row = variables;
    y.assign(variables, 0);
    for (const double its_price : all) y.push_back(-its_price);
  }
  /// It does the same, and gives the bounds what is left of the gradient at x.
  void take_prices(const Program& program, Values all) {
    set_prices(program.variables(), all);
    Vector reduced_costs = program.gradient_at(x);
    program.subtract_rows(all, reduced_costs);
    std::ranges::transform(reduced_costs, y.begin(), std::negate());
  }
};

/// A face has the program's variables and objective. Its dual has an interior where the program's
/// own has none, and so a bound is proved there.
struct FaceResult {
  std::shared_ptr<const Program> program;
  Result result;
  bool is_exact;  ///< No entry was rounded, and so every feasible point lies in the face's program.
};

class Solver {
 public:
  virtual ~Solver() = default;

  /// `starts` is empty, or has an iterate for each program. A lack of memory is a std::bad_alloc.
  virtual std::vector<Result> solve(std::span<const Program> programs,
                                    std::span<const Iterate> starts, const Limits& limits) = 0;
  Result solve_one(const Program& program, const Limits& limits, const Iterate& start = {}) {
    return std::move(solve({&program, 1}, {&start, 1}, limits).front());
  }

  /// All solves so far have taken this many nominal nanoseconds on one CPU core.
  [[nodiscard]] virtual double work() const = 0;
};

}  // namespace quadbound::convex
