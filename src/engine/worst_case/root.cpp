// These bounds come from recourse programs alone.

#include "engine/worst_case/methods.hpp"

namespace quadbound::worst_case {
namespace {

constexpr Index chains = 16;

/// A cube's vertices come in Gray's order, so that neighbours share most of a basis.
Vector vertex_of(const Model& model, Index k) {
  if (model.ball.norm() == 1) return axis_point(model.factors(), k);
  Vector u(model.factors());
  const Index code = k ^ (k >> 1);
  for (Index i = 0; i < model.factors(); ++i) u[i] = ((code >> i) & 1) == 0 ? 1 : -1;
  return u;
}

}  // namespace

void bound_by_static_solution(Context& context) {
  const Model& model = context.model;
  Vector sides = model.sides;
  for (Index i = 0; i < model.constraints(); ++i) {
    const double reach = model.support(opposite(model.shocks[i]));
    sides[i] -= reach + 2 * epsilon * (std::abs(reach) + std::abs(sides[i]));
  }
  Task task{recourse_program(model, std::move(sides)), context.cache.start};
  UpperBound ceiling = context.prove_costs({&task, 1}).front();
  ceiling += model.constant;
  ceiling += model.support(model.slope);
  context.offer_bound(ceiling);
}

const Box& slope_ranges(Context& context) {
  RecourseCache& cache = context.cache;
  if (cache.slopes) return *cache.slopes;
  const Model& model = context.model;
  const Index r = model.factors();
  Box box{Vector(r), Vector(r)};
  for (Index first = 0; first < r; first += chains) {
    std::vector<Task> tasks;
    for (Index k = 2 * first; k < 2 * std::min(r, first + chains); ++k) {
      tasks.push_back({recourse_program(model, sides_at(model, axis_point(r, k), 0)), cache.start});
    }
    const std::vector<UpperBound> ceilings = context.prove_costs(tasks);
    for (Index k = 0; k < std::ssize(tasks); ++k) {
      const Index i = first + k / 2;
      const double sign = k % 2 == 0 ? 1 : -1;
      UpperBound reach = ceilings[k].is_inexact ? UpperBound{} : ceilings[k];
      reach += sign * model.slope[i];
      (sign > 0 ? box.upper : box.lower)[i] = sign * reach.value;
      cache.extreme_slopes.push_back(Minorant(model, tasks[k].answer).slope);
    }
  }
  return cache.slopes.emplace(std::move(box));
}

void offer_value(Context& context, const convex::Result& answer, Values u) {
  if (answer.outcome == convex::Outcome::infeasible) context.offer(infinity, u);
  if (answer.outcome == convex::Outcome::optimal)
    context.offer(Minorant(context.model, answer).at(u), u);
}

void visit_vertices(Context& context) {
  const Model& model = context.model;
  const Index count = model.ball.norm() == 1 ? 2 * model.factors() : Index{1} << model.factors();
  const Index length = divide_up(count, chains);
  std::vector<Task> tasks(divide_up(count, length), {{}, context.cache.start});
  UpperBound highest{-infinity};
  for (Index step = 0; step < length; ++step) {
    const std::optional<Index>& node_limit = context.options.node_limit;
    if (context.is_over() || (node_limit && context.bracket.nodes() >= *node_limit)) return;
    if ((std::ssize(tasks) - 1) * length + step >= count) tasks.pop_back();
    std::vector<Vector> points;
    for (Task& task : tasks) {
      points.push_back(vertex_of(model, std::ssize(points) * length + step));
      task.program = recourse_program(model, sides_at(model, points.back()));
    }
    const std::vector<UpperBound> ceilings =
        context.prove(tasks, [&](Index k, const convex::Result& answer) {
          return value_bound(model, answer.x, points[k], context.repair_cost());
        });
    for (std::size_t k = 0; k < tasks.size(); ++k) {
      offer_value(context, tasks[k].answer, points[k]);
      highest = {std::max(highest.value, ceilings[k].value),
                 highest.is_inexact || ceilings[k].is_inexact};
    }
    context.bracket.count_nodes(std::ssize(tasks));
  }
  context.offer_bound(highest);
}

}  // namespace quadbound::worst_case
