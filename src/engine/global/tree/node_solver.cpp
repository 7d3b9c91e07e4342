#include "engine/global/tree/node_solver.hpp"

#include "engine/global/cuts/envelopes.hpp"
#include "engine/global/local_search.hpp"
#include "engine/global/tree/audit.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double whole_enough = 1e-6;  // A point is tried as whole within this.
constexpr double least_product_miss = 1e-9;
constexpr int most_leaf_rounds = 60;           // With nothing to branch on, only cuts can help.
constexpr double stalled_round_share = 0.02;   // Rounds that close less of the gap have stalled.
constexpr double link_tolerance_share = 2e-3;  // A link may be missed by this share of the gap.
constexpr Index fewest_new_rows = 200;  // A round may add so many rows, or one for each column.
constexpr Index most_node_cuts = 50;
constexpr double loosest_link = 2e-5;
constexpr int most_stalls = 2;
constexpr int idle_age = 4;
constexpr double worthwhile_narrowing = 0.95;  // A smaller change of a range is not worth it.
constexpr double longest_conflict_share = 0.15;
constexpr double entries_of_any_conflict = 30;

}  // namespace

NodeSolver::NodeSolver(const Context& its_context, const Groundwork& its_groundwork,
                       Tally& its_tally, bool keeps_gap)
    : context(its_context),
      groundwork(its_groundwork),
      formulation(its_groundwork.formulation),
      tally(its_tally),
      domain(formulation, groundwork.watches),
      relaxation(groundwork, context.deadline),
      keeps_gap_(keeps_gap),
      sum_(formulation.size()) {}

double NodeSolver::work() {
  const double total = domain.work() + relaxation.work();
  return tally.work += total - std::exchange(counted_work_, total);
}

void NodeSolver::update_ceiling() {
  ceiling_ = tally.ceiling(groundwork.lattice, keeps_gap_);
  domain.set_ceiling(ceiling_);
}

bool NodeSolver::keep_best_responses() {
  if (context.dominance.is_idle()) return true;
  Box model_box = context.box;
  for (Index j = 0; j < formulation.size(); ++j) {
    if (formulation.variable_of(j) >= 0) model_box[formulation.variable_of(j)] = box()[j];
  }
  tally.work += 5 * static_cast<double>(context.model.objective.size());
  if (!context.dominance.shrink(model_box)) return false;
  for (Index j = 0; j < formulation.size(); ++j) {
    if (formulation.variable_of(j) >= 0 &&
        !domain.tighten(j, model_box[formulation.variable_of(j)]))
      return false;
  }
  return true;
}

bool NodeSolver::apply(std::span<const Domain::Change> changes) {
  for (const auto& [column, range] : changes) {
    if (!domain.tighten(column, range)) return false;
  }
  const bool is_audited = holds_witness(formulation, box(), ceiling_);
  const bool has_points = !context.steps.propagation || domain.propagate();
  if (is_audited) tally.note_audit("propagation", has_points && keeps_witness(formulation, box()));
  return has_points;
}

