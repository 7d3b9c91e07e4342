#include "kinds/stqp/dnn_items.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/parallel.hpp"

namespace quadbound::stqp {
namespace {

using kernels::DnnBlock;
using kernels::packed;

constexpr kernels::SerialTeam serial;

std::vector<double> lifted_point(const Model& model, const DnnLayout& layout, const Plan& plan,
                                 Index leaf) {
  std::vector<double> point(layout.order());
  model.climb(leaf, [&](Index d, Index k) {
    const DnnBlock& block = layout.block(d);
    std::copy_n(&plan[d][k * block.simplex], block.simplex, &point[block.first]);
  });
  for (Index d = 1; d < model.stages(); ++d) {
    const DnnBlock& block = layout.block(d);
    for (Index i = block.first; i < block.first_row(); ++i)
      point[i] *= point[layout.block(d - 1).mass()];
  }
  return point;
}

}  // namespace

void add_node_cost(const StageView& stage, Index node, double scale, Index first,
                   const Index* above, Index unit, double* cost) {
  for (Index i = 0; i < stage.size; ++i) {
    double* const row = cost + kernels::triangle(first + i);
    stage.coupling(node).for_each_in_row(
        i, [&](Index j, double value) { row[above[j]] += scale * value; });
    stage.curvature(node).for_each_in_row(i, [&](Index j, double value) {
      if (j <= i) row[first + j] += scale * value;
    });
    const double half = scale * stage.linear(node, i) / 2;
    for (Index j = 0; j < unit && half != 0; ++j)
      cost[packed(first + i, j)] += j == first + i ? 2 * half : half;
  }
}

void fill_cost(const Model& model, const DnnLayout& layout, Index leaf, double* cost) {
  std::fill_n(cost, layout.entries(), 0.0);
  model.climb(leaf, [&](Index d, Index k) {
    const StageView& stage = model.stage(d);
    add_node_cost(stage, k, stage.factor[k] / stage.weight[k], layout.block(d).first,
                  layout.shape().pivots, layout.block(0).simplex, cost);
  });
}

void forbid_concave_pairs(const Model& model, const DnnLayout& layout, double* cost) {
  for (Index d = 0; d < model.stages(); ++d) {
    const Index first = layout.block(d).first;
    for (Index i = first; i < first + model.stage(d).size; ++i) {
      for (Index j = first; j < i; ++j) {
        double& pair = cost[packed(i, j)];
        if ((cost[packed(i, i)] - pair) + (cost[packed(j, j)] - pair) <= 0)
          pair = kernels::forbidden_cost;
      }
    }
  }
}

void fill_tangent_start(const Model& model, const DnnLayout& layout, const Plan& plan, Index leaf,
                        const double* cost, double penalty, double* state) {
  const std::vector<double> point = lifted_point(model, layout, plan, leaf);
  // It returns half the gradient, less each node's multiplier.
  std::vector<double> reduced(layout.order());
  kernels::for_each_entry(serial, layout.order(), [&](Index e, Index i, Index j) {
    reduced[i] += cost[e] * point[j];
    if (j < i) reduced[j] += cost[e] * point[i];
  });
  double value = 0;
  model.climb(leaf, [&](Index d, Index k) {
    const DnnBlock& block = layout.block(d);
    double* const own = &reduced[block.first];
    const double multiplier =
        std::inner_product(own, own + block.simplex, &plan[d][k * block.simplex], 0.0);
    for (Index i = 0; i < block.simplex; ++i) own[i] -= multiplier;
    (d > 0 ? reduced[layout.block(d - 1).mass()] : value) += multiplier;
  });
  const Index unit = layout.block(0).simplex;
  kernels::for_each_entry(serial, layout.order(), [&](Index e, Index i, Index j) {
    const double tangent = (j < unit ? reduced[i] : 0) + (i < unit ? reduced[j] + value : 0);
    state[e] = point[i] * point[j] + (cost[e] - tangent) / penalty;
  });
}

WarmStart::WarmStart(const Model& model, DnnLayout layout, const DnnIterate& iterate, int threads)
    : layout_(std::move(layout)),
      bytes_(bytes(model, layout_)),
      data_(2 * layout_.entries() * model.leaves().count) {
  const Index entries = layout_.entries();
  for_each_chunk(threads, model.leaves().count, chunk_for(4 * entries),
                 [&](Index begin, Index end) {
                   std::vector<double> both(2 * entries);
                   for (Index leaf = begin; leaf < end; ++leaf) {
                     iterate.read(leaf, both.data(), both.data() + entries);
                     std::transform(both.begin(), both.end(), &data_[2 * entries * leaf],
                                    [](double value) { return static_cast<float>(value); });
                   }
                 });
}

double WarmStart::bytes(const Model& model, const DnnLayout& layout) {
  return 2 * sizeof(float) * static_cast<double>(layout.entries() * model.spread_of_leaves().most);
}

void WarmStart::fill(const DnnLayout& layout, const std::vector<Row>& rows, Index leaf,
                     double penalty, double* state) const {
  const float* const primal = &data_[2 * layout_.entries() * leaf];
  const float* const dual = primal + layout_.entries();

  // Each new coordinate is side * (an old coordinate - threshold).
  constexpr Index none = -1;
  struct Origin {
    Index coordinate = 0;
    double threshold = 0;
    double side = 0;
    Index same_slot = none;
  };
  std::vector<Origin> origins(layout.order());
  for (Index d = 0; d < layout.shape().stages; ++d) {
    for (Index i = 0; i < layout.block(d).simplex; ++i) {
      const Index old = layout_.block(d).first + i;
      origins[layout.block(d).first + i] = {old, 0, 1, old};
    }
  }
  for (const Row& row : rows) {
    const DnnBlock& old = layout_.block(row.stage);
    origins[layout.block(row.stage).first_row() + row.slot] = {
        old.first + row.coordinate, row.threshold, row.side,
        row.slot < old.rows ? old.first_row() + row.slot : none};
  }

  std::vector<double> means(layout_.order());
  for (Index i = 0; i < layout_.order(); ++i) {
    for (Index j = 0; j < layout_.block(0).simplex; ++j) means[i] += primal[packed(i, j)];
  }
  kernels::for_each_entry(serial, layout.order(), [&](Index e, Index i, Index j) {
    const Origin& left = origins[i];
    const Origin& right = origins[j];
    state[e] = left.side * right.side *
               (primal[packed(left.coordinate, right.coordinate)] -
                left.threshold * means[right.coordinate] -
                right.threshold * (means[left.coordinate] - left.threshold));
    if (left.same_slot != none && right.same_slot != none)
      state[e] += dual[packed(left.same_slot, right.same_slot)] / penalty;
  });
}

}  // namespace quadbound::stqp
