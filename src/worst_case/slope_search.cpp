#include "worst_case/slope_search.hpp"

#include "tree/search.hpp"
#include "worst_case/relaxation.hpp"
#include "worst_case/root.hpp"
#include "worst_case/sco.hpp"

namespace quadbound::worst_case {
namespace {

double tune(const char* name, double value) {
  const char* t = std::getenv(name);
  return t ? std::atof(t) : value;
}

struct SlopeNode {
  SlopeRegion region;  ///< with no box for all cones together
  WarmStart start;
  int depth = 0;
};

/// One round of optimality-based tightening. Returns the mean share of each width that is left, or
/// nothing if no minorant in the box beats the incumbent.
std::optional<double> tighten_box(Context& context, SlopeRegion& region, std::vector<Task>& tasks) {
  const double value = context.value();
  const Relaxation relaxation(context.model, region, context.repair_cost());
  const auto sign_of = [](Index k) { return k % 2 == 0 ? 1.0 : -1.0; };
  for (Index k = 0; k < std::ssize(tasks); ++k) {
    tasks[k].program = relaxation.range_program(k / 2, sign_of(k), value);
  }
  const std::vector<Ceiling> reaches = context.prove(tasks, [&](Index k, const lp::Vertex& answer) {
    const Ceiling reach = relaxation.range_ceiling(answer.x, k / 2, sign_of(k), value);
    return reach.leaks ? Ceiling{} : reach;
  });
  Box& box = region.slopes;
  double left = 0;
  for (Index i = 0; i < context.model.factors(); ++i) {
    const double before = box.width(i);
    box.upper[i] = std::min(box.upper[i], reaches[2 * i].value);
    box.lower[i] = std::max(box.lower[i], -reaches[2 * i + 1].value);
    if (box.width(i) < 0) return std::nullopt;
    left += before > 1e-9 ? box.width(i) / before : 1;
  }
  return left / static_cast<double>(context.model.factors());
}

/// False if no minorant in the box beats the incumbent.
bool shrink_box(Context& context, SlopeRegion& region, const WarmStart& start) {
  if (!context.steps.obbt || context.value() == -infinity) return true;
  std::vector<Task> tasks(2 * context.model.factors(), {{}, start});
  for (int round = 0; round < 30 && !context.is_over(); ++round) {
    const std::optional<double> left = tighten_box(context, region, tasks);
    if (!left) return false;
    if (*left > tune("LEFT", 0.9)) break;
  }
  return true;
}

class SlopeBrancher final : public tree::Brancher<SlopeNode> {
 public:
  SlopeBrancher(Context& context, const SlopeRegion& root, Branching branching)
      : context_(context), model_(context.model), root_(root), branching_(branching) {}

  [[nodiscard]] Index batch_size() const override {
    return context_.uses_backend() ? context_.backend.conic_batch_size() : 16;
  }
  [[nodiscard]] double bytes(const SlopeNode& node) const override {
    return 200 + 32 * static_cast<double>(model_.factors()) + node.start.bytes();
  }
  void shrink(SlopeNode& node) const override { node.start = {}; }

  tree::Expansion<SlopeNode> expand(std::vector<tree::Region<SlopeNode>> batch,
                                    const tree::Pause& /*pause*/) override {
    tree::Expansion<SlopeNode> expansion;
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
    const std::vector<Ceiling> ceilings = context_.prove(
        tasks, [&](Index k, const lp::Vertex& answer) { return relaxations[k].ceiling(answer.x); },
        context_.cutoff());
    restart_ascent(tasks);
    for (std::size_t k = 0; k < batch.size(); ++k) {
      batch[k].node.start = std::move(tasks[k].start);
      split(std::move(batch[k]), relaxations[k], tasks[k].answer, context_.accept(ceilings[k]),
            expansion);
    }
    expansion.work = context_.programs.work() - earlier_work;
    return expansion;
  }

 private:
  /// The cones over the faces of a cube hold every slope.
  [[nodiscard]] tree::Expansion<SlopeNode> faces(const tree::Region<SlopeNode>& whole) const {
    tree::Expansion<SlopeNode> expansion;
    const Index r = model_.factors();
    for (Index k = 0; k < 2 * r; ++k) {
      SlopeNode face{{{Vector(r, -1), Vector(r, 1)}, root_.shocks, k / 2}, whole.node.start};
      face.region.slopes.lower[k / 2] = face.region.slopes.upper[k / 2] = k % 2 == 0 ? 1 : -1;
      expansion.add(whole.bound, whole.bound, std::move(face));
    }
    return expansion;
  }

