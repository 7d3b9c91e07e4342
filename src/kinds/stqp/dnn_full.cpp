#include <numeric>

#include "kinds/stqp/dnn_iteration.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/point.hpp"

namespace quadbound::stqp {
namespace {

using kernels::packed;

/// Burer's relaxation has a coordinate for each decision of each node, and for the mass passed on.
class FullLayout {
 public:
  explicit FullLayout(const Model& model) : model_(model) {
    for (const StageView& stage : model.tree()) {
      stage_starts_.push_back(order_);
      order_ += stage.count * stage.shares();
      nodes_ += stage.count;
    }
    block_ = {0, model.root().shares(), order_ - model.root().shares()};
  }

  [[nodiscard]] Index first(Index d, Index k) const {
    return stage_starts_[d] + k * model_.stage(d).shares();
  }

  /// Without pivots until `lift` is called.
  [[nodiscard]] kernels::DnnShape shape() const {
    return {order_,         order_ - nodes_ + 1,        order_, 1, &block_,
            pivots_.data(), static_cast<double>(nodes_)};
  }

  template <class Visit>
  void for_each_node(const Visit& visit) const {
    for (Index d = 0; d < model_.stages(); ++d) {
      for (Index k = 0; k < model_.stage(d).count; ++k) visit(d, k);
    }
  }

  /// Below the root, a node's first decision is the mass received less its other coordinates.
  Lift lift() {
    const Index rank = shape().rank;
    std::vector<double> transposed(rank * order_);
    std::vector<Index> pivot_of(order_);
    for_each_node([&](Index d, Index k) {
      const Index own = first(d, k);
      for (Index i = d == 0 ? 0 : own + 1; i < own + model_.stage(d).shares(); ++i) {
        pivot_of[i] = std::ssize(pivots_);
        pivots_.push_back(i);
        transposed[pivot_of[i] * order_ + i] = 1;
        if (d > 0) transposed[pivot_of[i] * order_ + own] = -1;
      }
      if (d == 0) return;
      const Index mass = first(d - 1, model_.stage(d).parent[k]) + model_.stage(d - 1).size;
      transposed[pivot_of[mass] * order_ + own] = 1;
    });
    return make_lift(std::move(transposed), rank, order_);
  }

  void fill_cost(double* cost) const {
    std::fill_n(cost, kernels::triangle(order_), 0.0);
    for_each_node([&](Index d, Index k) {
      const StageView& stage = model_.stage(d);
      std::vector<Index> above(stage.above + 1);
      for (Index e = d - 1, node = stage.parent[k]; e >= 0; node = model_.stage(e--).parent[node]) {
        const auto ancestor = above.begin() + model_.stage(e).above;
        std::iota(ancestor, ancestor + model_.stage(e).size, first(e, node));
      }
      kernels::add_node_cost(kernels::SerialTeam{}, stage, k,
                             stage.factor[k] / model_.root().weight[0], first(d, k), above.data(),
                             block_.simplex, cost);
    });
  }

  [[nodiscard]] Plan mean(Values primal) const {
    Plan plan = deferring_plan(model_);
    for_each_node([&](Index d, Index k) {
      const Index count = model_.stage(d).shares();
      const std::span<double> shares(&plan[d][k * count], count);
      for (Index i = 0; i < count; ++i) {
        shares[i] = 0;
        for (Index j = 0; j < block_.simplex; ++j) shares[i] += primal[packed(first(d, k) + i, j)];
      }
      normalise(shares);
    });
    return plan;
  }

 private:
  const Model& model_;
  std::vector<Index> stage_starts_;
  Index order_ = 0;
  Index nodes_ = 0;
  kernels::DnnBlock block_{};
  std::vector<Index> pivots_;
};

}  // namespace

bool bound_by_full_dnn(Context& context) {
  const Model& model = context.model;
  FullLayout layout(model);
  if (!dnn_fits(context, layout.shape(), model.tree().first(1))) return false;
  Lift lift = layout.lift();
  solve_relaxation(context,
                   {.shape = layout.shape(),
                    .cost_size = model.cost_size() * layout.shape().reach,
                    .members = {{first_penalty, {{0, std::move(lift)}}}},
                    .fill =
                        [&](Index, Index, double* cost, double* state) {
                          layout.fill_cost(cost);
                          std::fill_n(state, kernels::triangle(layout.shape().order), 0.0);
                        }},
                   [&](DnnBatch& batch) -> std::vector<StoredPlan> {
                     const std::optional<Vector> primal = batch.root_block(0);
                     if (!primal) return {};
                     return {context.worker().store(layout.mean(*primal))};
                   });
  return true;
}

}  // namespace quadbound::stqp
