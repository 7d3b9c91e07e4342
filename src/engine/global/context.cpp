#include "engine/global/context.hpp"

#include "engine/convex/simplex/repair.hpp"
#include "engine/model/scaling.hpp"
#include "engine/proof/point.hpp"

namespace quadbound::qcqp {
namespace {

/// A point may miss a row by this share of what its variables' units change there.
constexpr double scaled_tolerance = 2e-9;
/// Newton's method finds the rows again from a point that misses them by so little.
constexpr double mendable_violation = 1e-5;
constexpr double first_mendable_violation = 1e-2;  // A first point is worth a longer way.
constexpr double passes_of_a_repair = 100;
/// A point is worth a repair only if it gains this share of the gap.
constexpr double least_gain_share = 1e-3;

}  // namespace

Context::Context(const SolveContext& solve, const Presolved& solved, Findings& found)
    : SolveContext(solve),
      presolved(solved),
      model(solved.model()),
      steps(Steps::as_in(options)),
      convexity(model, deadline),
      propagation(Propagation(model, deadline).with_coercive_parts(deadline)),
      dominance(model, steps.dominance, deadline),
      barrier(model, deadline),
      objective_terms(group_by_variable(model.objective, deadline)),
      standard(solved.original().box, model.is_integer, solved.variable_units(), scaled_tolerance,
               bracket.tolerance()),
      findings(found),
      box(model.box) {
  if (!found.best.empty()) incumbent = solved.from_original(found.best);
}

Candidate Context::assess(Point x) const {
  if (std::ssize(x) < model.variables()) return {};
  x.resize(model.variables());
  for (Index j = 0; j < model.variables(); ++j)
    x[j] = model.box[j].clamp(model.is_integer[j] ? std::round(x[j]) : x[j]);
  const Evaluation scaled = model.estimate(x);
  if (!(scaled.violation <= scaled_tolerance) || !std::isfinite(scaled.objective)) return {};

  Candidate found{std::move(x)};
  found.original = presolved.to_original(found.x);
  found.value = value_of(found.original);
  const proof::Feasibility feasibility = standard.feasibility_of(
      proof::linearise(presolved.original(), found.original, proof::Tangents::missed));
  found.is_harmless = feasibility == proof::Feasibility::harmless;
  // The repair of a near point can wait, since a better point may make it needless.
  if (feasibility != proof::Feasibility::far)
    return suits_caller(found.original) ? found : Candidate{};
  return found.value < bracket.value() ? repaired(std::move(found)) : Candidate{};
}

Candidate Context::mended(Point x, double& work) const {
  Candidate found = assess(x);
  if (!found.x.empty() || !(model.estimate(x).violation <=
                            (incumbent.empty() ? first_mendable_violation : mendable_violation)))
    return found;
  Point original = presolved.to_original(x);
  const double value = value_of(original);
  if (!(value < bracket.cutoff())) return {};
  work += passes_of_a_repair * propagation.work();
  return repaired({std::move(x), value, std::move(original), false});
}

bool Context::suits_caller(const Point& original) const {
  return !violation_of || violation_of(original) <= proof::feasibility_tolerance / 2;
}

Candidate Context::repaired(Candidate candidate) const {
  if (candidate.is_harmless || !(candidate.value < bracket.value())) return candidate;
  // Local solves end at the same optimum again and again, each time a little outside.
  const double gain = bracket.value() - candidate.value;
  if (gain < least_gain_share * options.gap * std::abs(candidate.value)) return {};
  const lp::Constraints rows{[&](Point at, proof::Tangents wanted) {
    return proof::linearise(presolved.original(), std::move(at), wanted);
  }};
  std::optional<Point> x = lp::repaired(std::move(candidate.original), rows, standard, deadline);
  if (!x || !suits_caller(*x)) return {};
  return {presolved.from_original(*x), value_of(*x), std::move(*x)};
}

double Context::value_of(const Point& original) const {
  const Quadratic& objective = presolved.original().objective;
  const double factor = presolved.units().factor;
  const double value = factor * objective(original);
  // Plain arithmetic is enough for the search unless the terms cancel.
  const double rounding = epsilon * static_cast<double>(objective.size() + 2) * std::abs(factor) *
                          objective.magnitude_at(original);
  return rounding < 1e-4 * bracket.allowed_gap(value)
             ? value
             : factor * objective.accurate_at(original).value();
}

/// Far out on a flat direction, the rounding of the data passes for a gain.
bool Context::gains_only_rounding(const Candidate& candidate) const {
  const double rounding = epsilon * std::abs(presolved.units().factor) *
                          presolved.original().objective.magnitude_at(candidate.original);
  return bracket.value() - candidate.value < rounding &&
         quadratic::is_far_out(candidate.x, Point(candidate.x.size(), 1));
}

void Context::offer(Candidate candidate) {
  candidate = repaired(std::move(candidate));
  if (!(candidate.value < bracket.value()) || gains_only_rounding(candidate)) return;
  findings.best = std::move(candidate.original);
  incumbent = std::move(candidate.x);
  bracket.offer_value(candidate.value);
}

void Context::note_attempt(Point x) {
  if (x.empty() || !incumbent.empty() || !std::isfinite(sum_of_sizes(x))) return;
  if (attempt.empty() || model.estimate(x).violation < model.estimate(attempt).violation)
    attempt = std::move(x);
}

bool Context::shrink(Box& region, double ceiling, Index changed) const {
  if (!dominance.shrink(region)) return false;
  return !steps.propagation ||
         (propagation.shrink(region, ceiling, changed) && dominance.shrink(region));
}

bool Context::shrink_root() {
  const auto is_empty = [](Interval range) { return range.lower > range.upper; };
  if (std::ranges::any_of(box, is_empty) ||
      std::ranges::any_of(model.rows, is_empty, &Row::sides) || !shrink(box, bracket.value())) {
    bracket.offer_bound(bracket.value());
    return false;
  }
  dominance.bound_slacks(box);
  bracket.offer_bound(model.objective.range(box).lower);
  bool is_constant = true;
  model.objective.for_each_variable([&](Index j) { is_constant &= model.box[j].width() == 0; });
  if (is_constant && !incumbent.empty()) bracket.offer_bound(bracket.value());
  return !is_over();
}

}  // namespace quadbound::qcqp
