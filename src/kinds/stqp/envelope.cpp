// The envelope bound replaces each node's concave slope by its interpolation between the vertices
// of the node's own simplex. What remains is a small standard quadratic program for each node.

#include "kinds/stqp/envelope.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "kinds/stqp/methods.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index largest_walked_block = 2000;  // A walk holds its block dense.
constexpr Index longest_budgeted_path = 100;

/// One node may take work that is small beside a DNN relaxation of its path.
double node_budget(const Context& context) {
  const Index order = std::min(context.model.path_length(), longest_budgeted_path);
  return static_cast<double>(context.capped(30'000 + 2 * order * order * order));
}

/// It returns the slopes of each parent's leaves, where all mass is passed on.
Vector deferred_slopes(Context& context) {
  const Model& model = context.model;
  const Index length = model.leaves().above + 1;
  std::vector<Index> parents(model.stage(model.stages() - 2).count);
  std::iota(parents.begin(), parents.end(), 0);
  Vector paths(parents.size() * length);
  for (const Index parent : parents) paths[(parent + 1) * length - 1] = 1;
  std::vector<SlopeRange> sums(parents.size());
  context.worker().sum_slopes({parents, paths, node_budget(context)}, sums, context.own_deadline);
  Vector slopes;
  for (const SlopeRange& sum : sums) slopes.push_back(sum.lower);
  return slopes;
}

/// It bounds a node that has all the mass, from the slopes of its children at its vertices.
double bound_node(const Context& context, const StageView& stage, Index node, Values slopes) {
  if (context.own_deadline.passed()) return 0;
  Vector linear(stage.size);
  for (Index i = 0; i < stage.size; ++i) linear[i] = stage.factor[node] * stage.linear(node, i);
  ConvexityGraph graph;
  load_node_problem(stage, node, 1, linear, slopes, graph);
  SupportWalk walk;
  walk.run(graph, {}, infinity, node_budget(context));
  return walk.bound();
}

/// It returns the slopes of the root's children on all ranks, at the root's vertices.
Vector root_slopes(Context& context) {
  const Model& model = context.model;
  const std::vector<Vector> corners = context.worker().sum_corner_slopes();
  Vector deferred = deferred_slopes(context);
  const auto slopes_at = [&](Index d, Index node) {
    const StageView& stage = model.stage(d);
    const auto end = corners[d].begin() + (node + 1) * (stage.above + stage.size);
    Vector slopes(end - stage.size, end);
    slopes.push_back(deferred[node]);
    return slopes;
  };
  for (Index d = model.stages() - 2; d > 0; --d) {
    const StageView& stage = model.stage(d);
    Vector bounds(stage.count);
    for_each_chunk(context.threads, stage.count, chunk_for(100 * stage.size * stage.size),
                   [&](Index begin, Index end) {
                     for (Index k = begin; k < end; ++k)
                       bounds[k] = bound_node(context, stage, k, slopes_at(d, k));
                   });
    deferred.assign(model.stage(d - 1).count, 0);
    for (Index k = 0; k < stage.count; ++k) deferred[stage.parent[k]] += bounds[k];
  }
  Vector slopes = slopes_at(0, 0);
  model.ranks().sum(slopes);
  return slopes;
}

}  // namespace

void load_node_problem(const StageView& stage, Index node, double mass,
                       std::span<const double> linear, std::span<const double> slopes,
                       ConvexityGraph& graph) {
  const Index order = stage.shares();
  const std::span<double> matrix = graph.resize(order);
  const double scale = mass * stage.factor[node];
  for (Index i = 0; i < stage.size; ++i) {
    double* const row = &matrix[i * order];
    for (Index j = 0; j < stage.size; ++j) row[j] = (linear[i] + linear[j]) / 2;
    stage.curvature(node).for_each_in_row(i,
                                          [&](Index j, double value) { row[j] += scale * value; });
    if (!stage.is_last)
      row[stage.size] = matrix[stage.size * order + i] = (linear[i] + slopes[i]) / 2;
  }
  if (!stage.is_last) matrix.back() = slopes.back();
  graph.connect();
}

bool can_bound_slopes(const Model& model) {
  double dense_entries = 0;
  for (Index d = 0; d < model.stages(); ++d) {
    const StageView& stage = model.stage(d);
    if (stage.size > largest_walked_block) return false;
    dense_entries +=
        static_cast<double>(model.spread(d).total * stage.size * (stage.above + stage.size));
  }
  return dense_entries <= std::max(1e9, 4 * static_cast<double>(model.stored_entries()));
}

bool bound_by_envelope(Context& context) {
  const Model& model = context.model;
  if (!can_bound_slopes(model)) return false;
  const Vector slopes = model.stages() > 1 ? root_slopes(context) : Vector();
  const double bound = bound_node(context, model.root(), 0, slopes);
  // A rank whose own deadline has passed has skipped some of the work.
  if (model.ranks().all(!context.own_deadline.reason()))
    context.bracket.offer_bound(bound -
                                static_cast<double>(model.stages()) * model.rounding_margin());
  return true;
}

}  // namespace quadbound::stqp
