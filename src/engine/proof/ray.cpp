#include "engine/proof/ray.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/proof/dual_bound.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::proof {
namespace {

using quadratic::Interval;
using quadratic::Quadratic;

/// A guess whose curvature cancels further than this is taken to be meant as straight.
constexpr double least_curvature_share = 1e-7;

/// It returns the range of d'Qd, and the sum of its terms' sizes.
std::pair<Interval, double> curvature_along(const Quadratic& function, const RoundedVector& ray) {
  AccurateSum sum;
  double size = 0;
  for (const auto& [i, j, coefficient] : function.products) {
    sum.add_product(coefficient, ray.values[i], ray.values[j]);
    size += std::abs(coefficient * ray.values[i] * ray.values[j]);
  }
  return {{sum.least() - 3 * ray.error * size, sum.most() + 3 * ray.error * size}, size};
}

Form slope_at(const Quadratic& function, Values origin, double sign) {
  Form slope;
  for (const auto& [j, coefficient] : function.linear) slope.push_back({j, sign * coefficient});
  for (const auto& [i, j, coefficient] : function.products) {
    slope.push_back({i, sign * coefficient, origin[j]});
    slope.push_back({j, sign * coefficient, origin[i]});
  }
  return slope;
}

/// It adds what the curvature must do. It returns true if it is zero, so that the slope decides.
bool add_curvature(const Quadratic& function, Interval sides, const RoundedVector& guess,
                   RayConditions& conditions) {
  const auto [range, size] = curvature_along(function, guess);
  const double clear = least_curvature_share * size;
  const bool falls = range.upper < -clear && sides.lower == -infinity;
  // A curved function may first move the wrong way, but far points are all that a ray needs.
  if (falls || (range.lower > clear && sides.upper == infinity)) {
    conditions.strict.emplace_back([&function, falls](const RoundedVector& ray) {
      const Interval found = curvature_along(function, ray).first;
      return falls ? found.upper < 0 : found.lower > 0;
    });
    return false;
  }
  if (size > 0 && range.lower == 0 && range.upper == 0 && guess.error == 0) {
    conditions.strict.emplace_back([&function](const RoundedVector& ray) {
      return curvature_along(function, ray).first.reach() == 0;
    });
  } else {
    require_straight(
        function, [&](Index j) { return guess.values[j] != 0; }, conditions);
  }
  return true;
}

std::optional<Ray> ray_near(const quadratic::Model& model, Values origin,
                            const RoundedVector& guess, const Deadline& deadline) {
  RayConditions conditions;
  for (Index j = 0; j < model.variables(); ++j) conditions.keep_within({{j, 1}}, model.box[j]);
  for (const quadratic::Row& row : model.rows) {
    if (add_curvature(row.function, row.sides, guess, conditions))
      conditions.keep_within(slope_at(row.function, origin, 1), row.sides);
  }
  const bool is_minimised = model.sense == Sense::min;
  if (add_curvature(model.objective, is_minimised ? Interval{-infinity, 0} : Interval{0, infinity},
                    guess, conditions))
    conditions.descents.push_back(slope_at(model.objective, origin, is_minimised ? 1 : -1));
  return Ray::near(guess.values, conditions, deadline);
}

bool descends(const Form& slope, const RoundedVector& ray) {
  AccurateSum sum;
  double size = 0;
  for (const auto& [j, coefficient, weight] : slope) {
    sum.add_product(coefficient, weight, ray.values[j]);
    size += std::abs(coefficient * weight * ray.values[j]);
  }
  // A slope that the rounding of the data could explain is no reason for a verdict.
  return sum.most() + 8 * epsilon * size < 0;
}

Form form_of_row(const SparseRows& rows, Index i) {
  Form form;
  rows.for_each_in_row(i, [&](Index j, double value) { form.push_back({j, value}); });
  return form;
}

}  // namespace

