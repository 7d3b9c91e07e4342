#include <algorithm>

#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/point.hpp"

namespace quadbound::stqp {
namespace {

/// It returns the problem in (x, t) when every node of stage d gives all of t to one decision, in
/// the model's sense and the user's units.
Problem first_stage_problem(const Model& model, Index d, Index decision) {
  const StageView& root = model.root();
  const StageView& stage = model.stage(d);
  const Index mass = root.size;
  const double to_user = 1 / std::abs(model.units().factor);

  std::vector<double> border(mass + 1);  // It returns the expected row of B and entry of C.
  std::vector<double> linear(mass + 1);
  for (Index k = 0; k < stage.count; ++k) {
    const double scale = stage.factor[k] * to_user;
    stage.coupling(k).for_each_in_row(decision, [&](Index j, double value) {
      if (j < mass) border[j] += scale * value;
    });
    stage.curvature(k).for_each_in_row(decision, [&](Index j, double value) {
      if (j == decision) border[mass] += scale * value;
    });
    linear[mass] += scale * stage.linear(k, decision);
  }

  std::vector<Index> indices;
  std::vector<double> values;
  const auto add = [&](Index i, Index j, double value) {
    indices.insert(indices.end(), {i, j});
    values.push_back(value);
  };
  for (Index i = 0; i < mass; ++i) {
    const double scale = root.factor[0] * to_user;
    root.curvature(0).for_each_in_row(i, [&](Index j, double value) { add(i, j, scale * value); });
    add(mass, i, border[i]);
    add(i, mass, border[i]);
    linear[i] = scale * root.linear(0, i);
  }
  add(mass, mass, border[mass]);
  return {Sense::min,
          Array::sparse({mass + 1, mass + 1}, indices, values),
          Array({mass + 1}, linear),
          {}};
}

void offer_best_vertex(Context& context) {
  const StageView& root = context.model.root();
  std::vector<double> values(root.size);
  for (Index i = 0; i < root.size; ++i) {
    values[i] = root.factor[0] * root.linear(0, i);
    root.curvature(0).for_each_in_row(i, [&](Index j, double value) {
      if (j == i) values[i] += root.factor[0] * value;
    });
  }
  Plan plan{std::vector<double>(root.size)};
  plan[0][std::ranges::min_element(values) - values.begin()] = 1;
  context.offer(plan);
}

}  // namespace

void search_common_recourse(Context& context) {
  const Model& model = context.model;
  if (model.stages() == 1) offer_best_vertex(context);
  for (Index d = 1; d < model.stages(); ++d) {
    const StageView& stage = model.stage(d);
    for (Index decision = 0; decision < stage.size; ++decision) {
      if (context.has_incumbent() && context.deadline.passed()) return;
      const Model part(validate(first_stage_problem(model, d, decision), 1), 1);
      PartResult result = solve_part(context, part, 1);
      context.bracket.count_nodes(result.nodes);

      Plan plan = deferring_plan(model);
      plan[0] = std::move(result.plan[0]);
      std::fill(plan[d].begin(), plan[d].end(), 0.0);
      for (Index k = 0; k < stage.count; ++k) plan[d][k * stage.shares() + decision] = 1;
      context.offer(plan);
    }
  }
}

}  // namespace quadbound::stqp
