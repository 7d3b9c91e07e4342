#include "kinds/mean_risk/secant.hpp"

namespace quadbound::mean_risk {

Secant::Secant(const Model& model, std::shared_ptr<const Shift> its_shift, double its_slope,
               const Box& limits, std::optional<Interval> deviations)
    : shift(std::move(its_shift)),
      slope(its_slope),
      ones(sum_of_sizes(limits.lower)),
      linear(shift->linear),
      constant(shift->constant),
      cost(model.perturbed_cost) {
  if (deviations) {
    offset = std::min(beside_variance(model.beta, slope, deviations->lower),
                      beside_variance(model.beta, slope, deviations->upper));
  }
  if (shift->has_minorant() && ones > 0) {
    // For N = Q - W and the fixed ones e, x'Nx is at least 2 e'Nx - e'Ne.
    Vector regained;
    model.risk.multiply(limits.lower, regained);
    for (Index j = 0; j < model.variables(); ++j) {
      if (limits.lower[j] > 0) add_multiple(regained, -1, shift->minorant[j]);
    }
    add_multiple(linear, 2, regained);
    constant -= dot(regained, limits.lower);
  }
  add_multiple(cost, slope, linear);
}

double Secant::deviation_at(const Model& model, Values x) const {
  Vector curved;
  Curvature{model, shift.get()}.multiply(x, curved);
  return std::sqrt(std::max(dot(x, curved) + dot(linear, x) + constant, 0.0));
}

}  // namespace quadbound::mean_risk
