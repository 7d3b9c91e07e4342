#include "engine/worst_case/model.hpp"

#include <numeric>
#include <utility>

#include "core/fingerprint.hpp"
#include "engine/proof/objective_scale.hpp"

namespace quadbound::worst_case {
namespace {

/// It narrows to entry * u[i] <= side, rounded outwards.
void narrow_to(Index i, double entry, double side, Box& limits) {
  double limit = side / entry;
  if (std::fma(limit, entry, -side) < 0) limit = std::nextafter(limit, entry * infinity);
  if (entry > 0) limits.upper[i] = std::min(limits.upper[i], limit);
  if (entry < 0) limits.lower[i] = std::max(limits.lower[i], limit);
}

}  // namespace

std::uint64_t Model::fingerprint() const {
  return fingerprint_of("wclo", cost, rows, sides, shocks, ball.norm(), cuts, cut_sides, limits,
                        constant, slope);
}

double Model::objective_scale() const {
  proof::LeastChange least;
  least.add_all(cost);
  return least.value() / value_scale;
}

Vector Model::side_sizes() const {
  Vector sizes(constraints());
  for (Index i = 0; i < constraints(); ++i)
    sizes[i] = std::max(std::abs(sides[i]), largest_size(shocks[i]));
  return sizes;
}

void Model::apply(const lp::Scales& scales) {
  value_scale = scales.rows.back();
  column_scales.assign(scales.columns.begin(), scales.columns.begin() + variables());
  rows.scale(scales.rows, column_scales);
  for (Index j = 0; j < variables(); ++j) cost[j] *= value_scale * column_scales[j];
  for (Index i = 0; i < constraints(); ++i) {
    sides[i] *= scales.rows[i];
    for (double& shock : shocks[i]) shock *= scales.rows[i];
  }
  constant *= value_scale;
  slope.resize(factors());
  for (double& entry : slope) entry *= value_scale;
}

void Model::balance() {
  apply(balance_system(rows, side_sizes(), cost));
  balance_set();
}

void Model::balance_set() {
  if (cuts.count() == 0 || is_polytope()) return;
  limits = {Vector(factors(), -1), Vector(factors(), 1)};
  const SparseRows given = std::exchange(cuts, {});
  const Vector given_sides = std::exchange(cut_sides, {});
  for (Index k = 0; k < given.count(); ++k) {
    const Values row =
        Values(given.value).subspan(given.start[k], given.start[k + 1] - given.start[k]);
    if (row.size() == 1) {
      narrow_to(given.column[given.start[k]], row[0], given_sides[k], limits);
      continue;
    }
    const double scale = lp::balancing_factor(largest_size(row));
    given.for_each_in_row(k, [&](Index i, double value) { cuts.add(i, scale * value); });
    cuts.end_row();
    // A cut beyond the cube says the same at any distance.
    const double reach = 2 * static_cast<double>(factors()) + 1;
    cut_sides.push_back(std::clamp(scale * given_sides[k], -reach, reach));
  }
}

lp::Scales balance_system(const SparseRows& rows, Values side_sizes, Values cost,
                          std::span<const Index> unscaled) {
  // The sides are one more column, which the unscaled ones join.
  const Index unit = std::ssize(cost);
  std::vector<Index> place(unit);
  std::iota(place.begin(), place.end(), 0);
  for (const Index j : unscaled) place[j] = unit;
  SparseRows sizes;
  for (Index i = 0; i < rows.count(); ++i) {
    rows.for_each_in_row(i, [&](Index j, double value) { sizes.add(place[j], std::abs(value)); });
    sizes.add(unit, side_sizes[i]);
    sizes.end_row();
  }
  for (Index j = 0; j < unit; ++j) {
    if (place[j] != unit) sizes.add(j, cost[j]);
  }
  const bool has_other_costs = largest_size(Values(sizes.value).subspan(sizes.start.back())) > 0;
  if (!has_other_costs) sizes.add(unit, largest_size(cost));
  sizes.end_row();

  lp::Scales scales = lp::balance(sizes, unit + 1);
  const double unit_scale = scales.columns.back();
  scales.columns.pop_back();
  for (double& scale : scales.rows) scale *= unit_scale;
  for (Index j = 0; j < unit; ++j)
    scales.columns[j] = place[j] == unit ? 1 : scales.columns[j] / unit_scale;
  return scales;
}

}  // namespace quadbound::worst_case
