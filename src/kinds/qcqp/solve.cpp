// The public entry points of qcqp.

#include "engine/global/solve.hpp"

#include "engine/proof/point.hpp"
#include "engine/search/running.hpp"
#include "kinds/qcqp/validate.hpp"
#include "linalg/shape.hpp"

namespace quadbound::qcqp {
namespace {

Evaluation evaluate_point(const Model& model, const char* place, const Point& x) {
  require_values(place, x, model.variables(), "one for each variable");
  return proof::evaluate(model, x);
}

Result run_problem(const Problem& problem, const Options& options, Command command,
                   const Point* start) try {
  const Deadline deadline(options.time_limit, options.stop);
  const Watch watch(deadline);
  const Model model = validate(problem);
  if (start != nullptr) require_values("start", *start, model.variables(), "one for each variable");
  return run({.model = model,
              .options = options,
              .deadline = deadline,
              .command = command,
              .start = start});
} catch (const Overdue& overdue) {
  return {search::unbegun(overdue, problem.sense, options)};
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return run_problem(problem, options, Command::solve, nullptr);
}

Result solve(const Problem& problem, const Options& options, const Solution& start) {
  search::require_feasible_start(evaluate_point(validate(problem), "start", start.x).violation);
  return solve_from(problem, start, options);
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run_problem(problem, options, Command::solve, &start.x);
}

Result bound(const Problem& problem, const Options& options) {
  return run_problem(problem, options, Command::bound, nullptr);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  return evaluate_point(validate(problem), "solution.x", solution.x);
}

}  // namespace quadbound::qcqp
