// This search branches on the slopes. With boxes it is the paper's SCOBB or, on a cube, FBB.

#include <fmt/format.h>

#include "engine/search/search.hpp"
#include "engine/worst_case/methods.hpp"
#include "engine/worst_case/relaxation.hpp"
#include "engine/worst_case/sco.hpp"

namespace quadbound::worst_case {
namespace {

constexpr int most_box_rounds = 30;      // The box may go on shrinking without end.
constexpr double stalled_width = 0.85;   // A round that leaves more of the box is the last.
constexpr Index slope_batch = 16;        // So many nodes keep the threads busy.
constexpr int most_slope_failures = 12;  // A node that keeps failing stays open.
constexpr int stuck_weight = 3;          // One that is stuck is given up sooner.
constexpr double penalty_slope = 100;    // A slope this far above the value is a penalty's.

struct SlopeNode {
  SlopeRegion region;  ///< It has no box if it stands for all cones together.
  convex::Iterate start;
  std::vector<Index> inner;  ///< These are entries of u that may be strictly between their limits.
  int failures = 0;          ///< It counts its last ancestors that failed or were stuck.
};

/// It runs one round of optimality-based tightening. It returns the mean share of each width that
/// is left, or nothing if no minorant in the box beats the incumbent.
std::optional<double> tighten_box(Context& context, SlopeRegion& region, std::vector<Task>& tasks) {
  const double value = context.value();
  const Relaxation relaxation(context.model, region, context.repair_cost());
  const auto sign_of = [](Index k) { return k % 2 == 0 ? 1.0 : -1.0; };
  for (Index k = 0; k < std::ssize(tasks); ++k)
    tasks[k].program = relaxation.range_program(k / 2, sign_of(k), value);
  const std::vector<UpperBound> reaches =
      context.prove(tasks, [&](Index k, const convex::Result& answer) {
        const UpperBound reach = relaxation.range_bound(answer.x, k / 2, sign_of(k), value);
        return reach.is_inexact ? UpperBound{} : reach;
      });
  Box& box = region.slopes;
  double left = 0;
  for (Index i = 0; i < context.model.factors(); ++i) {
    const double before = box.width(i);
    const double most = reaches[2 * i].value;
    const double least = -reaches[2 * i + 1].value;
    if (std::max(least, box.lower[i]) > std::min(most, box.upper[i])) return std::nullopt;
    narrow_slopes(box, i, least, most);
    left += before > 1e-9 ? box.width(i) / before : 1;
  }
  return left / static_cast<double>(context.model.factors());
}

/// It returns false if no minorant in the box beats the incumbent.
bool shrink_box(Context& context, SlopeRegion& region, const convex::Iterate& start) {
  if (!context.steps.obbt || context.value() == -infinity) return true;
  std::vector<Task> tasks(2 * context.model.factors(), {{}, start});
  for (int round = 0; round < most_box_rounds && !context.is_over(); ++round) {
    const std::optional<double> left = tighten_box(context, region, tasks);
    if (!left) return false;
    if (*left > stalled_width) break;
  }
  return true;
}

class SlopeBrancher final : public search::Brancher<SlopeNode> {
 public:
  SlopeBrancher(Context& context, const SlopeRegion& root, Branching branching)
      : context_(context), model_(context.model), root_(root), branching_(branching) {}

  [[nodiscard]] Index batch_size() const override {
    return context_.uses_backend() ? context_.backend.conic_batch_size() : slope_batch;
  }
  [[nodiscard]] double bytes(const SlopeNode& node) const override {
    return 200 + 32 * static_cast<double>(model_.factors()) + node.start.bytes();
  }
  void shrink(SlopeNode& node) const override { node.start = {}; }

  [[nodiscard]] std::string name() const override { return slope_section(model_); }
  void transfer(Archive& archive, SlopeNode& node) const override {
    transfer_region(archive, node.region);
    archive(node.inner, node.failures);
  }
  void transfer_state(Archive& archive) override { transfer_region(archive, root_); }