  /// From the relaxation's own prices, where they beat the incumbent.
  void restart_ascent(const std::vector<Task>& tasks) {
    for (const Task& task : tasks) {
      if (task.answer.outcome == lp::Outcome::unfinished || context_.is_over()) continue;
      const Minorant minorant(model_, task.answer);
      const double to_beat =
          minorant.is_ray ? 1e-10 : context_.value() + 1e-11 * (1 + std::abs(context_.value()));
      if (minorant.intercept + model_.ball.support(minorant.slope) <= to_beat) continue;
      const Vector u = context_.farthest(minorant.slope);
      if (!(minorant.at(u) <= to_beat)) ascend(context_, {u});
    }
  }

  void split(tree::Region<SlopeNode> parent, const Relaxation& relaxation, const lp::Vertex& answer,
             double bound, tree::Expansion<SlopeNode>& expansion) {
    SlopeNode& node = parent.node;
    if (bound >= context_.findings.bracket.cutoff() || branching_ == Branching::forbidden ||
        answer.outcome == lp::Outcome::unfinished || answer.outcome == lp::Outcome::unbounded) {
      return expansion.settle(parent.bound, bound);
    }
    if (!node.region.is_cone() && context_.steps.reduced_costs) {
      relaxation.trim(answer.x, context_.value(), node.region.slopes);
    }
    ++node.depth;
    static const int every = tune("EVERY", 1000);
    if (!node.region.is_cone() && node.depth % every == 0) {
      if (!shrink_box(context_, node.region, node.start)) return;
    }
    const Vector errors = relaxation.errors(answer);
    const Index i = std::ranges::max_element(errors) - errors.begin();
    const double scale = node.region.is_cone() ? 1 : 1 + std::abs(context_.value());
    if (!(errors[i] > 1e-13 * scale)) return expansion.settle(parent.bound, bound);

    const auto [slope, shock] = relaxation.slope_and_shock(answer);
    const SlopeRegion& region = node.region;
    const double whole = region.is_cone() ? 2 : root_.slopes.width(i);
    const bool splits_shock =
        model_.cuts.count() > 0 &&
        tune("SHOCK", 1) * region.shocks.width(i) / 2 > region.slopes.width(i) / whole;
    Box SlopeRegion::*const box = splits_shock ? &SlopeRegion::shocks : &SlopeRegion::slopes;
    const double at = split_point(region.*box, i, (splits_shock ? shock : slope)[i], !splits_shock);
    SlopeNode other = node;
    (node.region.*box).upper[i] = (other.region.*box).lower[i] = at;
    expansion.add(parent.bound, bound, std::move(node));
    expansion.add(parent.bound, bound, std::move(other));
  }

  [[nodiscard]] double split_point(const Box& box, Index i, double solution, bool is_slope) const {
    const bool has_kink =
        is_slope && model_.ball.dual_norm() < 1.2 && box.lower[i] < 0 && box.upper[i] > 0;
    if (has_kink) return 0;
    const double middle = box.lower[i] + box.width(i) / 2;
    static const double mix = tune("MIX", 0.5);
    return middle + mix * (std::clamp(solution, box.lower[i], box.upper[i]) - middle);
  }

  Context& context_;
  const Model& model_;
  SlopeRegion root_;
  Branching branching_;
};

bool holds_zero(const Box& box) {
  return std::ranges::max(box.lower) <= 0 && std::ranges::min(box.upper) >= 0;
}

}  // namespace

void search_slopes(Context& context, Regions regions, Branching branching) {
  const Index r = context.model.factors();
  SlopeNode root{.start = context.groundwork.start};
  if (context.model.cuts.count() > 0) root.region.shocks = {Vector(r, -1), Vector(r, 1)};
  if (regions != Regions::cones && slope_ranges(context).is_finite()) {
    root.region.slopes = slope_ranges(context);
    if (!shrink_box(context, root.region, root.start))
      return context.offer_bound({context.value()});
    if (regions == Regions::best && holds_zero(root.region.slopes) &&
        context.model.ball.dual_norm() > 1)
      root.region.slopes = {};
  }
  if (context.is_over()) return;
  auto brancher = std::make_unique<SlopeBrancher>(context, root.region, branching);
  const std::unique_ptr<tree::Search> search = std::make_unique<tree::BestFirstSearch<SlopeNode>>(
      std::move(brancher), std::move(root), context.findings.bracket, context.memory);
  tree::run({&search, 1}, context.findings.bracket, context.findings.options, context.deadline);
}

}  // namespace quadbound::worst_case
