#include "engine/global/tree/explorer.hpp"

#include "engine/global/cuts/envelopes.hpp"
#include "engine/global/tree/audit.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int most_node_failures = 6;
constexpr int node_cut_rounds = 6;  // Branching gains more than further rounds.
constexpr int node_product_rounds = 2;
constexpr int most_resolves = 20;              // Trials can narrow a continuous range without end.
constexpr double least_retry_progress = 1e-2;  // A retry must close this share of the gap.
constexpr double promising_share = 0.5;        // A task stays with nodes in this part of the gap.
constexpr double trial_share = 0.3;
constexpr double leaf_polishing_share = 0.15;
constexpr double longest_first_dive = 20;  // Without a point, a dive may take so many budgets.

bool has_higher_bound(const TreeRegion& left, const TreeRegion& right) {
  if (left.bound != right.bound) return left.bound > right.bound;
  return left.node.depth < right.node.depth;
}

}  // namespace

bool Explorer::is_promising(const TreeRegion& region) const {
  const double least = excursion_.least_bound;
  return least == -infinity ||
         !(region.bound > least + promising_share * (solver_.tally.cutoff() - least));
}

void Explorer::keep(TreeRegion region) {
  report_.open.push_back(std::move(region));
  std::push_heap(report_.open.begin(), report_.open.end(), has_higher_bound);
}

ExcursionReport Explorer::explore(TreeRegion region, const Excursion& excursion) {
  excursion_ = excursion;
  first_work_ = solver_.work();
  first_polishing_work_ = solver_.tally.polishing_work;
  const bool has_integers = !solver_.groundwork.integers.empty();
  for (std::optional<TreeRegion> next = std::move(region); next;) {
    next = process(std::move(*next));
    ++report_.nodes;
    const bool is_diving = next && has_integers;
    const double budget =
        excursion.work *
        (!is_diving ? 1 : (solver_.tally.cutoff() == infinity ? longest_first_dive : 3));
    const bool may_go_on =
        report_.nodes < excursion.nodes && spent() < budget && !solver_.context.deadline.passed();
    if (next && may_go_on && is_promising(*next)) continue;
    if (next) keep(*std::exchange(next, std::nullopt));
    if (!may_go_on || report_.open.empty() || !is_promising(report_.open.front())) break;
    std::pop_heap(report_.open.begin(), report_.open.end(), has_higher_bound);
    next = std::move(report_.open.back());
    report_.open.pop_back();
  }
  solver_.work();
  return std::exchange(report_, {});
}

/// It raises the region's bound, at most to what the dropped points are known to cost.
Verdict Explorer::relax(TreeRegion& region, BranchingRule& rule) {
  TreeNode& node = region.node;
  const Verdict verdict = solver_.evaluate({node_cut_rounds, node_product_rounds});
  const double value =
      verdict == Verdict::pruned ? solver_.ceiling() : solver_.relaxation.objective();
  if (verdict == Verdict::pruned || verdict == Verdict::solved)
    rule.record({node.step, node.is_spatial, value - node.parent_value});
  node.step.distance = 0;
  if (verdict == Verdict::pruned) solver_.learn_conflict();
  if (verdict == Verdict::solved || verdict == Verdict::unfinished)
    region.bound = std::max(region.bound, solver_.prove());
  return verdict;
}

void Explorer::look_for_point() {
  const bool is_whole = solver_.is_whole();
  if (!is_whole && !solver_.context.model.rows.empty()) return;
  const bool has_improved = solver_.try_point();
  if (solver_.formulation.is_linear()) return;
  // At a leaf, a local solve can save many rounds of cuts. Elsewhere the heuristics see to it.
  const bool is_leaf = is_whole && !solver_.groundwork.integers.empty() &&
                       solver_.relaxation.objective() < solver_.tally.cutoff();
  const double allowed = excursion_.polishing_work + leaf_polishing_share * spent();
  if (has_improved || (is_leaf && solver_.tally.polishing_work - first_polishing_work_ < allowed))
    solver_.polish_point();
}

