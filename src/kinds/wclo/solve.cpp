// The public entry points of wclo.

#include "kinds/wclo/solve.hpp"

#include "engine/proof/ray.hpp"
#include "engine/search/running.hpp"
#include "engine/worst_case/fields.hpp"
#include "linalg/shape.hpp"

namespace quadbound::wclo {

using worst_case::Model;

namespace {

/// How far u is outside the set of a model in the user's units.
double distance_outside(const Model& model, const char* place, Values u) {
  require_values(place, u, model.factors(), "one for each column of Q");
  double violation = std::max(model.ball.length(u) - 1, 0.0);
  for (Index k = 0; k < model.cuts.count(); ++k) {
    violation = std::max(violation, worst_case::violation_of(model.cuts, k, u, model.cut_sides[k]));
  }
  return violation;
}

/// How far x is from feasible for u, in a model in the user's units.
double infeasibility_of(const Model& model, const Solution& solution) {
  const Vector sides = sides_at(model, solution.u);
  double violation = std::max(-std::ranges::min(solution.x), 0.0);
  for (Index i = 0; i < model.constraints(); ++i)
    violation = std::max(violation, worst_case::violation_of(model.rows, i, solution.x, sides[i]));
  return violation;
}

}  // namespace

Model validate(const Problem& problem) {
  using namespace worst_case;
  Model model = recourse_fields(problem.c, problem.A, problem.b0, problem.Q, problem.norm);
  if (problem.P.empty() && problem.xi.empty()) return model;
  if (problem.norm != infinity)
    throw InputError(problem.P.empty() ? "xi" : "P", "needs the norm \"inf\"");
  model.cuts = sparse_field("P", problem.P, count_of("xi", problem.xi), model.factors(),
                            "a row for each of xi, a column for each of Q");
  model.cut_sides = problem.xi;
  return model;
}

Result run(const Problem& problem, const Options& options, Command command,
           const BackendFactory& open, const Solution* start) try {
  const search::Frame frame(options, open);
  Model model = validate(problem);
  const auto method = method_named(options.method, worst_case::general_methods(command), command);
  require_applicable(method, model.ball, model.factors(), model.cuts.count() > 0);
  const double outside = start != nullptr ? distance_outside(model, "start.u", start->u) : 0;
  model.balance();
  worst_case::Findings findings(options, frame.deadline(), model.objective_scale(),
                                1 / model.value_scale);
  if (start != nullptr && search::accepts_start(outside, findings.summary)) {
    const double value = solve_inner(model, start->u).value.value_or(NAN);
    if (std::isfinite(value)) findings.offer(value, start->u);
  }
  lp::WorkingBasis basis;
  findings.run([&] { basis = run_method(method, frame.resources(), model, findings); }, command,
               [&] { return validate(problem).fingerprint(); }, model.factors());

  Result result{std::move(findings.summary), {findings.worst}};
  std::optional<Evaluation> point;
  const Vector& u = findings.worst;
  if (findings.is_unbounded()) {
    if (const Vector prices = refuting_prices(model, u); !prices.empty()) {
      if (const auto ray =
              proof::Ray::of_prices(recourse_program(model, sides_at(model, u)), prices))
        findings.bracket.note_unbounded(*ray);
    }
  } else if (!u.empty()) {
    const worst_case::InnerSolution inner = solve_inner(model, u, basis);
    result.solution.x = inner.x;
    if (!inner.x.empty())
      point = {*inner.value, infeasibility_of(validate(problem), result.solution)};
  }
  frame.conclude(findings.bracket, point, findings.has_used_backend, result);
  if (!result.objective && result.status != Status::unbounded) result.solution = {};
  return result;
} catch (const Overdue& overdue) {
  return {search::unbegun(overdue, Sense::max, options)};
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
  const Model model = validate(problem);
  const auto& [u, x] = solution;
  const double violation = distance_outside(model, "solution.u", u);
  Model scaled = model;
  scaled.balance();
  const double value = solve_inner(scaled, u).value.value_or(NAN);
  const bool has_x = std::ssize(x) == model.variables() && std::isfinite(sum_of_sizes(x));
  // On the edge of feasibility, the simplex method may miss what the given x shows.
  if (!std::isfinite(value) && has_x &&
      infeasibility_of(model, solution) <= proof::feasibility_tolerance && value != -infinity)
    return {accurate_dot(model.cost, x), std::max(violation, infeasibility_of(model, solution))};
  if (value == infinity) return {value, violation};

  require_values("solution.x", x, model.variables(), "one for each of c");
  const double waste =
      (accurate_dot(model.cost, x) - value) / std::max(std::abs(value), 1 / scaled.value_scale);
  return {value, std::max({violation, infeasibility_of(model, solution), waste})};
}

}  // namespace quadbound::wclo
