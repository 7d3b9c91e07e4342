// The family's public entry points.

#include "qcqp/solve.hpp"

#include <fmt/format.h>

#include "core/options.hpp"
#include "core/parallel.hpp"
#include "core/shape.hpp"
#include "proof/point.hpp"
#include "qcqp/local_search.hpp"
#include "qcqp/rounds.hpp"
#include "qcqp/unboundedness.hpp"
#include "qcqp/validate.hpp"
#include "tree/running.hpp"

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

  const Resources resources{*backend, request.deadline, resolve_threads(options.threads),
                            memory_budget(options)};
  const Presolved first(request.model, steps);
  Findings findings{{options, first.units(), request.deadline}};

  const auto transfer_point = [&](Archive& archive) {
    Point x = findings.best.empty() ? Point() : first.from_original(findings.best);
    archive.optional(x, request.model.variables());
    if (archive.is_reading()) findings.best = x.empty() ? x : first.to_original(x);
  };
  tree::run_resumably(
      [&] { run_in_rounds(request, method, resources, steps, first, findings); }, options,
      {request.command, [&] { return request.model.fingerprint(); }, transfer_point},
      findings.bracket, findings.summary);
  tree::name_device(*backend, !findings.has_used_backend, "this solve needs no batched relaxation",
                    findings.summary);

  Result result{std::move(findings.summary), {std::move(findings.best)}};
  result.method = method.name;
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  std::optional<Evaluation> point;
  if (!result.solution.x.empty()) point = proof::evaluate(request.model, result.solution.x);
  findings.bracket.conclude(point, result);
  if (!result.objective) result.solution.x.clear();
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