bool NodeSolver::enter(const TreeNode& node) {
  std::vector<std::shared_ptr<const Path>> wanted;
  for (auto path = node.path; path; path = path->parent) {
    wanted.push_back(path);
    // A child of the present node needs no walk to the root.
    if (levels_.size() > 1 && levels_.back().path == path &&
        known_fixings_ == groundwork.later_fixings.size())
      break;
  }
  if (known_fixings_ < groundwork.later_fixings.size()) levels_.clear();
  if (!wanted.empty() && !levels_.empty() && wanted.back() == levels_.back().path) {
    wanted.pop_back();
  } else {
    std::size_t kept = std::min<std::size_t>(levels_.size(), 1);
    for (; kept < levels_.size() && !wanted.empty() && levels_[kept].path == wanted.back(); ++kept)
      wanted.pop_back();
    levels_.resize(kept);
  }
  pending_.clear();
  domain.undo(levels_.empty() ? 0 : levels_.back().mark);
  update_ceiling();
  if (levels_.empty()) {
    known_fixings_ = groundwork.later_fixings.size();
    if (!apply(groundwork.later_fixings)) return false;
    levels_.push_back({nullptr, domain.mark()});
  }
  for (; !wanted.empty(); wanted.pop_back()) {
    if (!apply(wanted.back()->changes)) return false;
    levels_.push_back({wanted.back(), domain.mark()});
  }

  if (!keep_best_responses() || !apply({})) return false;
  const bool is_audited = holds_witness(formulation, box(), ceiling_);
  const bool has_points = domain.propagate_conflicts();
  if (is_audited) tally.note_audit("conflicts", has_points && keeps_witness(formulation, box()));
  if (!has_points) return false;
  if (!node.start) {
    relaxation.load({});
    relaxation.add(first_rows(formulation, false));
  } else if (node.start != loaded_) {
    relaxation.load(*node.start);
  }
  loaded_.reset();
  return true;
}

bool NodeSolver::narrow(std::span<const Domain::Change> changes) {
  pending_.insert(pending_.end(), changes.begin(), changes.end());
  return apply(changes);
}

bool NodeSolver::try_change(Domain::Change change) {
  return apply({&change, 1});
}

std::shared_ptr<const Path> NodeSolver::path() {
  if (!pending_.empty())
    levels_.push_back(
        {std::make_shared<const Path>(Path{levels_.back().path, std::exchange(pending_, {})})});
  // The root's level also serves nodes that do not descend from this one.
  if (levels_.size() > 1) levels_.back().mark = domain.mark();
  return levels_.back().path;
}

std::shared_ptr<const WarmRows> NodeSolver::share_start() {
  tally.work += 200 + 5 * static_cast<double>(relaxation.rows().size());
  return loaded_ = relaxation.warm_rows();
}

Verdict NodeSolver::solve(lp::PivotLimits limits) {
  const bool is_trial = limits.pivots < lp::no_limit;
  limits.pivots = context.capped(limits.pivots);
  loaded_.reset();
  const Verdict verdict = relaxation.solve(box(), ceiling_, limits, is_trial);
  if (verdict == Verdict::pruned) prove();
  return verdict;
}

double NodeSolver::prove() {
  if (relaxation.is_infeasible() && tally.cutoff() == infinity &&
      relaxation.bound().dual_residual > 0)
    relaxation.verify(std::exchange(exact_budget_, proof::brief_effort));
  const proof::DualBound& bound = relaxation.bound();
  (bound.value == infinity ? tally.pruning_residual : tally.dual_residual) += bound.dual_residual;
  const double value = groundwork.lattice.round_up(bound.value);
  if (holds_witness(formulation, box(), infinity))
    tally.note_audit("bounds", is_below_witness(formulation, value));
  return value;
}

Separation NodeSolver::separation() {
  const double distance =
      ceiling_ < infinity ? ceiling_ - relaxation.objective() : std::abs(relaxation.objective());
  const auto links =
      static_cast<double>(formulation.products.size() + formulation.cones.size() + 1);
  return {formulation,
          box(),
          x(),
          sum_,
          context.deadline,
          std::clamp(link_tolerance_share * distance / std::sqrt(links), 1e-12, loosest_link)};
}

void NodeSolver::add_cuts(std::span<const Cut> cuts, const char* kind) {
  const bool is_audited = !cuts.empty() && holds_witness(formulation, box(), ceiling_);
  for (const Cut& cut : cuts) {
    if (is_audited) tally.note_audit(kind, keeps_witness(formulation, *cut));
    relaxation.add(cut);
  }
}

Index NodeSolver::enforce() {
  Separation round = separation();
  round.check(groundwork.lazy_rows);
  separate_links(round);
  tally.work += round.work;
  const Index most = std::max(fewest_new_rows, formulation.size());
  if (std::ssize(round.found) > most) {
    std::ranges::stable_sort(round.found, std::greater(), &FoundCut::efficacy);
    round.found.resize(most);
  }
  for (const FoundCut& cut : round.found) add_cuts({&cut.row, 1}, "envelopes");
  return std::ssize(round.found);
}

