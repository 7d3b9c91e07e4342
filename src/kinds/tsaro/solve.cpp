// The public entry points of tsaro.

#include "engine/search/running.hpp"
#include "engine/two_stage/planner.hpp"
#include "linalg/shape.hpp"

namespace quadbound::tsaro {
namespace {

Result run(const Problem& problem, const Options& options, Command command,
           const Solution* start = nullptr) try {
  const search::Frame frame(options, backend_as_in(options));
  const two_stage::PlanModel model = two_stage::validate(problem);
  if (start == nullptr) return plan(model, options, command, frame);
  require_values("start.z", start->z, model.decisions(), "one for each of d");
  return plan(model, options, command, frame, start->z);
} catch (const Overdue& overdue) {
  return {search::unbegun(overdue, Sense::min, options)};
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return run(problem, options, Command::solve);
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, options, Command::solve, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, options, Command::bound);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const two_stage::PlanModel model = two_stage::validate(problem);
  require_values("solution.z", solution.z, model.decisions(), "one for each of d");
  require_values("solution.u", solution.u, model.second.factors(), "one for each column of Q");
  const Options options{.device = "cpu"};
  return appraise(model, model, solution, {options, backend_as_in(options)});
}

}  // namespace quadbound::tsaro