  search::Expansion<SlopeNode> expand(std::vector<search::Region<SlopeNode>> batch,
                                      const search::Pause& /*pause*/) override {
    search::Expansion<SlopeNode> expansion;
    if (context_.findings.has_enough()) {
      for (const auto& parent : batch) expansion.settle(parent.bound, parent.bound);
      return expansion;
    }
    if (batch.front().node.region.slopes.lower.empty()) return faces(batch.front());

    const double earlier_work = context_.programs.work();
    std::vector<Relaxation> relaxations;
    std::vector<Task> tasks;
    for (auto& [bound, node] : batch) {
      relaxations.emplace_back(model_, node.region, context_.repair_cost());
      tasks.push_back({relaxations.back().program(), std::move(node.start)});
    }
    const std::vector<UpperBound> ceilings = context_.prove(
        tasks,
        [&](Index k, const convex::Result& answer) { return relaxations[k].ceiling(answer.x); },
        context_.cutoff());
    restart_ascent(tasks);
    for (std::size_t k = 0; k < batch.size(); ++k) {
      batch[k].node.start = std::move(tasks[k].start);
      const bool is_stuck = ceilings[k].value - margin_cost(tasks[k]) <= context_.cutoff();
      split(std::move(batch[k]), relaxations[k], std::move(tasks[k].answer),
            context_.accept(ceilings[k]), is_stuck, expansion);
    }
    expansion.work = context_.programs.work() - earlier_work;
    return expansion;
  }

 private:
  void transfer_region(Archive& archive, SlopeRegion& region) const {
    archive.optional(region.slopes.lower, model_.factors());
    archive.optional(region.slopes.upper, std::ssize(region.slopes.lower));
    archive.same_size(region.shocks);
    archive(region.axis);
    archive.require(region.axis < model_.factors());
  }

  /// The cones over the faces of a cube hold every slope.
  [[nodiscard]] search::Expansion<SlopeNode> faces(const search::Region<SlopeNode>& whole) const {
    search::Expansion<SlopeNode> expansion;
    const Index r = model_.factors();
    for (Index k = 0; k < 2 * r; ++k) {
      SlopeNode face{{{Vector(r, -1), Vector(r, 1)}, root_.shocks, k / 2}, whole.node.start};
      face.region.slopes.lower[k / 2] = face.region.slopes.upper[k / 2] = k % 2 == 0 ? 1 : -1;
      expansion.add(whole.bound, whole.bound, std::move(face));
    }
    return expansion;
  }

  /// It starts from the relaxation's own prices, where they beat the incumbent.
  void restart_ascent(const std::vector<Task>& tasks) {
    for (const Task& task : tasks) {
      if (task.answer.outcome == convex::Outcome::unfinished || context_.is_over()) continue;
      const Minorant minorant(model_, task.answer);
      const double to_beat =
          minorant.is_ray ? 1e-10 : context_.value() + 1e-11 * (1 + std::abs(context_.value()));
      if (minorant.intercept + model_.ball.support(minorant.slope) <= to_beat) continue;
      const Vector u = context_.model.farthest(minorant.slope);
      if (!(minorant.at(u) <= to_beat)) ascend(context_, {u});
    }
  }

  /// It returns the price of keeping x inside its rows, which no branching takes away.
  [[nodiscard]] double margin_cost(const Task& task) const {
    if (task.answer.outcome != convex::Outcome::optimal) return 0;
    double cost = 0;
    for (Index i = 0; i < model_.constraints(); ++i)
      cost += std::abs(task.answer.price(i)) * (model_.sides[i] - task.program.row_upper[i]);
    return 2 * cost;
  }

  void split(search::Region<SlopeNode> parent, const Relaxation& relaxation, convex::Result answer,
             double bound, bool is_stuck, search::Expansion<SlopeNode>& expansion) {
    SlopeNode& node = parent.node;
    // A program that is infeasible by a hair can fail where those of its halves do not.
    const bool has_failed = answer.outcome == convex::Outcome::unfinished ||
                            answer.outcome == convex::Outcome::unbounded;
    node.failures = has_failed || is_stuck ? node.failures + (has_failed ? 1 : stuck_weight) : 0;
    const int most_failures =
        context_.programs.iteration_limit() == lp::no_limit ? most_slope_failures : 0;
    if (bound >= context_.bracket.cutoff() || branching_ == Branching::forbidden ||
        node.failures > most_failures) {
      return expansion.settle(parent.bound, bound);
    }
    if (has_failed) {
      answer.y.clear();
      node.start = {};
    }
    if (!node.region.is_cone() && context_.steps.reduced_costs)
      relaxation.trim(answer.x, context_.value(), node.region.slopes);
    const Vector errors = relaxation.errors(answer);
    const Index worst = std::ranges::max_element(errors) - errors.begin();
    const double least_error = 1e-13 * (node.region.is_cone() ? 1 : 1 + std::abs(context_.value()));
    if (!(errors[worst] > least_error)) return expansion.settle(parent.bound, bound);

    const Index undecided = undecided_shock(node, errors, least_error);
    for (SlopeNode& child : undecided >= 0
                                ? decide(node, undecided)
                                : halve(node, worst, relaxation.slope_and_shock(answer))) {
      expansion.add(parent.bound, bound, std::move(child));
    }
  }

