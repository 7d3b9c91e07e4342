#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>
#include <utility>

#include "kinds/stqp/dnn_iteration.hpp"
#include "kinds/stqp/dnn_moments.hpp"
#include "kinds/stqp/dnn_rows.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/unsettled.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index iterations_per_visit = 1000;
constexpr Index iterations_per_certificate = 6;  // A certificate costs so many.
constexpr int most_revisits = 50;
/// Under limits an iterate may rest far outside a row, until the penalty has risen.
constexpr Index first_limited_split = 40;
constexpr Index first_trusted_drift = 200;
constexpr double settling_patience = 1.5;  // Iterations cost so many times as much first.
constexpr std::size_t most_splits = 1000;
constexpr Index first_node_descent = 40;         // Earlier iterates round to poor points.
constexpr Index large_tree_entries = 1'000'000;  // On a larger tree, each further start is dear.

/// This is the iterate at which a relaxation stopped, for its children to start from.
struct WarmStart {
  DnnLayout layout;
  StoredIterate iterate;
};

/// The rank that has the most leaves takes so many.
double warm_start_bytes(const Model& model, const DnnLayout& layout) {
  return 2 * sizeof(float) * static_cast<double>(layout.entries() * model.spread_of_leaves().most);
}

struct DnnNode {
  std::vector<Row> rows;
  std::shared_ptr<const WarmStart> start;
  double penalty = first_penalty;
  std::size_t splits = 0;
  int revisits = 0;  // They count from the last split.
};

double work_of(const Context& context, const DnnLayout& layout, Precision precision) {
  return dnn_iteration_work(layout.order(), context.model.spread_of_leaves().total, precision) /
         context.tree_backend.speed(precision);
}

DnnLayout layout_for(const Model& model, const std::vector<search::Region<DnnNode>>& nodes) {
  std::vector<Index> slots(model.stages());
  for (const auto& [bound, node] : nodes) {
    for (const Row& row : node.rows) slots[row.stage] = std::max(slots[row.stage], row.slot + 1);
  }
  return DnnLayout(model, slots);
}

/// It solves the relaxations of one batch of nodes, each until it can be pruned or should be split.
class BatchSolver {
 public:
  BatchSolver(Context& context, std::vector<search::Region<DnnNode>> nodes, Index& most_members)
      : context_(context),
        most_members_(most_members),
        nodes_(std::move(nodes)),
        layout_(layout_for(context.model, nodes_)),
        limit_(context.capped(iterations_per_visit)),
        is_done_(nodes_.size()),
        next_descent_(nodes_.size(), first_node_descent),
        settling_gain_(nodes_.size()) {}

  search::Expansion<DnnNode> run(const search::Pause& pause) {
    while (nodes_.size() > 1 && memory_beside_batch() < 0) halve();
    spare_memory_ = memory_beside_batch();
    if (spare_memory_ < 0 || layout_.order() > largest_dnn_order) {
      if (spare_memory_ < 0) context_.bracket.note_obstacle(Status::memory_limit);
      for (const auto& [bound, node] : nodes_) expansion_.settle(bound, bound);
      return std::move(expansion_);
    }

    load();
    if (batch_) {
      iterate_until(*batch_, problems_, limit_, [&](const DnnCheckpoint& at) {
        double& bound = nodes_[at.member].bound;
        bound = std::max(bound, at.best_bound);
        expansion_.work +=
            static_cast<double>(at.recent_iterations) * work_of(context_, layout_, at.precision) +
            iterations_per_certificate * work_of(context_, layout_, Precision::fp64);
        if (bound < context_.bracket.cutoff()) pause(least_bound(), expansion_.work);
        // With the gap closed, the node goes back as it is.
        if (!context_.bracket.is_closed()) is_done_[at.member] = judge(at);
        if (!context_.bracket.is_closed() && !is_done_[at.member]) return false;
        keep_if_root(at);
        return true;
      });
    }
    for (std::size_t k = 0; k < nodes_.size(); ++k) {
      if (!is_done_[k]) expansion_.open.push_back(std::move(nodes_[k]));
    }
    return std::move(expansion_);
  }

