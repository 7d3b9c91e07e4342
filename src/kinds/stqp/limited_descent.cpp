// This is the local search of a tree with limits. The leaves respond to their paths in a kernel.
// Each node above them runs a bundle method on its children's replies, all nodes of a stage in
// step.

#include "kinds/stqp/limited_descent.hpp"

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "kinds/stqp/context.hpp"
#include "kinds/stqp/node_bundle.hpp"
#include "kinds/stqp/point.hpp"
#include "linalg/dense.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index root_steps = 60;
constexpr Index inner_steps = 12;  // Each is taken again for every step of the stage above.
/// Cuts do not count as steps while there is no point, up to this many.
constexpr Index most_refusals = 300;
constexpr double near_radius = 0.02;
constexpr double far_radius = 0.2;
constexpr int most_reshuffles = 3;  // So often the leaves restart, and the stages above follow.

}  // namespace

struct LimitedDescent::State {
  explicit State(Context& its_context) : context(its_context), model(context.model) {
    for (Index d = 0; d + 1 < model.stages(); ++d) {
      std::vector<NodeBundle>& stage = bundles.emplace_back();
      for (Index k = 0; k < model.stage(d).count; ++k) stage.emplace_back(model, d, k);
    }
  }

  [[nodiscard]] Index last() const { return model.stages() - 1; }
  /// A rank without nodes has a stand-in, whose limits are not the user's.
  [[nodiscard]] bool has_leaves() const { return model.spread_of_leaves().own > 0; }

  [[nodiscard]] Vector path_above(Index stage, Index node) const {
    Vector path(model.stage(stage).above);
    for (Index d = stage; d > 0; --d) {
      node = model.stage(d).parent[node];
      const StageView& above = model.stage(d - 1);
      std::copy_n(&point.stages[d - 1][node * above.size], above.size, &path[above.above]);
    }
    return path;
  }

  /// It is the leaves' reply to each of their parents. The response becomes `latest`.
  std::vector<Reply> ask_leaves() {
    const StageView& leaves = model.leaves();
    const Index parents = last() > 0 ? model.stage(last() - 1).count : 1;
    const Index width = kernels::response_header + leaves.above;
    std::vector<Reply> replies(parents, Reply{has_leaves() ? infinity : 0, Vector(leaves.above)});
    LimitedResponse response = context.worker().respond_within_limits(
        {to_plan(model, point), anchor, restarts, seeds.below(Index{1} << 62),
         model.spread_of_leaves().first},
        context.has_incumbent() ? context.own_deadline : no_deadline);
    if (response.sums.empty()) return replies;
    latest = std::move(response.plan);
    for (Index k = 0; k < parents && has_leaves(); ++k) {
      const double* const sums = &response.sums[k * width];
      if (sums[kernels::response_misses] == 0) {
        replies[k] = {sums[kernels::response_value],
                      {sums + kernels::response_header, sums + width}};
        continue;
      }
      const auto first = response.misses.begin();
      const auto worst = last() > 0 ? std::max_element(first + model.first_child(last() - 1, k),
                                                       first + model.first_child(last() - 1, k + 1))
                                    : first;
      replies[k] = refusal_of(worst - first);
    }
    return replies;
  }

  [[nodiscard]] Reply refusal_of(Index leaf) const {
    const Vector path = path_above(last(), leaf);
    Vector scratch(kernels::LimitedNode::scratch_size(model.leaves()));
    kernels::LimitedNode node(model.leaves(), leaf, path.data(), scratch.data());
    const double miss = node.run(0);
    if (miss == 0) return {infinity};
    return {infinity, {}, cut_from(model, last(), leaf, node, {}), miss};
  }

  /// It optimises the stage below this one, and returns what each node's children say.
  std::vector<Reply> ask_children(Index stage) {
    if (stage + 1 >= last() || !has_leaves()) {
      std::vector<Reply> replies = ask_leaves();
      replies[0].slopes.resize(model.stage(stage).above + model.stage(stage).size);
      return replies;
    }
    const StageView& nodes = model.stage(stage + 1);
    std::vector<NodeBundle>& children = bundles[stage + 1];
    const auto for_each_child = [&](const auto& visit) {
      for_each_chunk(context.threads, nodes.count, chunk_for(100 * nodes.size * nodes.size),
                     [&](Index begin, Index end) {
                       for (Index k = begin; k < end; ++k) visit(k);
                     });
    };
    for_each_child([&](Index k) {
      children[k].begin(path_above(stage + 1, k),
                        std::span(point.stages[stage + 1]).subspan(k * nodes.size, nodes.size),
                        radius);
    });
    const auto is_busy = [](const NodeBundle& child) { return !child.is_done(); };
    const auto is_lost = [](const NodeBundle& child) {
      return !child.is_done() && !child.has_point();
    };
    for (Index step = 0; std::ranges::any_of(children, is_busy) && step < most_refusals; ++step) {
      if (step >= inner_steps / (stage + 1) || context.own_deadline.passed()) {
        if (std::ranges::none_of(children, is_lost)) break;
      }
      std::vector<Reply> replies = ask_children(stage + 1);
      for_each_child([&](Index k) {
        if (is_busy(children[k])) children[k].take(std::move(replies[k]), tolerance / 4);
      });
    }
    for (NodeBundle& child : children) child.stop();
    return join(stage, ask_children(stage + 1));
  }

