// These are the public entry points of qcqp.

#include "engine/global/solve.hpp"

#include "engine/proof/point.hpp"
#include "kinds/qcqp/checked.hpp"
#include "linalg/fields.hpp"

namespace quadbound::qcqp {

namespace {

/// A point is judged by the model's own variables, whatever the defined ones were in the solve.
Point solve_with_hints(Scaffold& scaffold, const Call& call, Request request, const Hints& hints) {
  const Model& model = request.model;
  Point start;
  if (hints.start != nullptr) {
    require_values("start", hints.start->x, model.own_variables(), "one for each variable");
    request.start = &(start = model.completed(hints.start->x));
  }
  if (!hints.guess.empty())
    request.guess = model.completed({hints.guess.begin(), hints.guess.end()});
  request.retained = hints.retained;
  if (model.defined > 0) {
    request.judge = [&](const Point& x, Summary&) {
      return proof::evaluate(model, model.completed(x));
    };
    request.violation_of = [&](const Point& x) {
      return proof::evaluate(model, model.completed(x)).violation;
    };
  }
  return solve_model(scaffold, call.options, request);
}

void drop_defined(const Model& model, Result& result) {
  const auto shorten = [&](auto& list) {
    if (!list.empty()) list.resize(list.size() - model.defined);
  };
  shorten(result.solution.x);
  shorten(result.ray);
  if (!result.duals) return;
  shorten(result.duals->rows);
  shorten(result.duals->bounds);
  shorten(result.duals->row_names);
}

/// The model is made inside the solve, whose time it is part of.
Result run_on(Sense sense, const std::function<const Model&()>& model_of, const Call& call,
              const Hints& hints) {
  const std::vector<Method> methods = general_methods(call.command);
  return Scaffold::solve<Result>(
      call, outline_of(sense, methods), [&](Scaffold& scaffold, Result& result) {
        const Model& model = model_of();
        result.solution.x =
            solve_with_hints(scaffold, call,
                             {.model = model,
                              .method = method_named(call.options.method, methods, call.command),
                              .is_the_users = true},
                             hints);
        drop_defined(model, result);
      });
}

}  // namespace

Result run(const Problem& problem, const Call& call, const Solution* start) {
  Model model;
  return run_on(problem.sense, [&]() -> const Model& { return model = validate(problem); }, call,
                {start});
}

Result run(const Model& model, const Call& call, const Hints& hints) {
  return run_on(
      model.sense, [&]() -> const Model& { return model; }, call, hints);
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, {options});
}

Result solve(const Problem& problem, const Options& options, const Solution& start) {
  const Model model = validate(problem);
  require_values("start", start.x, model.variables(), "one for each variable");
  require_feasible_start(proof::evaluate(model, start.x).violation);
  return run(model, {options}, {&start});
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
  require_values("solution.x", solution.x, model.own_variables(), "one for each variable");
  return proof::evaluate(model, model.completed(solution.x));
}

}  // namespace quadbound::qcqp
