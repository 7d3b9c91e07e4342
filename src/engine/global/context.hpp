#pragma once

#include <functional>

#include "engine/global/dominance.hpp"
#include "engine/global/model.hpp"
#include "engine/global/presolve.hpp"
#include "engine/proof/linearisation.hpp"
#include "engine/solve/context.hpp"

namespace quadbound::qcqp {

/// This is a feasible point, or none.
struct Candidate {
  Point x;
  double value = infinity;
  Point original;  ///< This is x in the user's units, where it has been judged.
  /// If not, it is only nearly feasible, and a repair may change its value.
  bool is_harmless = true;

  void keep_better(Candidate other) {
    if (other.value < value) *this = std::move(other);
  }
};

/// These findings outlast a change of coordinates.
struct Findings {
  Point best;  ///< It has the bracket's value, and is in the user's units.
  /// This says whether a region was left out as empty on evidence that holds only to a tolerance.
  bool has_doubtful_pruning = false;
  /// This says whether a direction was found that is a ray to a tolerance, but not exactly.
  bool has_near_ray = false;
  /// A convex solve that has ended the work may have judged `best` already.
  std::optional<Evaluation> last_evaluation;
  Point ray;                   ///< It is in the user's units, once it is verified.
  std::optional<Duals> duals;  ///< A convex engine has found these at its optimum.
};

/// This is one model in one set of coordinates: what the methods work with. Several threads may use
/// its const members at once.
struct Context : SolveContext {
  Context(const SolveContext& solve, const Presolved& solved, Findings& found);

  /// It rounds the integers, and keeps the point if it is feasible in the solver's units and in the
  /// user's. Entries beyond the model's variables are dropped.
  [[nodiscard]] Candidate assess(Point x) const;
  /// It does the same for a point that a relaxation has brought near to its rows, and repairs it.
  [[nodiscard]] Candidate mended(Point x, double& work) const;
  /// It makes the candidate fit to report, or drops it. One that is not the best stays as it is.
  [[nodiscard]] Candidate repaired(Candidate candidate) const;
  void offer(Candidate candidate);
  /// It keeps the point as `attempt` if it is the nearest to being feasible so far.
  void note_attempt(Point x);

  /// It shrinks the box by the steps that need no relaxation. If an optimal point in it is cheaper
  /// than the ceiling, one stays in it. It returns false if nothing is left.
  bool shrink(Box& region, double ceiling, Index changed = -1) const;
  /// It does the same for `box`, below the incumbent. It returns false if that has ended the solve.
  bool shrink_root();

  /// Records that a bound rests on multipliers that are feasible only to a tolerance.
  void note_residual(double dual_residual) {
    summary.certified = summary.certified && dual_residual == 0;
  }
  /// It does the same for a step that removes points, so that it cannot prove the model infeasible.
  void note_pruning_residual(double dual_residual) {
    note_residual(dual_residual);
    findings.has_doubtful_pruning = findings.has_doubtful_pruning || dual_residual > 0;
  }

  const Presolved& presolved;
  const Model& model;
  const Steps steps;
  const Convexity convexity;
  const Propagation propagation;
  const Dominance dominance;
  const BarrierSolver barrier;
  const std::vector<VariableTerms> objective_terms;
  const proof::PointStandard standard;

  std::function<double(const Point&)> violation_of;
  /// If it is set, it says whether the method would be run again in finer coordinates if it ended
  /// now.
  std::function<bool()> has_finer_round;
  Findings& findings;
  Box box;          ///< It holds an optimal point, unless the incumbent is one.
  Point incumbent;  ///< It is empty until a point is offered.
  Point witness;    ///< An audit checks each step against this point, if it is not empty.
  Point attempt;    ///< A local solve has ended here without a feasible point, if it is not empty.

 private:
  // These take a point in the user's units. The value is the bracket's.
  [[nodiscard]] double value_of(const Point& original) const;
  [[nodiscard]] bool suits_caller(const Point& original) const;
  [[nodiscard]] bool gains_only_rounding(const Candidate& candidate) const;
};

}  // namespace quadbound::qcqp
