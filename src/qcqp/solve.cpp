// The family's public entry points.

#include "qcqp/solve.hpp"

#include <fmt/format.h>

#include "core/options.hpp"
#include "core/parallel.hpp"
#include "core/shape.hpp"
#include "qcqp/local_search.hpp"
#include "qcqp/unboundedness.hpp"
#include "qcqp/validate.hpp"
#include "tree/running.hpp"

namespace quadbound::qcqp {
namespace {

Evaluation evaluate_point(const Model& model, const char* place, const Point& x) {
  require_values(place, x, model.variables(), "one for each variable");
  return model.evaluate(x);
}

/// A start may be feasible only to the user's tolerance, which is wider than the solver's own.
void offer_start(const Point& start, Context& context) {
  const Point x = context.presolved.from_original(start);
  context.offer(context.assess(x));
  polish_all(context, {x}, in_place);
}

void run_method(const Method& method, const Request& request, Context& context) {
  const tree::Subject subject{
      request.command, [&] { return request.model.fingerprint(); },
      [&](Archive& archive) { archive.optional(context.incumbent, context.model.variables()); }};
  const auto run_from_start = [&] {
    const Point* const start = request.start;
    if (start != nullptr &&
        tree::accepts_start(request.model.evaluate(*start).violation, context.summary))
      offer_start(*start, context);
    method.run(context);
  };
  tree::run_resumably(run_from_start, request.options, subject, context.bracket, context.summary);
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
  return {tree::unbegun(overdue, problem.sense, options)};
}

}  // namespace

Steps Steps::as_in(const Options& options) {
  require_steps(options, {"objective-folding", "propagation", "dominance", "obbt", "reduced-costs",
                          "rlt", "triangles"});
  return {.objective_folding = keeps(options, "objective-folding"),
          .propagation = keeps(options, "propagation"),
          .dominance = keeps(options, "dominance"),
          .obbt = keeps(options, "obbt"),
          .reduced_costs = keeps(options, "reduced-costs"),
          .rlt = keeps(options, "rlt"),
          .triangles = keeps(options, "triangles")};
}

Result run(const Request& request) {
  const Options& options = request.options;
  quadbound::validate(options);
  const Method method = method_named(options.method, request.methods, request.command);
  const Steps steps = Steps::as_in(options);
  std::vector<std::string> warnings = warnings_about(request.model);
  const std::unique_ptr<Backend> backend = request.open(warnings);

  const Presolved presolved(request.model, steps);
  Context context(
      {*backend, request.deadline, resolve_threads(options.threads), memory_budget(options)},
      presolved, steps, options);
  context.violation_of = request.violation_of;
  run_method(method, request, context);
  warn_of_infinite_bounds(context);
  tree::name_device(*backend, !context.has_used_backend, "this solve needs no batched relaxation",
                    context.summary);

  Result result{std::move(context.summary), {}};
  result.method = method.name;
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  std::optional<double> objective;
  if (!context.incumbent.empty()) {
    result.solution.x = presolved.to_original(context.incumbent);
    objective = request.model.objective(result.solution.x);
  }
  context.bracket.conclude(objective, result);
  if (!result.objective) result.solution.x.clear();
  if (!result.bound && result.status != Status::infeasible) result.certified = true;
  return result;
}

Result solve(const Problem& problem, const Options& options) {
  return run_problem(problem, options, Command::solve, nullptr);
}

Result solve(const Problem& problem, const Options& options, const Solution& start) {
  tree::require_feasible_start(evaluate_point(validate(problem), "start", start.x).violation);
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
