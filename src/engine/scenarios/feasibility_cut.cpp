// The cut's direction points from the first stage to the nearest one that the subtree can follow.
// A second solve then proves how far every feasible first stage must go in that direction.

#include "engine/scenarios/expansion.hpp"
#include "engine/scenarios/inner_solve.hpp"
#include "engine/scenarios/scenario_solver.hpp"

namespace quadbound::scenarios {

std::optional<Cut> feasibility_cut(const Context& context, const RecourseTraits& traits, Index node,
                                   const Query& query) {
  constexpr InnerLimits limits{.nodes = 200};
  const Deadline& deadline = context.own_deadline;
  const Index n = std::ssize(query.x);
  Model model = recourse_model(context.tree, subtree_of(context.tree, node), deadline);
  confine(model, query.box);
  model.objective = {};

  Model distance = traits.has_convex_relaxation ? relaxed(model) : model;
  for (Index j = 0; j < n; ++j) {
    quadratic::Quadratic link{{{j, 1}}};
    for (const double side : {-1.0, 1.0}) {
      link.linear.push_back({distance.variables(), side});
      distance.objective.linear.push_back({distance.variables(), 1 / traits.first_units[j]});
      distance.box.push_back({0, infinity});
      distance.is_integer.push_back(false);
    }
    distance.add_row(std::move(link), {query.x[j], query.x[j]});
  }
  const InnerResult nearest = solve_inner(context, deadline, distance, limits);
  if (nearest.bound == infinity) return Cut{.constant = 1, .slopes = Vector(n)};
  if (nearest.value == infinity || nearest.value <= 0) return std::nullopt;

  Vector direction(n);
  for (Index j = 0; j < n; ++j) {
    direction[j] = nearest.duals ? -nearest.duals->rows[model.rows.size() + j]
                                 : (nearest.x[j] - query.x[j]) / std::pow(traits.first_units[j], 2);
  }
  lean_inwards(direction, query.box, traits.first_units);
  for (Index j = 0; j < n; ++j) model.objective.linear.push_back({j, direction[j]});
  model.objective.tidy();
  if (query.mode == RecourseMode::relaxed) model = relaxed(std::move(model));
  const InnerResult least = solve_inner(context, deadline, model, limits);
  if (least.bound == infinity) return Cut{.constant = 1, .slopes = Vector(n)};

  Cut cut{.constant = least.bound, .is_doubtful = least.is_doubtful};
  for (const double entry : direction) cut.slopes.push_back(-entry);
  return cut.at(query.x) > 0 ? std::optional(cut) : std::nullopt;
}

}  // namespace quadbound::scenarios
