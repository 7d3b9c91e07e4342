#include "engine/two_stage/plan_model.hpp"

#include "core/fingerprint.hpp"
#include "engine/proof/objective_scale.hpp"
#include "engine/proof/point.hpp"
#include "engine/worst_case/fields.hpp"

namespace quadbound::two_stage {

double PlanModel::objective_scale() const {
  proof::LeastChange least;
  least.add_all(first.cost);
  least.add_all(second.cost);
  return least.value() / second.value_scale;
}

std::uint64_t PlanModel::fingerprint() const {
  return fingerprint_of("tsaro", first, integers, links, second.fingerprint(), gates);
}

double PlanModel::violation(Values given) const {
  double worst = 0;
  Vector z(given.begin(), given.end());
  std::vector<bool> is_integer(z.size());
  for (const Index j : integers) {
    worst = std::max(worst, std::abs(z[j] - std::round(z[j])));
    z[j] = proof::as_judged(z[j]);
    is_integer[j] = true;
  }
  for (Index j = 0; j < decisions(); ++j) {
    worst = std::max(
        {worst, -z[j], z[j] / std::max(first.upper[j], 1.0) - std::min(first.upper[j], 1.0)});
  }
  const auto judge = [&](const SparseRows& rows, Index k, double side) {
    proof::RowActivity row;
    rows.for_each_in_row(k, [&](Index j, double value) { row.add(value, z[j], is_integer[j]); });
    worst = std::max(worst, row.is_whole() ? row.violation({-infinity, side})
                                           : worst_case::violation_of(rows, k, z, side));
  };
  for (Index k = 0; k < first.rows.count(); ++k) judge(first.rows, k, first.row_upper[k]);
  // A row with no recourse binds the plan alone. In scaled units a big M would hide its violation.
  worst_case::Model set{.shocks = Matrix(0, second.factors()),
                        .ball = second.ball,
                        .cuts = second.cuts,
                        .cut_sides = second.cut_sides};
  set.balance_set();
  for (Index i = 0; i < second.constraints(); ++i) {
    if (second.rows.start[i] != second.rows.start[i + 1]) continue;
    const double shock = set.support(worst_case::opposite(second.shocks[i]));
    // The support is rounded up, which must not break a row that holds exactly.
    judge(links, i, second.sides[i] - shock + 1e-12 * std::abs(shock));
  }
  return worst;
}

PlanModel PlanModel::balanced() const {
  // One system, with the second stage's rows and columns first.
  const Index n = second.variables();
  const Index m = second.constraints();
  SparseRows rows;
  const auto add_first = [&](Index j, double value) { rows.add(n + j, value); };
  for (Index i = 0; i < m; ++i) {
    second.rows.for_each_in_row(i, [&](Index j, double value) { rows.add(j, value); });
    links.for_each_in_row(i, add_first);
    rows.end_row();
  }
  Vector sizes = second.side_sizes();
  for (Index k = 0; k < first.rows.count(); ++k) {
    first.rows.for_each_in_row(k, add_first);
    rows.end_row();
    sizes.push_back(std::abs(first.row_upper[k]));
  }
  Vector costs = second.cost;
  costs.insert(costs.end(), first.cost.begin(), first.cost.end());
  std::vector<Index> unscaled = integers;
  for (Index& j : unscaled) j += n;
  const lp::Scales scales = worst_case::balance_system(rows, sizes, costs, unscaled);

  PlanModel scaled = *this;
  scaled.second.apply(scales);
  scaled.second.balance_set();
  scaled.column_scales.assign(scales.columns.begin() + n, scales.columns.end());
  scaled.links.scale(scales.rows, scaled.column_scales);
  scaled.first.rows.scale(Values(scales.rows).subspan(m), scaled.column_scales);
  for (Index k = 0; k < first.rows.count(); ++k) scaled.first.row_upper[k] *= scales.rows[m + k];
  for (Index j = 0; j < decisions(); ++j) {
    scaled.first.cost[j] *= scaled.second.value_scale * scaled.column_scales[j];
    scaled.first.upper[j] /= scaled.column_scales[j];
    // Rounding errors would be charged against a huge bound, and its row is still there.
    if (gates.empty() && scaled.first.upper[j] > 1e5) scaled.first.upper[j] = infinity;
  }
  return scaled;
}

}  // namespace quadbound::two_stage
