// This gives a tree with limits to the global solver, as one model. That suits a convex tree, and
// one whose paths are too long for the DNN bound.

#include <numeric>

#include "engine/global/solve.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/point.hpp"

namespace quadbound::stqp {
namespace {

/// Its variables are those of a Point, stage after stage. It has the model's units.
quadratic::Model expanded(const Model& model, const Deadline& deadline) {
  quadratic::Model whole;
  std::vector<Index> first_column;
  for (Index d = 0; d < model.stages() && !deadline.passed(); ++d) {
    const StageView& stage = model.stage(d);
    first_column.push_back(whole.variables());
    std::vector<Index> columns(stage.above + stage.size);
    for (Index k = 0; k < stage.count; ++k) {
      kernels::climb(model.tree().data(), d + 1, k, [&](Index level, Index node) {
        const StageView& above = model.stage(level);
        std::iota(&columns[above.above], &columns[above.above] + above.size,
                  first_column[level] + node * above.size);
      });
      const double factor = stage.factor[k];
      for (Index i = 0; i < stage.size; ++i) {
        const Index own = columns[stage.above + i];
        whole.box.push_back({stage.lower(k, i), stage.upper(k, i)});
        whole.objective.linear.push_back({own, factor * stage.linear(k, i)});
        stage.coupling(k).for_each_in_row(i, [&](Index j, double entry) {
          whole.objective.products.push_back({columns[j], own, 2 * factor * entry});
        });
        stage.curvature(k).for_each_in_row(i, [&](Index j, double entry) {
          if (j <= i)
            whole.objective.products.push_back(
                {columns[stage.above + j], own, (j < i ? 2 : 1) * factor * entry});
        });
      }
      for (Index r = stage.is_last ? -1 : 0; r < stage.limits.rows; ++r) {
        const kernels::PathRow row = r < 0 ? kernels::PathRow{nullptr, 1, 1} : stage.row(k, r);
        quadratic::Quadratic function;
        for (Index j = 0; j < std::ssize(columns); ++j)
          function.linear.push_back({columns[j], row.at(j)});
        whole.add_row(std::move(function), {row.lower, row.upper});
      }
    }
  }
  whole.is_integer.resize(whole.box.size());
  whole.objective.tidy();
  return whole;
}

}  // namespace

bool solve_expanded(Context& context, std::optional<Index> node_limit) {
  constexpr double bytes_per_entry = 300;
  const Model& model = context.model;
  if (model.ranks().is_shared() ||
      bytes_per_entry * static_cast<double>(model.stored_entries()) > context.memory)
    return false;
  const quadratic::Model whole = expanded(model, context.deadline);
  if (context.deadline.passed()) return true;
  Options options{.gap = context.options.gap / 2,
                  .node_limit = node_limit,
                  .iteration_limit = context.options.iteration_limit,
                  .engine = context.options.engine};
  if (context.options.abs_gap)
    options.abs_gap = *context.options.abs_gap * std::abs(model.units().factor) / 2;
  // A tree's own work is never cut short from below, but the global solver's must be.
  std::optional<double> left = context.options.time_limit;
  if (left) left = std::max(*left - context.deadline.seconds(), 0.0);
  Deadline deadline(left, context.options.stop);
  deadline.enforce(0.2);
  Summary summary;
  const Vector x = qcqp::solve_inner_model(
      {context.backend, deadline, context.threads, context.memory, context.has_used_backend},
      options, whole, summary);
  context.bracket.count_nodes(summary.nodes);
  if (summary.bound && summary.certified)
    context.bracket.offer_bound(*summary.bound - model.rounding_margin());
  if (!summary.objective) return true;
  Point point = Point::zeros(model);
  auto next = x.begin();
  for (Vector& stage : point.stages) {
    std::copy_n(next, stage.size(), stage.begin());
    next += std::ssize(stage);
  }
  // The descent mends what the point misses, which the user's tolerance would only excuse.
  improve(context, {context.worker().store(to_plan(model, point))});
  return true;
}

}  // namespace quadbound::stqp
