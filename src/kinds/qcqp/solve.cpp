// These are the public entry points of qcqp.

#include "engine/global/solve.hpp"

#include "engine/proof/point.hpp"
#include "kinds/qcqp/checked.hpp"
#include "linalg/fields.hpp"

namespace quadbound::qcqp {

namespace {

/// The model is made inside the solve, whose time it is part of.
Result run_on(Sense sense, const std::function<const Model&()>& model_of, const Call& call,
              const Solution* start) {
  const std::vector<Method> methods = general_methods(call.command);
  return Scaffold::solve<Result>(
      call, outline_of(sense, methods), [&](Scaffold& scaffold, Result& result) {
        const Model& model = model_of();
        if (start != nullptr)
          require_values("start", start->x, model.variables(), "one for each variable");
        result.solution.x =
            solve_model(scaffold, call.options,
                        {.model = model,
                         .method = method_named(call.options.method, methods, call.command),
                         .start = start != nullptr ? &start->x : nullptr,
                         .wants_duals = true});
      });
}

}  // namespace

Result run(const Problem& problem, const Call& call, const Solution* start) {
  Model model;
  return run_on(
      problem.sense, [&]() -> const Model& { return model = validate(problem); }, call, start);
}

Result run(const Model& model, const Call& call, const Solution* start) {
  return run_on(
      model.sense, [&]() -> const Model& { return model; }, call, start);
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, {options});
}

Result solve(const Problem& problem, const Options& options, const Solution& start) {
  const Model model = validate(problem);
  require_values("start", start.x, model.variables(), "one for each variable");
  require_feasible_start(proof::evaluate(model, start.x).violation);
  return run(model, {options}, &start);
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, {options, Command::bound});
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  return evaluate(validate(problem), solution);
}

Evaluation evaluate(const Model& model, const Solution& solution) {
  require_values("solution.x", solution.x, model.variables(), "one for each variable");
  return proof::evaluate(model, solution.x);
}

}  // namespace quadbound::qcqp
