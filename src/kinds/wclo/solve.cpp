// These are the public entry points of wclo.

#include "kinds/wclo/solve.hpp"

#include "engine/proof/ray.hpp"
#include "engine/worst_case/fields.hpp"
#include "linalg/fields.hpp"

namespace quadbound::wclo {

using worst_case::Findings, worst_case::Model;

namespace {

/// How far u is outside the set of a model in the user's units.
double distance_outside(const Model& model, const char* place, Values u) {
  require_values(place, u, model.users_factors(), "one for each column of Q");
  return model.distance_outside(u);
}

/// How far x is from feasible for u, in a model in the user's units.
double infeasibility_of(const Model& model, const Solution& solution) {
  const Vector sides = sides_at(model, model.from_user(solution.u));
  double violation = std::max(-std::ranges::min(solution.x), 0.0);
  for (Index i = 0; i < model.constraints(); ++i)
    violation = std::max(violation, worst_case::violation_of(model.rows, i, solution.x, sides[i]));
  return violation;
}

/// A ray of prices proves that the worst u leaves no feasible x.
void verify_witness(const Model& model, Findings& findings) {
  const Vector prices = refuting_prices(model, findings.worst);
  if (prices.empty()) return;
  const LinearProgram program = recourse_program(model, sides_at(model, findings.worst));
  if (const auto ray = proof::Ray::of_prices(program, prices))
    findings.bracket.note_unbounded(*ray);
}

}  // namespace

Model validate(const Problem& problem) {
  using namespace worst_case;
  Model model = recourse_fields(problem.c, problem.A, problem.b0, problem.Q, problem.norm);
  narrow_set(model, SetFields::of(problem));
  return model;
}

Result run(const Problem& problem, const Call& call, const Solution* start) {
  const std::vector<worst_case::Method> methods = worst_case::general_methods(call.command);
  return Scaffold::solve<Result>(
      call, outline_of(methods), [&](Scaffold& scaffold, Result& result) {
        const Model original = validate(problem);
        const auto method = method_named(call.options.method, methods, call.command);
        require_applicable(method, original.ball, original.factors(), original.cuts.count() > 0);
        Model model = original;
        model.balance();
        Findings findings(
            scaffold.context(Findings::units(model.objective_scale(), 1 / model.value_scale)));
        if (start != nullptr &&
            findings.accepts_start(distance_outside(original, "start.u", start->u))) {
          const Vector u = model.from_user(start->u);
          const double value = solve_inner(model, u).value.value_or(NAN);
          if (std::isfinite(value)) findings.offer(value, u);
        }
        convex::Basis basis;
        const auto judge = [&]() -> std::optional<Evaluation> {
          const Vector& u = findings.worst;
          result.solution.u = model.to_user(u);
          if (findings.is_unbounded()) verify_witness(model, findings);
          if (findings.is_unbounded() || u.empty()) return std::nullopt;
          const worst_case::InnerSolution inner = solve_inner(model, u, basis);
          result.solution.x = inner.x;
          if (inner.x.empty()) return std::nullopt;
          return Evaluation{*inner.value, infeasibility_of(original, result.solution)};
        };
        scaffold.run(
            findings,
            {[&] { basis = run_method(method, model, findings); },
             [&] { return original.fingerprint(); },
             [&](Archive& archive) { archive.optional(findings.worst, model.factors()); }, judge});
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
  const Model model = validate(problem);
  const auto& [u, x] = solution;
  const double violation = distance_outside(model, "solution.u", u);
  Model scaled = model;
  scaled.balance();
  const double value = solve_inner(scaled, model.from_user(u)).value.value_or(NAN);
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
