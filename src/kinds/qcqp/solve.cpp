// These are the public entry points of qcqp.

#include "engine/global/solve.hpp"

#include "engine/proof/point.hpp"
#include "kinds/qcqp/validate.hpp"
#include "linalg/fields.hpp"

namespace quadbound::qcqp {

Result run(const Problem& problem, const Call& call, const Solution* start, const Model* checked) {
  const std::vector<Method> methods = general_methods(call.command);
  return Scaffold::solve<Result>(
      call, outline_of(problem.sense, methods), [&](Scaffold& scaffold, Result& result) {
        std::optional<Model> own;
        const Model& model = checked != nullptr ? *checked : own.emplace(validate(problem));
        if (start != nullptr)
          require_values("start", start->x, model.variables(), "one for each variable");
        result.solution.x =
            solve_model(scaffold, call.options,
                        {model, method_named(call.options.method, methods, call.command),
                         start != nullptr ? &start->x : nullptr});
      });
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, {options});
}

Result solve(const Problem& problem, const Options& options, const Solution& start) {
  const Model model = validate(problem);
  require_values("start", start.x, model.variables(), "one for each variable");
  require_feasible_start(proof::evaluate(model, start.x).violation);
  return run(problem, {options}, &start, &model);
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