bool Explorer::fix_by_reduced_costs() {
  const std::vector<Domain::Change> changes =
      solver_.within_reduced_costs(solver_.relaxation.bound(), solver_.box());
  if (changes.empty()) return true;
  const bool is_audited = holds_witness(solver_.formulation, solver_.box(), solver_.ceiling());
  const bool has_points = solver_.narrow(changes);
  if (is_audited)
    solver_.tally.note_audit("reduced costs",
                             has_points && keeps_witness(solver_.formulation, solver_.box()));
  return has_points;
}

std::optional<TreeRegion> Explorer::process(TreeRegion region) {
  Tally& tally = solver_.tally;
  const auto is_closed = [&] {
    if (region.bound >= tally.cutoff()) tally.settled = std::min(tally.settled, region.bound);
    return region.bound >= tally.cutoff();
  };
  if (is_closed() || !solver_.enter(region.node)) return std::nullopt;
  BranchingRule rule(solver_, history_, report_.gains);
  const double earlier_bound = region.bound;
  for (int resolves = 0;; ++resolves) {
    const Verdict verdict = relax(region, rule);
    if (verdict == Verdict::solved) look_for_point();
    if (verdict == Verdict::pruned || is_closed()) return std::nullopt;
    if (solver_.context.deadline.passed()) break;
    if (verdict != Verdict::solved) {
      const std::optional<Branch> branch = rule.split_widest();
      // A binary that is fixed may be what makes a relaxation bounded, and they are finite in
      // number.
      const bool is_finite_step =
          branch && verdict == Verdict::unbounded && solver_.formulation.is_binary(branch->column);
      if (branch && (is_finite_step || ++region.node.failures <= most_node_failures))
        return descend(region, *branch, region.bound);
      break;
    }
    solver_.update_ceiling();
    if (!fix_by_reduced_costs()) return std::nullopt;

    const double value = solver_.relaxation.objective();
    const double before = spent();
    const double allowed = excursion_.trial_work + trial_share * before - report_.trial_work;
    const BranchingChoice choice = rule.choose(resolves < most_resolves ? allowed : 0);
    report_.trial_work += spent() - before;
    if (choice.is_pruned) return std::nullopt;
    if (choice.has_narrowed) continue;
    std::optional<Branch> branch = choice.branch;
    if (!branch && !solver_.is_whole() && resolves < most_resolves)
      continue;  // The box has left the point.
    const bool has_stalled = region.node.failures > (solver_.formulation.is_linear() ? -1 : 1);
    if (!branch && has_stalled &&
        solver_.context.assess(solver_.formulation.point_of(solver_.x())).value > tally.value())
      branch = rule.split_whole_point(solver_.x());
    if (branch) {
      region.node.failures = 0;
      return descend(region, *branch, value);
    }
    if (region.node.failures == 0) solver_.polish_point();
    if (is_closed()) return std::nullopt;
    break;
  }
  retry(std::move(region), earlier_bound);
  return std::nullopt;
}

std::optional<TreeRegion> Explorer::descend(const TreeRegion& region, const Branch& branch,
                                            double value) {
  const std::shared_ptr<const Path> path = solver_.path();
  const std::shared_ptr<const WarmRows> start = solver_.share_start();
  const auto child = [&](int side) {
    return TreeRegion{
        region.bound,
        {std::make_shared<const Path>(Path{path, {{branch.column, branch.ranges[side]}}}), start,
         branch.steps[side], branch.is_spatial, value, region.node.depth + 1, region.node.tree,
         region.node.failures}};
  };
  keep(child(branch.prefers_up ? 0 : 1));
  return child(branch.prefers_up ? 1 : 0);
}

/// With nothing to branch on, only more cuts can help.
void Explorer::retry(TreeRegion region, double earlier_bound) {
  const double cutoff = solver_.tally.cutoff();
  const double distance = cutoff < infinity ? cutoff - region.bound : 1;
  const bool has_progressed = region.bound > earlier_bound + least_retry_progress * distance;
  if (!solver_.context.deadline.passed())
    region.node.failures = has_progressed ? 1 : region.node.failures + 1;
  if (region.node.failures > most_node_failures) {
    solver_.tally.settled = std::min(solver_.tally.settled, region.bound);
    return;
  }
  region.node.path = solver_.path();
  region.node.start = solver_.share_start();
  keep(std::move(region));
}

}  // namespace quadbound::qcqp