Index NodeSolver::add_product_cuts() {
  Separation round = separation();
  round.budget = 2e4 + 40 * static_cast<double>(relaxation.simplex().program().rows.entries());
  if (groundwork.odd_cycles) groundwork.odd_cycles->separate(round, turn_++);
  if (groundwork.has_minors) separate_minors(groundwork.product_index, round);
  if (groundwork.rlt) groundwork.rlt->separate(round);
  tally.work += round.work;
  if (round.found.empty()) return 0;
  const Index most = most_node_cuts + formulation.size() / 20;
  const std::vector<Cut> cuts = select_cuts(std::move(round.found), formulation, most, 50 * most);
  tally.work += 10 * static_cast<double>(formulation.size());
  add_cuts(cuts, "product cuts in the tree");
  return std::ssize(cuts);
}

bool NodeSolver::is_fractional(Index column) const {
  return search::distance_to_whole(x()[column]) > whole_enough && box()[column].width() > 0;
}

bool NodeSolver::is_whole() const {
  return std::ranges::none_of(groundwork.integers, [&](Index j) { return is_fractional(j); });
}

bool NodeSolver::is_broken(const ProductLink& product) const {
  const double error = x()[product.column] - x()[product.first] * x()[product.second];
  if (std::abs(error) <= least_product_miss) return false;
  if (product.first == product.second) return error > 0 && product.needs_ceiling;
  return error > 0 ? product.needs_ceiling : product.needs_floor;
}

bool NodeSolver::can_branch() const {
  return !is_whole() || std::ranges::any_of(formulation.products, [&](const ProductLink& product) {
    return is_broken(product) && formulation.needs_splitting(product);
  });
}

Verdict NodeSolver::evaluate(CutRounds rounds) {
  const bool is_trial = rounds.pivots < lp::no_limit;
  if (!is_trial) relaxation.drop_idle_rows(idle_age);
  double before = -infinity;
  int stalls = 0;
  for (int round = 0;; ++round) {
    const Verdict verdict = solve({rounds.pivots});
    if (verdict == Verdict::pruned || verdict == Verdict::unfinished || context.deadline.passed())
      return verdict;
    const double value = verdict == Verdict::solved ? relaxation.objective() : -infinity;
    const double distance = ceiling_ < infinity ? ceiling_ - value : std::abs(value);
    stalls = value - before < stalled_round_share * distance ? stalls + 1 : 0;
    before = value;
    const bool is_done = round >= rounds.most || stalls >= most_stalls;
    if (is_done &&
        (is_trial || round >= most_leaf_rounds || (verdict == Verdict::solved && can_branch())))
      return verdict;
    Index added = enforce();
    if (!is_trial && !is_done && verdict == Verdict::solved && (round == 0 || added > 0)) {
      Separation pooled = separation();
      pooled.check(groundwork.pool);
      tally.work += pooled.work;
      for (FoundCut& cut : pooled.found) relaxation.add(std::move(cut.row));
      added += std::ssize(pooled.found);
    }
    if (round < rounds.with_product_cuts && verdict == Verdict::solved) added += add_product_cuts();
    if (added == 0) return verdict;
    if (round % 8 == 7 && !is_trial) relaxation.drop_idle_rows(2 * idle_age);
  }
}