 private:
  [[nodiscard]] double memory_beside_batch() const {
    return context_.memory * 3 / 4 - context_.tree_backend.dnn_bytes(layout_.shape(),
                                                                     context_.model.tree(),
                                                                     std::ssize(nodes_));
  }

  /// It hands half of the nodes back to the queue, and keeps later batches as small.
  void halve() {
    most_members_ = std::ssize(nodes_) / 2;
    for (; std::ssize(nodes_) > most_members_; nodes_.pop_back())
      expansion_.open.push_back(std::move(nodes_.back()));
  }

  void load() {
    while (true) {
      try {
        problems_ = describe();
        batch_ = context_.tree_backend.load(problems_, context_.deadline);
        return;
      } catch (const std::bad_alloc&) {
        if (nodes_.size() == 1) throw;
      }
      halve();
    }
  }

  void keep_if_root(const DnnCheckpoint& at) {
    if (context_.kept_root == nullptr || !nodes_[at.member].node.rows.empty()) return;
    // After so few iterations, a cold start is as good as the iterate, and the next solve's own.
    if (at.iteration < first_node_descent && !nodes_[at.member].node.start) return;
    *context_.kept_root = {};
    // A warm root splits too early to save work on a search.
    if (has_split_ || at.has_failed() || spare_memory_ < warm_start_bytes(context_.model, layout_))
      return;
    *context_.kept_root = {batch_->save(at.member), at.penalty};
  }

  /// Covers the nodes that have gone back, too.
  [[nodiscard]] double least_bound() const {
    double least = infinity;
    for (const auto& region : nodes_) least = std::min(least, region.bound);
    for (const auto& region : expansion_.open) least = std::min(least, region.bound);
    return least;
  }

  [[nodiscard]] DnnProblems describe() const {
    const Model& model = context_.model;
    DnnProblems problems{.shape = layout_.shape(),
                         .cost_size = model.cost_size(),
                         .plan = model.has_limits() ? StoredPlan() : context_.incumbent,
                         .forbids_concave_pairs = !model.has_limits(),
                         .precision = first_precision(context_)};
    for (const auto& [bound, node] : nodes_) {
      const WarmStart* const start = node.start.get();
      problems.members.push_back(
          {node.penalty,
           runs_of(model, layout_, node.rows, start != nullptr ? &start->layout : nullptr,
                   context_.threads),
           start != nullptr ? start->iterate : StoredIterate{}});
    }
    return problems;
  }

  /// It returns true if the member is finished with.
  bool judge(const DnnCheckpoint& at) {
    const double bound = nodes_[at.member].bound;
    if (prune(bound)) return true;
    if (at.has_failed()) {
      restart(at);
      return true;
    }
    const double gain = settling_gain_[at.member];
    const bool can_settle = gain > 0 && at.report.bound + gain >= context_.bracket.cutoff();
    // More iterations do not pay once the relaxation's value is clearly short of the cutoff.
    const double shortfall = context_.bracket.cutoff() - at.report.estimate - gain;
    const double spread = std::abs(at.report.estimate - bound - gain);
    // The rows of limits make the dual large, and the first-order guess at the error far too high.
    const bool has_converged = context_.limited && at.iteration >= first_trusted_drift &&
                               shortfall > 2 * std::max(spread, at.drift);
    const bool falls_short =
        has_converged || (at.iteration > (context_.limited ? first_limited_split : 0) &&
                          shortfall > spread && shortfall > at.estimate_error());
    const bool should_split = falls_short || at.iteration >= limit_;
    if (!should_split && !can_settle &&
        (at.iteration < next_descent_[at.member] || nodes_[at.member].node.splits > 0)) {
      return false;
    }

    next_descent_[at.member] = 3 * at.iteration;
    const Index columns =
        context_.model.stored_entries() > large_tree_entries || context_.limited ? 0 : 3;
    Moments moments = read_moments(context_.model, *batch_, at.member, columns);
    if (moments.plans.empty()) return false;
    const double lag = at.report.estimate - at.report.bound;
    const bool lags = lag > context_.bracket.allowed_gap(context_.bracket.value()) / 4;
    const std::vector<Index> unsettled = leaves_to_settle(at, moments, lags);
    const bool may_settle = context_.limited && !context_.model.ranks().all(unsettled.empty());
    // Settling is dear, and so waits until the bound has caught up with the estimate.
    if (may_settle && should_split && at.iteration < limit_ && lags) return false;
    const double old_cutoff = context_.bracket.cutoff();
    improve(context_, may_settle ? moments.plans : std::exchange(moments.plans, {}));
    const bool is_in_reach_again = context_.bracket.cutoff() < old_cutoff - shortfall / 4;
    if (is_in_reach_again && at.iteration < limit_) return prune(bound);
    if (may_settle && (should_split || can_settle) && settle(at, unsettled, moments)) {
      if (prune(nodes_[at.member].bound)) return true;
      if (at.iteration < limit_) return false;
    }
    if (should_split) split(at, moments, falls_short);
    return should_split;
  }

