// The family's public entry points.

#include "kinds/mean_risk/solve.hpp"

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"
#include "engine/proof/point.hpp"
#include "engine/search/running.hpp"
#include "kinds/mean_risk/judge.hpp"
#include "kinds/mean_risk/search.hpp"
#include "linalg/shape.hpp"

namespace quadbound::mean_risk {
namespace {

/// An oracle cannot be told from another.
std::uint64_t fingerprint(const Problem& problem) {
  Fingerprint print;
  print.add("mean-risk", problem.c, problem.Q, problem.beta, problem.lower, problem.upper,
            problem.integer, problem.A, problem.b, problem.Aeq, problem.beq,
            problem.oracle != nullptr);
  if (const std::optional<Graph>& graph = problem.graph)
    print.add(graph->type, graph->nodes, graph->edges, graph->source, graph->target);
  return print.value();
}

void offer_start(Vector x, const Model& original, Search& search, Summary& summary) {
  if (!search::accepts_start(violation_at(original, x), summary)) return;
  for (const Index j : original.integers) x[j] = std::round(x[j]);
  if (!search::accepts_start(violation_at(original, x), summary)) return;
  for (Index j = 0; j < original.variables(); ++j) x[j] /= search.model.scales[j];
  if (search.bracket.offer_value(search.model.value_at(x))) search.incumbent = std::move(x);
}

}  // namespace

double beta_for(double risk_level) {
  if (!(risk_level > 0 && risk_level <= 1)) {
    throw InputError("epsilon",
                     fmt::format("is {}, but must be above 0 and at most 1", risk_level));
  }
  return std::sqrt((1 - risk_level) / risk_level);
}

Result run(const Problem& problem, const Options& options, Command command,
           const BackendFactory& open, const Solution* start) try {
  const search::Frame frame(options, open);
  require_known("method", "method", options.method, method_names());
  require_steps(options, {"reduced-costs", "pseudo-costs", "rounding"});
  const Model original(problem, frame.resources().threads);
  Model model = original;
  model.scale();
  const proof::Units units{model.value_scale, model.objective_scale(), 1 / model.value_scale};
  Search search{model, options, frame.resources(), {options, units, frame.deadline()}};
  Result result;
  if (start != nullptr) {
    require_values("start.x", start->x, model.variables(), "one for each of c");
    offer_start(start->x, original, search, result);
  }
  const search::Subject subject{
      command, [&] { return fingerprint(problem); },
      [&](Archive& archive) { archive.optional(search.incumbent, model.variables()); }};
  search::run_resumably([&] { run_search(search, command); }, options, subject, search.bracket,
                        result);

  std::optional<Evaluation> point;
  const Vector x = search.incumbent.empty() ? Vector() : model.to_user(search.incumbent);
  if (!x.empty()) point = {original.accurate_value_at(x), violation_at(original, x)};
  result.details["iterations"] = {static_cast<double>(search.iterations)};
  frame.conclude(search.bracket, point, search.has_used_backend, result);
  if (!result.objective) return result;
  result.solution.x = x;
  result.mean = accurate_dot(problem.c, x);
  result.standard_deviation = original.risk.accurate_deviation_of(x);
  if (model.graph) result.route = model.graph->route_of(x);
  return result;
} catch (const Overdue& overdue) {
  return {search::unbegun(overdue, Sense::min, options)};
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, options, Command::solve, backend_as_in(options));
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, options, Command::solve, backend_as_in(options), &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, options, Command::bound, backend_as_in(options));
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const Model model(problem, resolve_threads(0));
  require_values("solution.x", solution.x, model.variables(), "one for each of c");
  Vector x = solution.x;
  for (const Index j : model.integers) x[j] = proof::as_judged(x[j]);
  return {model.accurate_value_at(x), violation_at(model, solution.x)};
}

MethodNames method_names() {
  return {"auto", "ellas"};
}

}  // namespace quadbound::mean_risk
