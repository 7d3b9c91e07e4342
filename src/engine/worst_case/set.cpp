// These are the questions that a model answers about its uncertainty set.

#include <quadbound/error.hpp>

#include "engine/convex/simplex/simplex.hpp"
#include "engine/worst_case/fields.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::worst_case {
namespace {

/// Every point must be in the set, so no limit may cut this short.
convex::Result maximise(const Model& model, Values direction, double scale) {
  LinearProgram program{Vector(model.factors()), 0,          model.limits.lower,
                        model.limits.upper,      model.cuts, Vector(model.cuts.count(), -infinity),
                        model.cut_sides};
  add_multiple(program.cost, -scale, direction);
  const bool has_room = std::ranges::equal(program.lower, program.upper, std::less_equal());
  convex::Result vertex =
      has_room ? lp::Simplex(no_deadline).solve(program, {}, lp::no_limit) : convex::Result();
  if (vertex.outcome != convex::Outcome::optimal)
    throw InputError("xi", "no u between -1 and 1 has Pu <= xi, so the uncertainty set is empty");
  return vertex;
}

/// It is rounded up.
double excess_of(const Model& model, Index k, Values u) {
  AccurateSum excess(-model.cut_sides[k]);
  model.cuts.for_each_in_row(k, [&](Index i, double value) { excess.add_product(value, u[i]); });
  return excess.most();
}

/// It returns a proven slack that one point has in every cut.
double common_slack(const Model& model) {
  LinearProgram program{Vector(model.factors()), 0, model.limits.lower, model.limits.upper};
  const Index slack = program.add_variable(0, 1, -1);
  for (Index k = 0; k < model.cuts.count(); ++k) {
    model.cuts.for_each_in_row(k, [&](Index i, double value) { program.rows.add(i, value); });
    program.rows.add(slack, 1);
    program.end_row(-infinity, model.cut_sides[k]);
  }
  const Vector centre = lp::Simplex(no_deadline).solve(program, {}, lp::no_limit).x;
  double least = centre.empty() ? 0 : 1;
  for (Index k = 0; k < model.cuts.count() && least > 0; ++k)
    least = std::min(least, -excess_of(model, k, centre));
  return least;
}

}  // namespace

std::optional<double> Model::distance_to_set(Values u) const {
  if (!is_polytope()) return 0;
  double excess = 0;
  for (Index k = 0; k < cuts.count(); ++k) excess = std::max(excess, excess_of(*this, k, u));
  constexpr double of_limits = 4 * epsilon;  // They were rounded outwards.
  if (excess == 0) return of_limits;
  // A step of excess / slack towards that point meets every cut, and the cube is 2 wide.
  const double slack = common_slack(*this);
  return slack > 1e6 * excess ? std::optional(of_limits + 3 * excess / slack) : std::nullopt;
}

Vector Model::to_user(Values u) const {
  if (!is_split || u.empty()) return {u.begin(), u.end()};
  Vector users(u.begin(), u.begin() + users_factors());
  add_multiple(users, -1, u.subspan(users_factors()));
  return users;
}

Vector Model::from_user(Values u) const {
  if (!is_split) return {u.begin(), u.end()};
  Vector parts;
  for (const double sign : {1, -1}) {
    for (const double entry : u) parts.push_back(std::max(sign * entry, 0.0));
  }
  return parts;
}

double Model::distance_outside(Values users) const {
  const Vector u = from_user(users);
  double violation = std::max(ball.length(u) - 1, 0.0);
  for (Index k = 0; k < cuts.count(); ++k)
    violation = std::max(violation, violation_of(cuts, k, u, cut_sides[k]));
  return violation;
}

Vector Model::farthest(Values direction) const {
  if (!is_polytope()) return ball.farthest(direction);
  return maximise(*this, direction, lp::balancing_factor(largest_size(direction))).x;
}

Vector Model::some_point() const {
  const Vector zero(factors());
  const auto is_negative = [](double side) { return side < 0; };
  const bool holds_zero = std::ranges::none_of(cut_sides, is_negative) &&
                          std::ranges::none_of(limits.upper, is_negative) &&
                          std::ranges::none_of(opposite(limits.lower), is_negative);
  return holds_zero ? zero : farthest(zero);
}

// For any w >= 0, z'u is at most xi'w + (z - P'w)'u.
double Model::support(Values direction) const {
  if (!is_polytope() || largest_size(direction) == 0) return ball.support(direction);
  const double scale = lp::balancing_factor(largest_size(direction));
  const convex::Result vertex = maximise(*this, direction, scale);
  Vector rest(direction.begin(), direction.end());
  double sum = 0;
  double size = sum_of_sizes(direction);
  for (Index k = 0; k < cuts.count(); ++k) {
    const double weight = std::max(-vertex.price(k), 0.0) / scale;
    sum += weight * cut_sides[k];
    size += weight * std::abs(cut_sides[k]);
    cuts.for_each_in_row(k, [&](Index i, double value) {
      rest[i] -= weight * value;
      size += weight * std::abs(value);
    });
  }
  for (Index i = 0; i < factors(); ++i)
    sum += std::max(rest[i] * limits.lower[i], rest[i] * limits.upper[i]);
  return sum + static_cast<double>(factors() + cuts.count() + 2) * epsilon * size;
}

}  // namespace quadbound::worst_case
