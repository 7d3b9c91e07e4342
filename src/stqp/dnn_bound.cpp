#include "stqp/dnn_bound.hpp"

#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "core/memory.hpp"
#include "stqp/dnn_items.hpp"
#include "stqp/dnn_iteration.hpp"
#include "stqp/dnn_moments.hpp"
#include "stqp/local_search.hpp"
#include "stqp/objective.hpp"

namespace quadbound::stqp {
namespace {

using kernels::packed;

constexpr Index most_iterations = 1'000'000;

/// `round` gives the rounded point, and perhaps others to descend from.
void solve_relaxation(Context& context, const DnnProblems& problems,
                      const std::function<std::vector<Plan>(const DnnIterate&)>& round) {
  const std::unique_ptr<DnnBatch> batch = context.backend.load(problems, context.deadline);
  if (!batch) return;
  const Index limit = context.options.iteration_limit.value_or(most_iterations);
  tree::Bracket& bracket = context.bracket;
  Index next_descent = 40;
  iterate_until(*batch, problems.penalties, limit, [&](const DnnCheckpoint& at) {
    bracket.offer_bound(at.best_bound);
    context.summary.details["iterations"] = {static_cast<double>(at.iteration)};
    if (at.has_failed()) {
      bracket.note_obstacle(Status::numerical_failure);
      return true;
    }
    const double slack = bracket.slack(at.best_bound);
    const bool has_converged = std::abs(at.report.estimate - at.best_bound) <= slack / 2 &&
                               at.estimate_error() <= slack / 2;
    const bool is_done = bracket.is_closed() || has_converged || at.iteration >= limit;
    if (!is_done && at.iteration < next_descent) return false;

    next_descent *= 3;
    std::vector<Plan> plans = round(*batch->fetch(0));
    const Point rounded = to_point(context.model, plans.front(), context.threads);
    context.summary.details["rounded_objective"] = {
        context.to_user_units(objective(context.model, rounded, context.threads).total())};
    if (!bracket.is_closed()) improve(context, std::move(plans));
    if (!has_converged && !bracket.is_closed() && at.iteration >= limit) {
      context.summary.warnings.emplace_back(
          "the relaxation reached the iteration limit; the bound is valid, but short of its value");
    }
    return is_done || bracket.is_closed();
  });
}

/// The coordinates of Burer's relaxation: the decisions of every node, and the mass it passes on.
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
      add_node_cost(stage, k, stage.factor[k] / model_.root().weight[0], first(d, k), above.data(),
                    block_.simplex, cost);
    });
  }

  [[nodiscard]] Plan mean(const DnnIterate& iterate) const {
    std::vector<double> primal(kernels::triangle(order_));
    std::vector<double> dual(primal.size());
    iterate.read(0, primal.data(), dual.data());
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

bool dnn_fits(Context& context, const kernels::DnnShape& shape, TreeView tree) {
  if (shape.order > largest_dnn_order) {
    context.summary.warnings.push_back(
        fmt::format("the DNN bound was left out: its matrices have order {}, and the limit is {}",
                    shape.order, largest_dnn_order));
    return false;
  }
  const double bytes = context.backend.dnn_bytes(shape, tree, 1);
  if (bytes <= context.memory * 3 / 4) return true;
  context.summary.warnings.push_back(
      fmt::format("the DNN bound was left out: it needs a memory limit of about {:.0f} MiB",
                  std::ceil(1.5 * bytes / mebibyte)));
  context.bracket.note_obstacle(Status::memory_limit);
  return false;
}

bool bound_by_dnn(Context& context) {
  const Model& model = context.model;
  const DnnLayout layout(model);
  if (!dnn_fits(context, layout.shape(), model.tree())) return false;
  const Lift lift = layout.lift({});
  solve_relaxation(
      context,
      {.shape = layout.shape(),
       .tree = model.tree(),
       .cost_size = model.cost_size(),
       .penalties = {first_penalty},
       .lift = [&](Index, Index) -> const Lift& { return lift; },
       .fill =
           [&](Index, Index leaf, double* cost, double* state) {
             fill_cost(model, layout, leaf, cost);
             fill_tangent_start(model, layout, context.incumbent, leaf, cost, first_penalty, state);
           }},
      [&](const DnnIterate& iterate) { return read_moments(context, layout, iterate, 2).plans; });
  return true;
}

bool bound_by_full_dnn(Context& context) {
  const Model& model = context.model;
  FullLayout layout(model);
  if (!dnn_fits(context, layout.shape(), model.tree().first(1))) return false;
  const Lift lift = layout.lift();
  solve_relaxation(
      context,
      {.shape = layout.shape(),
       .tree = model.tree().first(1),
       .cost_size = model.cost_size() * layout.shape().reach,
       .penalties = {first_penalty},
       .lift = [&](Index, Index) -> const Lift& { return lift; },
       .fill =
           [&](Index, Index, double* cost, double* state) {
             layout.fill_cost(cost);
             std::fill_n(state, kernels::triangle(layout.shape().order), 0.0);
           }},
      [&](const DnnIterate& iterate) { return std::vector<Plan>{layout.mean(iterate)}; });
  return true;
}

}  // namespace quadbound::stqp
