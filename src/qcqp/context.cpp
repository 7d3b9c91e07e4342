#include "qcqp/context.hpp"

namespace quadbound::qcqp {

Context::Context(const Resources& resources, const Presolved& solved, const Steps& allowed,
                 const Options& chosen)
    : Resources(resources),
      presolved(solved),
      model(solved.model()),
      steps(allowed),
      options(chosen),
      convexity(model),
      propagation(Propagation(model).with_coercive_parts()),
      dominance(model, steps.dominance),
      interior_point(model),
      objective_terms(group_by_variable(model.objective)),
      bracket(chosen, solved.units(), resources.deadline),
      box(model.box) {}

Candidate Context::assess(Point x) const {
  if (std::ssize(x) < model.variables()) return {};
  x.resize(model.variables());
  for (Index j = 0; j < model.variables(); ++j) {
    x[j] = model.box[j].clamp(model.is_integer[j] ? std::round(x[j]) : x[j]);
  }
  // The first test keeps a row with tiny coefficients from being met by its tolerance alone.
  const Evaluation scaled = model.evaluate(x);
  if (!(scaled.violation <= 2e-9) || !std::isfinite(scaled.objective)) return {};
  const Point original = presolved.to_original(x);
  if (!(presolved.original().evaluate(original).violation <= 5e-7)) return {};
  if (violation_of && !(violation_of(original) <= 5e-7)) return {};
  return {std::move(x), scaled.objective};
}

void Context::offer(Candidate candidate) {
  if (bracket.offer_value(candidate.value)) incumbent = std::move(candidate.x);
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
  return !is_over();
}

}  // namespace quadbound::qcqp