  /// It sums the replies of each node's children. The worst miss speaks for all.
  [[nodiscard]] std::vector<Reply> join(Index stage, const std::vector<Reply>& below) const {
    const StageView& nodes = model.stage(stage + 1);
    std::vector<Reply> joined(model.stage(stage).count, Reply{0, Vector(nodes.above)});
    for (Index k = 0; k < nodes.count; ++k) {
      Reply own = bundles[stage + 1][k].reply(below[k]);
      Reply& sum = joined[nodes.parent[k]];
      sum.value += own.value;
      add_multiple(sum.slopes, 1, own.slopes);
      if (own.miss <= sum.miss) continue;
      sum.miss = own.miss;
      sum.cut = std::move(own.cut);
    }
    return joined;
  }

  Reply ask_all_ranks() {
    const Ranks& ranks = model.ranks();
    Reply reply = std::move(ask_children(0)[0]);
    if (!ranks.is_shared()) return reply;
    const Index length = model.root().size;
    reply.slopes.resize(length);
    reply.slopes.push_back(reply.value);
    ranks.sum(reply.slopes);
    reply.value = reply.slopes.back();
    reply.slopes.pop_back();
    if (reply.value == infinity) reply.cut = agree_on_cut(ranks, reply.cut, reply.miss, length);
    return reply;
  }

  void note_refusal(const Reply& refusal) {
    if (!refusal.cut || !(refusal.cut->side > 0) || context.has_incumbent()) return;
    context.bracket.offer_bound(infinity);
    context.warn("these limits clash: " + refusal.cut->reason);
  }

  /// It returns the best value that it has reached, and leaves `anchor` and `point` there.
  double descend(Index first_restarts, Index steps) {
    restarts = first_restarts;
    if (last() == 0) {
      const Reply reply = std::move(ask_leaves()[0]);
      note_refusal(reply);
      if (reply.value < infinity) keep_latest();
      return reply.value;
    }
    NodeBundle& root = bundles[0][0];
    root.begin({}, point.stages[0], radius);
    Point best = point;
    for (Index step = 0, refusals = 0;
         !root.is_done() && step <= steps && refusals < most_refusals;) {
      if (context.deadline.passed() && (context.has_incumbent() || refusals > 0)) break;
      Reply reply = ask_all_ranks();
      ++(root.has_point() || reply.value < infinity ? step : refusals);
      Point answered = point;
      if (!root.take(std::move(reply), tolerance)) continue;
      keep_latest();
      best = std::move(answered);
      restarts = 0;
    }
    note_refusal(root.refusal());
    root.stop();
    if (!root.has_point()) return infinity;
    for (Index d = 1; d < last(); ++d) point.stages[d] = std::move(best.stages[d]);
    return root.value();
  }

  void keep_latest() { anchor = latest; }

  Context& context;
  const Model& model;
  std::vector<std::vector<NodeBundle>> bundles;
  Random seeds{context.options.seed, 1};
  Point point;  ///< It has the stages above the leaves.
  StoredPlan anchor;
  StoredPlan latest;
  Index restarts = 0;
  double radius = far_radius;
  double tolerance = 0;
};

LimitedDescent::LimitedDescent(Context& context) : state_(std::make_unique<State>(context)) {}
LimitedDescent::~LimitedDescent() = default;

bool LimitedDescent::has_crossed_limits() {
  const Model& model = state_->model;
  std::optional<PathCut> cut;
  for (Index d = 0; d < model.stages() && !cut; ++d) {
    const Index count = model.limits(d).differs_by_node ? model.spread(d).own
                                                        : std::min<Index>(model.spread(d).own, 1);
    for (Index k = 0; k < count && !cut; ++k) cut = cut_from_crossed_limits(model, d, k);
  }
  if (cut) cut->entries.clear();
  state_->note_refusal({infinity, {}, agree_on_cut(model.ranks(), cut, 1, 0)});
  return state_->context.bracket.bound() == infinity;
}

bool LimitedDescent::improve(StoredPlan start, bool is_near) {
  State& state = *state_;
  Context& context = state.context;
  const Model& model = state.model;
  const proof::Bracket& bracket = context.bracket;
  if (bracket.bound() == infinity) return false;
  state.point = to_point(model, start.upper, 1);
  state.anchor = std::move(start);
  state.radius = is_near ? near_radius : far_radius;
  const double size = bracket.value() < infinity ? bracket.value() : model.cost_size() / 16;
  state.tolerance = bracket.allowed_gap(size) / 32;
  const Index restarts = model.leaves().size < 100 ? model.leaves().size : 4;
  const Index steps = context.capped(root_steps);

  double value = state.descend(is_near ? 0 : restarts / 4, steps);
  bool is_better = false;
  for (int round = 0; value < infinity; ++round) {
    if (value < bracket.value()) is_better = context.offer(state.anchor) || is_better;
    // Restarts seldom gain more than a hundredth.
    const bool is_promising = value < bracket.value() + std::abs(value) / 100;
    if (round == most_reshuffles || !is_promising || context.is_over() || steps == 0) break;
    state.radius = near_radius;
    const double earlier = std::exchange(value, state.descend(restarts, steps));
    if (earlier - value < state.tolerance) round = most_reshuffles - 1;
  }
  return is_better;
}

}  // namespace quadbound::stqp
