// The public entry points of tsaro.

#include "engine/two_stage/planner.hpp"
#include "linalg/shape.hpp"

namespace quadbound::tsaro {
namespace {

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr) {
  return Scaffold::solve<Result>(
      call, two_stage::outline(), [&](Scaffold& scaffold, Result& result) {
        const two_stage::PlanModel model = two_stage::validate(problem);
        if (start != nullptr)
          require_values("start.z", start->z, model.decisions(), "one for each of d");
        result.solution = plan(scaffold, call, model, start != nullptr ? start->z : Values());
      });
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return run(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, {options, Command::bound});
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const two_stage::PlanModel model = two_stage::validate(problem);
  require_values("solution.z", solution.z, model.decisions(), "one for each of d");
  require_values("solution.u", solution.u, model.second.factors(), "one for each column of Q");
  return appraise(model, model, solution);
}

}  // namespace quadbound::tsaro