std::optional<Ray> Ray::near(Values guess, const RayConditions& conditions,
                             const Deadline& deadline) {
  if (conditions.strict.empty() && conditions.descents.empty()) return std::nullopt;
  std::optional<RoundedVector> exact =
      exact_vector_near(guess, conditions, {full_effort, deadline});
  const auto holds = [&](const auto& test) { return test(*exact); };
  const auto falls = [&](const Form& slope) { return descends(slope, *exact); };
  if (!exact || !std::ranges::all_of(conditions.strict, holds) ||
      !std::ranges::all_of(conditions.descents, falls))
    return std::nullopt;
  return Ray(std::move(exact->values));
}

Form linear_form_of(const Quadratic& function) {
  Form form;
  for (const auto& [j, coefficient] : function.linear) form.push_back({j, coefficient});
  return form;
}

void require_straight(const Quadratic& function, const std::function<bool(Index)>& moves,
                      Conditions& conditions) {
  std::map<Index, Form> rows;
  for (const auto& [i, j, coefficient] : function.products) {
    if (moves(i)) rows[i].push_back({j, coefficient});
    if (moves(j)) rows[j].push_back({i, coefficient});
  }
  for (auto& [j, row] : rows) conditions.require_zero(std::move(row));
}

RayConditions straight_conditions(const quadratic::Model& model, Values origin) {
  RayConditions conditions;
  const auto moves = [&](Index j) { return !model.box[j].is_finite(); };
  for (Index j = 0; j < model.variables(); ++j) conditions.keep_within({{j, 1}}, model.box[j]);
  for (const quadratic::Row& row : model.rows) {
    require_straight(row.function, moves, conditions);
    conditions.keep_within(slope_at(row.function, origin, 1), row.sides);
  }
  require_straight(model.objective, moves, conditions);
  conditions.descents.push_back(slope_at(model.objective, origin, 1));
  return conditions;
}

std::optional<Ray> ray_of(const quadratic::Model& model, Values origin, Values guess,
                          const Deadline& deadline) {
  if (!(largest_size(guess) > 0)) return std::nullopt;
  const Vector given(guess.begin(), guess.end());
  if (auto ray = ray_near(model, origin, {snapped(given)}, deadline)) return ray;
  // With an error, a curvature that happens to be zero is not relied on.
  return ray_near(model, origin, {given, epsilon}, deadline);
}

RayConditions conditions_of(const convex::Program& program) {
  RayConditions conditions;
  Form cost;
  for (Index j = 0; j < program.variables(); ++j) {
    conditions.keep_within({{j, 1}}, {program.lower[j], program.upper[j]});
    cost.push_back({j, program.cost[j]});
  }
  conditions.descents.push_back(std::move(cost));
  Index row = 0;
  for (const Index end = program.first_cone_row(); row < end; ++row) {
    conditions.keep_within(form_of_row(program.rows, row),
                           {program.row_lower[row], program.row_upper[row]});
  }
  for (const convex::Cone& cone : program.cones) {
    std::vector<Form> entries(cone.rows());
    for (Form& entry : entries) entry = form_of_row(program.rows, row++);
    conditions.cones.push_back({cone.is_matrix(), cone.order, std::move(entries)});
  }
  return conditions;
}

std::optional<Ray> ray_of(const convex::Program& program, Values guess, const Deadline& deadline) {
  if (!(largest_size(guess) > 0)) return std::nullopt;
  const RayConditions conditions = conditions_of(program);
  if (auto ray = Ray::near(guess, conditions, deadline)) return ray;
  return Ray::near(snapped({guess.begin(), guess.end()}), conditions, deadline);
}

std::optional<Ray> Ray::of_prices(const LinearProgram& program, Vector guess,
                                  const Deadline& deadline) {
  if (!(exact_bound_from(program, guess, Claim::contradiction, {full_effort, deadline}).value > 0))
    return std::nullopt;
  return Ray(std::move(guess));
}

}  // namespace quadbound::proof
