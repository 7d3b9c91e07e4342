// These are the public entry points of the kind.

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "core/parallel.hpp"
#include "engine/proof/point.hpp"
#include "kinds/mean_risk/model.hpp"
#include "kinds/mean_risk/search.hpp"
#include "linalg/fields.hpp"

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
  if (!problem.loadings.empty() || !problem.specific_variances.empty())
    print.add(problem.loadings, problem.factor_covariance, problem.specific_variances);
  return print.value();
}

void offer_start(Vector x, const Model& original, Context& context) {
  require_values("start.x", x, original.variables(), "one for each of c");
  if (!context.accepts_start(violation_at(original, x))) return;
  for (const Index j : original.integers) x[j] = std::round(x[j]);
  if (!context.accepts_start(violation_at(original, x))) return;
  for (Index j = 0; j < original.variables(); ++j) x[j] /= context.model.scales[j];
  context.offer(std::move(x));
}

}  // namespace

double beta_for(double risk_level) {
  if (!(risk_level > 0 && risk_level <= 1)) {
    throw InputError("epsilon",
                     fmt::format("is {}, but must be above 0 and at most 1", risk_level));
  }
  return std::sqrt((1 - risk_level) / risk_level);
}

Result run(const Problem& problem, const Call& call, const Solution* start) {
  const Outline outline{Sense::min, method_names, {"reduced-costs", "pseudo-costs", "rounding"}};
  return Scaffold::solve<Result>(call, outline, [&](Scaffold& scaffold, Result& result) {
    const Model original(problem, scaffold.resources().threads, scaffold.deadline());
    Model model = original;
    model.scale();
    require_suitable(call.options.method, call.command, model);
    Context context{
        scaffold.context({model.value_scale, model.objective_scale(), 1 / model.value_scale}),
        model};
    if (start != nullptr) offer_start(start->x, original, context);
    Vector& x = result.solution.x;
    const auto judge = [&]() -> std::optional<Evaluation> {
      context.summary.details["iterations"] = {static_cast<double>(context.iterations)};
      if (context.incumbent.empty()) return std::nullopt;
      x = model.to_user(context.incumbent);
      return Evaluation{original.accurate_value_at(x), violation_at(original, x)};
    };
    scaffold.run(
        context,
        {[&] { run_search(context); }, [&] { return fingerprint(problem); },
         [&](Archive& archive) { archive.optional(context.incumbent, model.variables()); }, judge});
    if (!result.objective) return;
    result.mean = accurate_dot(problem.c, x);
    result.standard_deviation = original.risk.accurate_deviation_of(x);
    if (model.graph) result.route = model.graph->route_of(x);
  });
}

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
  const Model model(problem, resolve_threads(0));
  require_values("solution.x", solution.x, model.variables(), "one for each of c");
  Vector x = solution.x;
  for (const Index j : model.integers) x[j] = proof::as_judged(x[j]);
  return {model.accurate_value_at(x), violation_at(model, solution.x)};
}

}  // namespace quadbound::mean_risk
