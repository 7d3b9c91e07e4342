#include <algorithm>

#include "engine/convex/simplex/balancing.hpp"
#include "engine/convex/simplex/heuristics.hpp"
#include "engine/convex/simplex/simplex.hpp"

namespace quadbound::lp {
namespace {

/// A descent is clear if it is this share of its terms.
constexpr double least_clear_descent = 1e-9;
/// The simplex method leaves entries of this size where it means zero.
constexpr double vertex_noise = 1e-11;

/// It returns a form over the columns that can move, in their units.
SparseRows row_of(const proof::Form& form, const LinearProgram& program, Values units) {
  SparseRows row;
  for (const auto& [j, coefficient, weight] : form) {
    if (program.lower[j] < program.upper[j]) row.add(j, coefficient * weight * units[j]);
  }
  row.end_row();
  return row;
}

/// It returns the median, so that a penalty does not hide the other costs.
double typical_size(Vector sizes) {
  std::erase(sizes, 0.0);
  if (sizes.empty()) return 1;
  for (double& size : sizes) size = std::abs(size);
  std::ranges::sort(sizes);
  return std::max(sizes[(sizes.size() - 1) / 2], 1e-12 * sizes.back());
}

}  // namespace

Vector guess_ray(const proof::RayConditions& conditions, Values units, const Deadline& deadline) {
  if (conditions.descents.empty()) return {};
  LinearProgram program;
  for (std::size_t j = 0; j < units.size(); ++j) program.add_variable(-1, 1);
  for (const auto& [form, may_be_negative, may_be_positive] : conditions.signs) {
    if (form.size() != 1) continue;
    const auto [j, coefficient, weight] = form[0];
    const double slope = coefficient * weight;
    if (slope > 0 ? !may_be_negative : slope < 0 && !may_be_positive) program.lower[j] = 0;
    if (slope > 0 ? !may_be_positive : slope < 0 && !may_be_negative) program.upper[j] = 0;
  }
  for (const auto& [form, may_be_negative, may_be_positive] : conditions.signs) {
    if (form.size() <= 1) continue;
    const SparseRows row = row_of(form, program, units);
    const double factor = balancing_factor(largest_size(row.value));
    row.for_each_in_row(0, [&](Index j, double value) { program.rows.add(j, factor * value); });
    program.end_row(may_be_negative ? -infinity : 0, may_be_positive ? infinity : 0);
  }
  const SparseRows slope = row_of(conditions.descents[0], program, units);
  const double typical = typical_size(slope.value);
  slope.for_each_in_row(0, [&](Index j, double value) { program.cost[j] = value / typical; });

  Result found = Simplex(deadline).solve(program, {}, no_limit);
  if (found.outcome != Outcome::optimal) return {};
  double descent = 0;
  for (std::size_t j = 0; j < found.x.size(); ++j) {
    double& entry = found.x[j];
    if (std::abs(entry) < vertex_noise) entry = 0;
    descent -= program.cost[j] * entry + least_clear_descent * std::abs(program.cost[j] * entry);
    entry *= units[j];
  }
  return descent > least_clear_descent ? found.x : Vector();
}

}  // namespace quadbound::lp