  /// At a vertex, no more entries of u are between their limits than there are cuts. That is worth
  /// branching on if the cuts are few, as in a budget.
  [[nodiscard]] Index undecided_shock(const SlopeNode& node, Values errors,
                                      double least_error) const {
    Index chosen = -1;
    if (!model_.is_polytope() || 2 * model_.cuts.count() > model_.factors()) return chosen;
    for (Index i = 0; i < model_.factors(); ++i) {
      if (errors[i] <= least_error || node.region.shocks.width(i) == 0 ||
          std::ranges::count(node.inner, i) > 0)
        continue;
      chosen = i;
      least_error = errors[i];
    }
    return chosen;
  }

  [[nodiscard]] std::vector<SlopeNode> decide(const SlopeNode& node, Index i) const {
    std::vector<SlopeNode> children(2, node);
    children[0].region.shocks.upper[i] = node.region.shocks.lower[i];
    children[1].region.shocks.lower[i] = node.region.shocks.upper[i];
    if (std::ssize(node.inner) < model_.cuts.count())
      children.emplace_back(node).inner.push_back(i);
    return children;
  }

  [[nodiscard]] std::vector<SlopeNode> halve(const SlopeNode& node, Index i,
                                             const std::pair<Vector, Vector>& solution) const {
    const SlopeRegion& region = node.region;
    const double share = region.slopes.width(i) / (region.is_cone() ? 2 : root_.slopes.width(i));
    // Slopes are split more finely, because a whole face of the set often has the worst value.
    const bool splits_shock =
        model_.is_polytope() && std::pow(region.shocks.width(i) / 2, 3) > share;
    Box SlopeRegion::*const box = splits_shock ? &SlopeRegion::shocks : &SlopeRegion::slopes;
    const double at = split_point(
        region.*box, i, (splits_shock ? solution.second : solution.first)[i], !splits_shock);
    std::vector<SlopeNode> children(2, node);
    (children[0].region.*box).upper[i] = (children[1].region.*box).lower[i] = at;
    return children;
  }

  [[nodiscard]] double split_point(const Box& box, Index i, double solution, bool is_slope) const {
    const bool has_kink =
        is_slope && model_.ball.dual_norm() < 1.2 && box.lower[i] < 0 && box.upper[i] > 0;
    if (has_kink) return 0;
    const double middle = box.lower[i] + box.width(i) / 2;
    return (middle + std::clamp(solution, box.lower[i], box.upper[i])) / 2;
  }

  Context& context_;
  const Model& model_;
  SlopeRegion root_;
  Branching branching_;
};

/// If u seems not to matter, the best slope is zero. Boxes converge slowly at that kink. Under a
/// huge penalty the best slopes can fill a long ray, which one cone holds but no few boxes.
bool suits_boxes(Context& context) {
  const double slack = context.cutoff() - context.value();
  const bool seems_flat = context.value() - context.first_value() <= slack;
  if (seems_flat && !context.model.is_cube()) return false;
  const Box& slopes = slope_ranges(context);
  const double steepest = std::max(largest_size(slopes.lower), largest_size(slopes.upper));
  return slopes.is_finite() &&
         (context.model.is_cube() || steepest < penalty_slope * (1 + std::abs(context.value())));
}

}  // namespace

std::string slope_section(const Model& model) {
  return fmt::format("slopes {:x}", model.fingerprint());
}

void search_slopes(Context& context, Regions regions, Branching branching) {
  SlopeNode root{{.shocks = context.model.limits}, context.cache.start};
  if (regions == Regions::boxes && suits_boxes(context)) {
    root.region.slopes = slope_ranges(context);
    if (!shrink_box(context, root.region, root.start))
      return context.offer_bound({context.value()});
  }
  if (context.is_over()) return;
  auto brancher = std::make_unique<SlopeBrancher>(context, root.region, branching);
  const std::unique_ptr<search::Search> search =
      std::make_unique<search::BestFirstSearch<SlopeNode>>(std::move(brancher), std::move(root),
                                                           context.bracket, context.memory);
  search::run({&search, 1}, context.bracket, context.options, context.deadline);
}

}  // namespace quadbound::worst_case