void NodeSolver::learn_conflict() {
  if (!context.steps.conflicts || groundwork.integers.empty() || formulation.is_inexact) return;
  const Values prices = relaxation.prices();
  const std::span<const Cut> rows = relaxation.rows();
  sum_.add_to_sides({-infinity, 0});
  for (std::size_t i = 0; i < prices.size(); ++i) {
    const double side = prices[i] > 0 ? rows[i]->sides.lower : rows[i]->sides.upper;
    if (std::abs(prices[i]) < 1e-10 || std::isinf(side) || rows[i]->is_local) continue;
    sum_.add_row(-prices[i], *rows[i]);
    tally.work += 20 + 5 * static_cast<double>(rows[i]->terms.size());
  }
  if (!relaxation.is_infeasible()) {
    sum_.add(1, groundwork.watches.costs());
    sum_.add_to_sides({-infinity, sum_up(ceiling_, -formulation.constant)});
  }
  // A column that is still at its lenient bound has no part in the contradiction. Without those
  // that are continuous, the row is shorter and loses little.
  double length = 0;
  for (const Index j : sum_.columns()) {
    const Interval coefficient = sum_.coefficient(j);
    const Interval whole = formulation.box[j];
    const bool is_lenient =
        coefficient.lower > 0 ? box()[j].lower == whole.lower : box()[j].upper == whole.upper;
    if (whole.is_finite() &&
        (coefficient.reach() < 1e-9 || (is_lenient && !formulation.is_whole[j]))) {
      sum_.remove(j, whole);
    } else {
      ++length;
    }
  }
  tally.work += 40 * static_cast<double>(sum_.columns().size());
  if (length >
      entries_of_any_conflict + longest_conflict_share * static_cast<double>(formulation.size()))
    return sum_.clear();
  LinearRow row = sum_.finish(formulation.box, 1e-9);
  double least = 0;
  for (const auto& [j, coefficient] : row.terms) least += (coefficient * box()[j]).lower;
  if (least > row.sides.upper && !row.terms.empty()) domain.add_conflict(std::move(row));
}

std::vector<Domain::Change> NodeSolver::within_reduced_costs(const proof::DualBound& bound,
                                                             const Box& ranges) const {
  std::vector<Domain::Change> changes;
  const double room = ceiling_ - bound.value;
  if (!context.steps.reduced_costs || bound.reduced_costs.empty() || bound.dual_residual > 0 ||
      !(room > 0 && room < infinity))
    return changes;
  for (Index j = 0; j < formulation.size(); ++j) {
    const double cost = bound.reduced_costs[j];
    const Interval range = ranges[j];
    if (!(std::abs(cost) * range.width() > room)) continue;
    Interval kept = search::within_reduced_cost(range, cost, room);
    if (!formulation.is_whole[j]) {
      // In a linear program, a narrower continuous range would only add degenerate vertices.
      if (formulation.is_linear() && range.is_finite()) continue;
      const double end = cost > 0 ? range.lower : range.upper;
      const double reach = room / std::abs(cost) * (1 + 1e-9) + 1e-12 * std::abs(end);
      if (!(reach < std::min(worthwhile_narrowing * range.width(), 1e9))) continue;
      kept = cost > 0 ? Interval{end, end + reach} : Interval{end - reach, end};
    }
    if (kept.width() < range.width()) changes.push_back({j, kept});
  }
  return changes;
}

bool NodeSolver::try_point() {
  const Point point = formulation.point_of(x());
  tally.work +=
      300 + 4 * static_cast<double>(context.model.objective.size() + context.model.variables());
  if (!(context.model.objective(point) < tally.value() + 1e-9 * (1 + std::abs(tally.value()))))
    return false;
  tally.work += context.propagation.work() / 10;
  if (!tally.offer(context.assess(point))) return false;
  tally.work += context.propagation.work();
  return true;
}

bool NodeSolver::polish_point() {
  const Point start = formulation.point_of(x());
  Polished polished = polish(context, context.model.box, start, near_barrier);
  if (!(polished.candidate.value < tally.cutoff()) && is_whole() &&
      relaxation.objective() < tally.cutoff())
    polished.candidate.keep_better(context.mended(start, polished.work));
  tally.work += polished.work;
  tally.polishing_work += polished.work;
  if (tally.attempt.empty()) tally.attempt = std::move(polished.end);
  return tally.offer(std::move(polished.candidate));
}

}  // namespace quadbound::qcqp