  /// A bound that still lags after iterations that cost more is replaced in every scenario.
  [[nodiscard]] std::vector<Index> leaves_to_settle(const DnnCheckpoint& at, const Moments& moments,
                                                    bool lags) const {
    const Model& model = context_.model;
    if (!context_.limited || model.stages() != 2) return {};
    const Index iterations = at.iteration + nodes_[at.member].node.revisits * limit_;
    const bool has_stalled = lags && at.iteration >= iterations_per_visit &&
                             dnn_iteration_work(layout_.order(), iterations, Precision::fp32) >
                                 settling_patience * path_search_work(model.leaves(), infinity);
    if (!has_stalled)
      return unsettled_leaves(context_, moments, context_.bracket.cutoff() - at.report.estimate);
    std::vector<Index> all(model.spread_of_leaves().own);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  /// It returns true if the relaxation's value, with what that has gained, would prune the node. It
  /// may move the split to the first stage.
  bool settle(const DnnCheckpoint& at, const std::vector<Index>& leaves, Moments& moments) {
    auto& [bound, node] = nodes_[at.member];
    std::optional<Settlement> found =
        settle_scenarios(context_, {*batch_, at.member, layout_, node.rows, moments}, leaves);
    if (!found) return false;
    expansion_.work += found->work;
    bound = std::max(bound, found->bound);
    settling_gain_[at.member] = found->gain;
    if (bound >= context_.bracket.cutoff()) return true;
    improve(context_, {std::move(found->plan)});
    const double variance = std::max(found->disagreement, moments.root_variance);
    if (variance > inherited_discount * found->variance_left) {
      moments.split = variance > moments.root_variance ? found->split : moments.root_split;
      moments.weighted_variance = variance;
    }
    return std::max(bound, at.report.estimate + found->gain) >= context_.bracket.cutoff();
  }

  bool prune(double bound) {
    if (bound < context_.bracket.cutoff()) return false;
    expansion_.settle(bound, bound);
    return true;
  }

  /// A failure says nothing about the node. It gets one fresh start, and otherwise keeps its bound.
  void restart(const DnnCheckpoint& at) {
    auto& [bound, node] = nodes_[at.member];
    if (node.start) {
      expansion_.add(bound, bound, {node.rows, nullptr, first_penalty, node.splits, node.revisits});
    } else {
      context_.bracket.note_obstacle(Status::numerical_failure);
      expansion_.settle(bound, bound);
    }
  }

  void split(const DnnCheckpoint& at, const Moments& moments, bool falls_short) {
    const auto& [bound, node] = nodes_[at.member];
    DnnNode child{node.rows, nullptr, at.penalty, node.splits + 1, 0};
    spare_memory_ -= warm_start_bytes(context_.model, layout_);
    if (spare_memory_ >= 0)
      child.start = std::make_shared<WarmStart>(WarmStart{layout_, batch_->save(at.member)});
    // A relaxation that is on course to prune the node needs iterations, not rows.
    const bool has_variance = moments.weighted_variance > 0;
    if ((!falls_short || !has_variance) && child.start && node.revisits < most_revisits) {
      if (!has_variance || at.report.estimate > context_.bracket.cutoff()) {
        child.splits = node.splits;
        child.revisits = node.revisits + 1;
        expansion_.add(bound, bound, std::move(child));
        return;
      }
    }
    if (!has_variance || child.splits > most_splits) {
      expansion_.settle(bound, bound);
      return;
    }
    has_split_ = true;
    Row row = safeguarded(moments.split, node.rows, context_.model);
    for (const double side : {-1.0, 1.0}) {
      row.side = side;
      child.rows = node.rows;
      add_row(child.rows, row);
      expansion_.add(bound, bound, child);
    }
  }

  Context& context_;
  Index& most_members_;
  std::vector<search::Region<DnnNode>> nodes_;
  DnnLayout layout_;
  Index limit_;
  std::vector<bool> is_done_;
  std::vector<Index> next_descent_;
  Vector settling_gain_;  // Solving its unsettled scenarios has last added this to a node's bound.
  double spare_memory_ = 0;
  bool has_split_ = false;
  DnnProblems problems_;
  std::unique_ptr<DnnBatch> batch_;
  search::Expansion<DnnNode> expansion_;
};

class DnnBrancher final : public search::Brancher<DnnNode> {
 public:
  explicit DnnBrancher(Context& context) : context_(context) {}

