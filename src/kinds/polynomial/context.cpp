#include "kinds/polynomial/context.hpp"

#include "engine/convex/simplex/repair.hpp"

namespace quadbound::polynomial {
namespace {

/// At an optimum of zero, a search aims at this share of the default absolute gap for so many
/// nodes. That closes it around a single optimum, but a valley of them would need far more.
constexpr double patient_share = 1e-2;
constexpr Index patient_nodes = 200;

}  // namespace

Candidate Context::assess(Point x) const {
  const auto value_at = [&](const Point& at) {
    return model.units.factor * model.objective.value_at(at).value();
  };
  const double value = value_at(x);
  const proof::Linearisation point = model.linearise(x, proof::Tangents::missed);
  // Most points pass with their own sizes for units, and fitting better ones takes time.
  Vector sizes = x;
  for (double& size : sizes) size = std::abs(size);
  if (model.standard(sizes, bracket.tolerance()).feasibility_of(point) ==
      proof::Feasibility::harmless)
    return {std::move(x), value};
  if (!(value < bracket.value())) return {};

  const lp::Constraints constraints{
      [&](Point at, proof::Tangents wanted) { return model.linearise(std::move(at), wanted); }};
  const std::optional<Point> repaired =
      lp::repaired(std::move(x), constraints,
                   model.standard(model.variable_units(), bracket.tolerance()), deadline);
  return repaired ? Candidate{*repaired, value_at(*repaired)} : Candidate{};
}

void Context::offer(Candidate candidate) {
  if (bracket.offer_value(candidate.value)) incumbent = std::move(candidate.x);
  find_scale_if_needed();
}

void Context::find_scale_if_needed() {
  const double most = proof::negligible_share * 4 * model.root.objective.size();
  if (std::abs(bracket.value()) > most) return;
  if (!nodes_at_zero) nodes_at_zero = bracket.nodes();
  const bool is_patient = is_searching && bracket.nodes() < *nodes_at_zero + patient_nodes;
  if (!scale) scale = model.objective_scale();
  bracket.change_units(
      {model.units.factor, *scale * (is_patient ? patient_share : 1), model.units.size});
  if (incumbent.empty()) return;
  bracket.allow_for_noise(model.standard(model.variable_units(), bracket.tolerance())
                              .noise_of(model.linearise(incumbent, proof::Tangents::all)));
}

}  // namespace quadbound::polynomial
