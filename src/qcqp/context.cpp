#include "qcqp/context.hpp"

#include "proof/point.hpp"

namespace quadbound::qcqp {
namespace {

/// A point may miss a row by this share of what its variables' units change there.
constexpr double scaled_tolerance = 2e-9;
/// What it gains by that must be at most this share of the gap.
constexpr double price_share = 0.05;
/// A finer relative gap than this is a matter of the bound alone.
constexpr double least_priced_gap = 1e-6;

}  // namespace

Context::Context(const Resources& resources, const Presolved& solved, const Steps& allowed,
                 const Options& chosen, Findings& found)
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
      findings(found),
      box(model.box) {
  if (!found.best.empty()) incumbent = solved.from_original(found.best);
}

Candidate Context::assess(Point x) const {
  if (std::ssize(x) < model.variables()) return {};
  x.resize(model.variables());
  for (Index j = 0; j < model.variables(); ++j) {
    x[j] = model.box[j].clamp(model.is_integer[j] ? std::round(x[j]) : x[j]);
  }
  const Evaluation scaled = model.estimate(x);
  if (!(scaled.violation <= scaled_tolerance) || !std::isfinite(scaled.objective)) return {};

  const Model& given = presolved.original();
  const Point original = presolved.to_original(x);
  const double factor = presolved.units().factor;
  const double value = factor * given.objective(original);
  Vector slopes(x.size());
  if (!given.rows.empty()) {
    model.objective.for_each_slope(
        x, [&](Index j, double slope) { slopes[j] += slope / presolved.variable_units()[j]; });
  }
  const double price = price_share * std::max(bracket.wanted_slack(scaled.objective),
                                              least_priced_gap * std::abs(scaled.objective));
  if (!proof::is_feasible(
          given, original,
          {presolved.origin(), presolved.variable_units(), scaled_tolerance, slopes, price}))
    return {};
  if (violation_of && !(violation_of(original) <= proof::feasibility_tolerance / 2)) return {};

  // Plain arithmetic is enough for the search unless the terms cancel.
  Box sizes;
  for (const double entry : original) sizes.push_back({entry, entry});
  const double rounding = epsilon * static_cast<double>(given.objective.size() + 2) *
                          std::abs(factor) * given.objective.magnitude(sizes);
  const bool is_exact_enough = rounding < 1e-4 * bracket.slack(value);
  return {std::move(x),
          is_exact_enough ? value : factor * given.objective.accurate_at(original).value()};
}

void Context::offer(Candidate candidate) {
  if (!(candidate.value < bracket.value())) return;
  findings.best = presolved.to_original(candidate.x);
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
