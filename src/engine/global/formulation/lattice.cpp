#include "engine/global/formulation/lattice.hpp"

#include <numeric>

namespace quadbound::qcqp {
namespace {

constexpr int most_cost_decimals = 6;
constexpr double largest_whole_cost = 1e13;
constexpr double lattice_margin = 1e-6;  // This share of a step covers the rounding of a quotient.
constexpr double most_lattice_steps = 1e9;

}  // namespace

ObjectiveLattice::ObjectiveLattice(const Formulation& formulation)
    : constant_(formulation.constant) {
  std::vector<Paid> terms;
  for (Index j = 0; j < formulation.size(); ++j) {
    if (formulation.columns[j].cost == 0) continue;
    if (!formulation.is_whole[j]) return;
    terms.push_back({formulation.columns[j].cost, formulation.box[j].reach()});
  }
  find_step(terms, formulation.objective_unit);
}

ObjectiveLattice::ObjectiveLattice(const Context& context)
    : constant_(context.model.objective.constant) {
  const Model& model = context.model;
  bool is_whole = true;
  model.objective.for_each_variable([&](Index j) { is_whole = is_whole && model.is_integer[j]; });
  if (!is_whole) return;
  std::vector<Paid> terms;
  terms.reserve(model.objective.size());
  for (const auto& [j, cost] : model.objective.linear)
    terms.push_back({cost, context.box[j].reach()});
  for (const auto& [i, j, cost] : model.objective.products)
    terms.push_back({cost, times(context.box[i].reach(), context.box[j].reach())});
  find_step(terms, std::abs(context.presolved.units().factor));
}

void ObjectiveLattice::find_step(std::span<const Paid> terms, double unit) {
  for (int decimals = 0; decimals <= most_cost_decimals && !terms.empty(); ++decimals) {
    const double digit = unit / std::pow(10.0, decimals);
    std::int64_t divisor = 0;
    const bool fits = std::ranges::all_of(terms, [&](const Paid& term) {
      const double count = std::abs(term.cost) / digit;
      if (!(count < largest_whole_cost) || std::abs(count - std::round(count)) > 1e-13 * count)
        return false;
      divisor = std::gcd(divisor, static_cast<std::int64_t>(std::round(count)));
      return true;
    });
    if (!fits) continue;
    const double step = static_cast<double>(divisor) * digit;
    for (const auto& [cost, reach] : terms)
      error_ += 1.001 * times(std::abs(std::fma(-std::round(cost / step), step, cost)), reach);
    if (error_ < lattice_margin * step) step_ = step;
    return;
  }
}

double ObjectiveLattice::round_up(double bound) const {
  if (!exists() || !(std::abs(bound) + std::abs(constant_) < most_lattice_steps * step_))
    return bound;
  const double steps = std::ceil((bound - constant_) / step_ - 2 * lattice_margin);
  return std::max(bound, sum_down(sum_down(product_down(steps, step_), constant_), -error_));
}

double ObjectiveLattice::ceiling_for(double cutoff) const {
  if (!exists() || !(std::abs(cutoff) + std::abs(constant_) < most_lattice_steps * step_))
    return cutoff;
  const double steps = std::ceil((cutoff - constant_) / step_ - 2 * lattice_margin);
  const double ceiling = constant_ + (steps - 1 + 10 * lattice_margin) * step_;
  return round_up(ceiling) >= round_up(cutoff) ? std::min(ceiling, cutoff) : cutoff;
}

}  // namespace quadbound::qcqp
