#include "engine/scenarios/inner_solve.hpp"

#include "engine/global/solve.hpp"

namespace quadbound::scenarios {

InnerResult solve_inner(const Context& context, const Deadline& deadline, const Model& model,
                        InnerLimits limits) {
  constexpr double finest_gap = 1e-9;  // The multipliers are only as exact as the solve.
  Options options{.gap = finest_gap, .node_limit = limits.nodes, .threads = 1, .device = "cpu"};
  if (limits.tolerance > 0) options.abs_gap = limits.tolerance;
  options.simd = context.options.simd;
  if (model.objective.products.empty() && model.cones.empty() &&
      std::ranges::all_of(model.rows, &quadratic::Row::is_linear))
    options.engine = "simplex";  // A vertex's prices give the cut that is exact there.
  const std::unique_ptr<Backend> cpu = open_cpu(options);

  Summary summary;
  InnerResult result{qcqp::solve_inner_model({*cpu, deadline, 1, context.memory / context.threads},
                                             options, model, summary)};
  result.value = summary.objective.value_or(infinity);
  result.bound =
      summary.status == Status::infeasible ? infinity : summary.bound.value_or(-infinity);
  result.is_doubtful = !summary.certified;
  result.is_unbounded = summary.status == Status::unbounded;
  result.duals = std::move(summary.duals);
  return result;
}

void confine(Model& model, const Ranges& box) {
  std::ranges::copy(box, model.box.begin());
}

Ranges ranges_at(Values x) {
  Ranges box;
  for (const double value : x) box.push_back({value, value});
  return box;
}

Model relaxed(Model model) {
  model.is_integer.assign(model.box.size(), false);
  return model;
}

Model minimised(Model model) {
  if (std::exchange(model.sense, Sense::min) == Sense::max) model.objective.rescale(-1);
  return model;
}

void lean_inwards(Vector& costs, const Ranges& box, Values units) {
  constexpr double lean = 1e-11;
  double largest = 0;
  for (std::size_t j = 0; j < costs.size(); ++j)
    largest = std::max(largest, std::abs(costs[j]) * units[j]);
  for (std::size_t j = 0; j < costs.size(); ++j) {
    if (costs[j] == 0) continue;
    if (box[j].upper == infinity) costs[j] += lean * largest / units[j];
    if (box[j].lower == -infinity) costs[j] -= lean * largest / units[j];
  }
}

}  // namespace quadbound::scenarios