  [[nodiscard]] Index batch_size() const override {
    const Model& model = context_.model;
    const DnnLayout layout(model);
    const double each = context_.tree_backend.dnn_bytes(layout.shape(), model.tree(), 1);
    const auto affordable = static_cast<Index>(std::clamp(context_.memory / (16 * each), 1.0, 1e6));
    return std::min(
        {most_members_, affordable, context_.tree_backend.dnn_batch_size(layout.shape())});
  }

  [[nodiscard]] double bytes(const DnnNode& node) const override {
    return static_cast<double>(node.rows.size() * sizeof(Row)) +
           (node.start ? warm_start_bytes(context_.model, node.start->layout) : 0);
  }

  [[nodiscard]] double entry_work() const override {
    return 3 * work_of(context_, DnnLayout(context_.model), Precision::fp64);
  }

  void shrink(DnnNode& node) const override { node.start.reset(); }

  [[nodiscard]] std::string name() const override { return "dnn"; }
  void transfer(Archive& archive, DnnNode& node) const override {
    const Model& model = context_.model;
    archive.list(node.rows, [&](Row& row) {
      archive(row.stage, row.node, row.coordinate, row.threshold, row.side, row.slot);
      archive.require(row.stage >= 0 && row.stage < model.stages());
      const Index shares = model.stage(row.stage).shares();
      archive.require(row.coordinate >= 0 && row.coordinate < shares && row.slot >= 0 &&
                      row.slot < 2 * shares);
    });
    archive(node.splits);
  }

  search::Expansion<DnnNode> expand(std::vector<search::Region<DnnNode>> batch,
                                    const search::Pause& pause) override {
    return BatchSolver(context_, std::move(batch), most_members_).run(pause);
  }

 private:
  Context& context_;
  Index most_members_ = std::numeric_limits<Index>::max();
};

}  // namespace

std::unique_ptr<search::Search> make_dnn_search(Context& context) {
  const DnnLayout layout(context.model);
  if (!dnn_fits(context, layout.shape(), context.model.tree())) return nullptr;
  DnnNode root;
  // An update that adds a limit changes the order.
  if (const RootIterate* const kept = context.kept_root;
      kept != nullptr && kept->iterate.order == layout.order()) {
    root.start = std::make_shared<WarmStart>(WarmStart{layout, kept->iterate});
    root.penalty = kept->penalty;
  }
  return std::make_unique<search::BestFirstSearch<DnnNode>>(
      std::make_unique<DnnBrancher>(context), std::move(root), context.bracket, context.memory / 8);
}

}  // namespace quadbound::stqp
