#include "engine/worst_case/recourse.hpp"

#include "engine/convex/simplex/repair.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::worst_case {
namespace {

/// Rows may be violated by this much where nothing can repair them.
constexpr double tolerated_violation = 2e-8;

}  // namespace

Vector sides_at(const Model& model, Values u, double weight) {
  Vector sides(model.constraints());
  for (Index i = 0; i < model.constraints(); ++i) {
    AccurateSum side;
    side.add_product(model.sides[i], weight);
    side.add_products(model.shocks[i], u);
    sides[i] = side.least();
  }
  return sides;
}

double recourse_bytes(const Model& model) {
  return static_cast<double>(12 * model.rows.entries() +
                             50 * (model.variables() + model.constraints()));
}

LinearProgram recourse_program(const Model& model, Vector sides) {
  return {model.cost,
          0,
          Vector(model.variables()),
          Vector(model.variables(), infinity),
          model.rows,
          Vector(model.constraints(), -infinity),
          std::move(sides)};
}

InnerSolution solve_inner(const Model& model, Values u, const convex::Basis& start) {
  const LinearProgram program = recourse_program(model, sides_at(model, u));
  lp::Simplex simplex(no_deadline);
  const convex::Result found = simplex.solve(program, start, lp::no_limit);
  if (found.outcome != convex::Outcome::optimal && !start.columns.empty())
    return solve_inner(model, u);
  if (found.outcome == convex::Outcome::infeasible) return {infinity};
  if (found.outcome == convex::Outcome::unbounded) return {-infinity};
  if (found.outcome != convex::Outcome::optimal || found.x.empty()) return {};
  const Vector x = lp::refined_point(simplex, program, found, [&](Index i) {
    AccurateSum error(model.sides[i]);
    error.add_products(model.shocks[i], u);
    error.add(-program.row_upper[i]);
    return error.value();
  });
  InnerSolution inner{accurate_dot(model.cost, x) / model.value_scale, x};
  for (Index j = 0; j < model.variables(); ++j) inner.x[j] *= model.column_scales[j];
  return inner;
}

Vector refuting_prices(const Model& model, Values u) {
  lp::Simplex simplex(no_deadline);
  const LinearProgram program = recourse_program(model, sides_at(model, u));
  const convex::Result vertex = sift(simplex, program, {}, lp::no_limit);
  if (vertex.outcome != convex::Outcome::infeasible) return {};
  return safe_bound(simplex, program, vertex, lp::no_limit, 0).prices;
}

Minorant::Minorant(const Model& model, const convex::Result& vertex)
    : slope(model.factors()), is_ray(vertex.outcome == convex::Outcome::infeasible) {
  if (!is_ray) {
    intercept = model.constant;
    slope = model.slope;
  }
  for (Index i = 0; i < model.constraints(); ++i) {
    if (!(vertex.price(i) < 0)) continue;
    intercept += vertex.price(i) * model.sides[i];
    add_multiple(slope, vertex.price(i), model.shocks[i]);
  }
}

UpperBound cost_bound(const Model& model, Values x, Values sides, double repair_cost) {
  if (std::ssize(x) < model.variables()) return {};
  double violation = 0;
  for (Index i = 0; i < model.constraints(); ++i) {
    AccurateSum excess;
    model.rows.for_each_in_row(i, [&](Index j, double value) { excess.add_product(value, x[j]); });
    excess.add(-sides[i]);
    if (std::isnan(excess.most())) return {};
    violation = std::max(violation, excess.most());
  }
  AccurateSum cost;
  cost.add_products(model.cost, x);
  if (violation == 0) return {cost.most()};
  if (repair_cost == infinity) {
    return violation <= tolerated_violation ? UpperBound{cost.most(), true} : UpperBound{};
  }
  cost.add_product(violation, repair_cost);
  return {cost.most()};
}

UpperBound value_bound(const Model& model, Values x, Values u, double repair_cost) {
  AccurateSum rest;
  rest.add(model.constant);
  rest.add_products(model.slope, u);
  return cost_bound(model, x, sides_at(model, u), repair_cost) += rest.most();
}

}  // namespace quadbound::worst_case
