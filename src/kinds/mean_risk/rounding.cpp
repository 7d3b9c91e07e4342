#include "kinds/mean_risk/separator.hpp"
#include "linalg/fields.hpp"

namespace quadbound::mean_risk {
namespace {

/// It returns the gradient, or for a 0-1 variable the objective's linear change between its ends.
Vector marginal_costs(const Model& model, Values x) {
  Vector costs;
  model.risk.multiply(x, costs);
  const double deviation = std::sqrt(std::max(dot(x, costs), 0.0));
  for (const Index j : model.integers) {
    const double variance = model.risk.deviations()[j] * model.risk.deviations()[j];
    if (model.limits.lower[j] == 0 && model.limits.upper[j] == 1)
      costs[j] += variance * (0.5 - x[j]);
  }
  for (Index j = 0; j < model.variables(); ++j) {
    const double risk = deviation > 1e-9 ? costs[j] / deviation : model.risk.deviations()[j];
    costs[j] = model.cost[j] + model.beta * risk;
  }
  return costs;
}

class Rounding {
 public:
  Rounding(const RowSources& sources, Separator& separator, double to_beat)
      : sources_(sources), model_(sources.model), separator_(separator), best_value_(to_beat) {}

  Vector run(Values relaxed) {
    for (const double threshold : {0.5, 0.999}) {
      Vector x(relaxed.begin(), relaxed.end());
      for (const Index j : model_.integers) x[j] = std::floor(x[j] + 1 - threshold);
      consider(x);
    }
    if (model_.graph)
      follow_costs(relaxed, [&](const Vector& costs) { return model_.graph->optimise(costs); });
    if (model_.problem.heuristic)
      follow_costs(relaxed, [&](const Vector& costs) { return ask_user(costs); });
    return best_;
  }

 private:
  template <class Optimise>
  void follow_costs(Values relaxed, const Optimise& optimise) {
    Vector costs = marginal_costs(model_, relaxed);
    const double pull = sum_of_sizes(costs) / static_cast<double>(costs.size());
    for (const Index j : model_.integers) {
      if (model_.limits.width(j) == 1) costs[j] -= pull * (relaxed[j] - model_.limits.lower[j]);
    }
    double last_value = infinity;
    for (Vector x = optimise(costs); !x.empty(); x = optimise(marginal_costs(model_, x))) {
      consider(x);
      const double value = model_.value_at(x);
      if (!(value < last_value - 1e-9) || model_.risk.is_zero()) break;
      last_value = value;
    }
  }

  [[nodiscard]] Vector ask_user(Vector costs) const {
    for (Index j = 0; j < model_.variables(); ++j)
      costs[j] /= model_.scales[j] * model_.value_scale;
    const std::lock_guard turn(sources_.user_turns);
    Vector x = model_.problem.heuristic(costs);
    if (!x.empty()) require_values("heuristic", x, model_.variables(), "one for each variable");
    for (std::size_t j = 0; j < x.size(); ++j) x[j] /= model_.scales[j];
    return x;
  }

  void consider(Values point) {
    Vector x = tidied(model_, point, model_.limits);
    for (const Index j : model_.integers) x[j] = std::round(x[j]);
    const double value = model_.value_at(x);
    const double tolerance = tolerance_at(x);
    if (!(value < best_value_) || separator_.worst_near(x, tolerance) ||
        separator_.worst_of_all(x, model_.limits, tolerance))
      return;
    best_value_ = value;
    best_ = std::move(x);
  }

  const RowSources& sources_;
  const Model& model_;
  Separator& separator_;
  double best_value_;
  Vector best_;
};

}  // namespace

Vector round_point(const RowSources& sources, Separator& separator, Values relaxed,
                   double to_beat) {
  return Rounding(sources, separator, to_beat).run(relaxed);
}

}  // namespace quadbound::mean_risk
