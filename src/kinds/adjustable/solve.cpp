// These are the public entry points of adjustable.

#include "core/fingerprint.hpp"
#include "engine/robust/methods.hpp"
#include "engine/solve/scaffold.hpp"
#include "kinds/adjustable/diagnosis.hpp"
#include "kinds/adjustable/rules.hpp"

namespace quadbound::adjustable {
namespace {

double sign_of(const Problem& problem) {
  return problem.sense == Sense::min ? 1 : -1;
}

/// It offers the best solution within these rules, and records its value under `name`.
robust::Solved try_rules(const Rules& rules, const char* name, double sign,
                         robust::Context& context, Result& result) {
  robust::Solved solved = solve_counterpart(rules.model(), context);
  if (solved.bound == infinity)
    result.diagnosis.findings.push_back(std::string("the ") + name + " counterpart is infeasible");
  if (solved.x.empty()) return solved;
  const std::optional<Vector> y =
      solved.is_judged ? solved.x : rules.model().repaired(solved.x, {}, context);
  if (!y) return solved;
  Solution solution = rules.solution_at(*y);
  const auto [value, violation] = rules.model().evaluate(rules.point_of(solution));
  if (!std::isfinite(value) || !(violation <= proof::feasibility_tolerance)) return solved;
  if (solved.ray) {
    context.bracket.note_unbounded(*solved.ray);
    return solved;
  }
  context.summary.details[name] = {sign * value};
  // A rule that gains only rounding is not worth having.
  const double least_gain =
      result.solution.x.empty() ? 0 : context.bracket.allowed_gap(value) / 100;
  if (value + least_gain < context.bracket.value()) {
    context.bracket.offer_value(value);
    result.solution = std::move(solution);
  }
  return solved;
}

void solve_stages(const Stages& stages, robust::Context& context, Result& result) {
  const Analysis analysis(stages);
  result.diagnosis = analysis.diagnosis;
  const double sign = sign_of(stages.problem);
  const std::string& method = context.options.method;
  const bool is_static_optimal = !analysis.diagnosis.theorem.empty();

  const Rules none(stages, analysis, Pattern(stages.variables()));
  const robust::Solved solved = try_rules(none, "static", sign, context, result);
  const bool has_second_stage =
      std::ranges::any_of(stages.problem.variables, &Variable::adjustable);
  if (is_static_optimal || !has_second_stage) offer_bound(solved, context);
  if (solved.ray || !has_second_stage) return;

  if (method == "affine" || (method == "auto" && !is_static_optimal)) {
    const Rules affine(stages, analysis,
                       useful_pattern(stages, analysis, result.diagnosis.findings));
    const Index coefficients = std::ssize(affine.model().box) - stages.variables();
    context.summary.details["coefficients"] = {static_cast<double>(coefficients)};
    if (coefficients > 0 && try_rules(affine, "affine", sign, context, result).ray) return;
  }
  if (!is_static_optimal && !context.deadline.passed())
    offer_bound(bound_by_scenarios(stages, analysis, result.solution, context), context);
}

std::uint64_t fingerprint(const Problem& problem) {
  Fingerprint print;
  print.add("adjustable", problem.sense, problem.objective, problem.constraints, problem.couplings,
            problem.variables.size());
  for (const Variable& v : problem.variables)
    print.add(v.name, v.lower, v.upper, v.adjustable, v.integer, v.observes);
  for (const auto& [name, lower, upper] : problem.parameters) print.add(name, lower, upper);
  return print.value();
}

Result solve_adjustably(const Problem& problem, const Call& call, const Solution* start = nullptr) {
  return Scaffold::solve<Result>(
      call, {problem.sense, method_names()}, [&](Scaffold& scaffold, Result& result) {
        const Stages stages(problem, scaffold.deadline());
        robust::Context context =
            robust::context_of(scaffold, sign_of(problem), stages.objective_scale());
        const auto method = [&] {
          if (start != nullptr && offer_start(evaluate(problem, *start), context))
            result.solution = *start;
          solve_stages(stages, context, result);
        };
        const auto point = [&](Archive& archive) {
          archive.optional(result.solution.x, stages.variables());
          archive(result.solution.rule);
        };
        scaffold.run(context, {method, [&] { return fingerprint(problem); }, point,
                               [&] { return best_value(context); }});
      });
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return solve_adjustably(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return solve_adjustably(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return solve(problem, options);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const Stages stages(problem);
  const Analysis analysis(stages);
  std::vector<std::string> ignored_findings;
  const Rules rules(stages, analysis,
                    solution.rule.empty() ? Pattern(stages.variables())
                                          : useful_pattern(stages, analysis, ignored_findings));
  const Evaluation found = rules.model().evaluate(rules.point_of(solution));
  return {sign_of(problem) * found.objective, found.violation};
}

MethodNames method_names() {
  return {"auto", "static", "affine"};
}

}  // namespace quadbound::adjustable
