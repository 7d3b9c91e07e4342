#include "engine/scenarios/node_solver.hpp"

#include "engine/scenarios/expansion.hpp"
#include "engine/scenarios/inner_solve.hpp"

namespace quadbound::scenarios {
namespace {

using convex::Outcome;

constexpr double whole_tolerance = 1e-8;
constexpr std::size_t pool_size = 20'000;
constexpr int cut_patience = 24;  // A cut is dropped when it has been idle for so many solves.
constexpr int most_stalls = 12;   // So many passes in a row may leave the bound where it is.
/// A sample of one scenario in so many finds a start for the next larger one, while it is this
/// large.
constexpr Index sample_stride = 16;
constexpr Index least_sample = 500;
constexpr double settled_reach = 1.25;  // This is in radii of the trust region.
/// A relaxation is solved only to this relative gap where the search must go on anyway.
constexpr double rough_gap = 1e-4;
/// A further pass is worth its cost if the last has closed this share of the node's gap.
constexpr double relaxed_progress = 0.05;
constexpr double lagrangian_progress = 0.25;
constexpr double largest_budget = 1e12;
constexpr std::size_t most_free_splits = 3;

class NodeSolver {
 public:
  NodeSolver(Decomposition& shared, search::Region<Node> region, const search::Pause& pause)
      : shared_(shared),
        context_(shared.context),
        bracket_(context_.bracket),
        traits_(shared.traits),
        pause_(pause),
        box_(std::move(region.node.box)),
        bound_(region.bound),
        is_fresh_(region.node.cuts.empty()),
        first_work_(shared.recourse.work()),
        master_(make_master()),
        region_(box_, traits_.first_units,
                context_.best.empty() ? shared.guess : context_.best[0]) {
    master_.add(region.node.cuts);
  }

  search::Expansion<Node> run() && {
    if (const Index j = free_variable(); j >= 0) {
      split(j, 0);
    } else if (closes_by_expansion() || closes_by_inherited_cuts()) {
      settle();
    } else {
      if (is_fresh_ && traits_.has_convex_relaxation) descend_from_samples();
      while (step()) continue;
    }
    expansion_.work = work();
    return std::move(expansion_);
  }

 private:
  [[nodiscard]] Master make_master() const {
    return {shared_.first_stage, traits_.first_units, shared_.recourse.groups(), context_.deadline};
  }
  [[nodiscard]] double work() const {
    return shared_.recourse.work() - first_work_ + master_.work();
  }
  [[nodiscard]] bool is_pruned() const { return bound_ >= bracket_.cutoff(); }
  [[nodiscard]] bool must_stop() const {
    return is_cut_short_ || context_.deadline.passed() ||
           passes_ >= context_.options.iteration_limit.value_or(passes_ + 1);
  }
  /// Before there is a plan, a typical scenario's optimum stands for its cost.
  [[nodiscard]] double allowed_gap() const {
    return bracket_.allowed_gap(bracket_.value() < infinity ? bracket_.value() : shared_.cost_size);
  }
  [[nodiscard]] double open_gap() const {
    const double gap = bracket_.value() - bound_;
    return std::max(gap < infinity ? gap : 100 * rough_gap * shared_.cost_size, allowed_gap());
  }

  /// A cut's rounding can be charged only to a variable whose sign is known.
  [[nodiscard]] Index free_variable() const {
    std::vector<Index> found;
    for (Index j = 0; j < std::ssize(box_); ++j) {
      if (traits_.is_linking[j] && box_[j].lower == -infinity && box_[j].upper == infinity)
        found.push_back(j);
    }
    return found.empty() || found.size() > most_free_splits ? -1 : found[0];
  }

  /// A bound that holds only to a tolerance is taken only where it ends the node.
  Proposal solve_master() {
    master_.drop_idle_cuts(cut_patience);
    Proposal plain = master_.solve(box_);
    const bool is_progress = plain.bound > bound_ + 1e-3 * allowed_gap();
    stalls_ = is_progress ? 0 : stalls_ + 1;
    if (plain.bound > bound_ && (!plain.is_doubtful || plain.bound >= bracket_.cutoff())) {
      context_.summary.certified &= !plain.is_doubtful;
      bound_ = plain.bound;
      if (!is_pruned()) pause_(bound_, work());
    }
    return plain;
  }

  std::optional<Pass> run_pass(const Query& query) {
    std::optional<Pass> pass = shared_.recourse.solve(query);
    is_cut_short_ = !pass;
    if (!pass || query.stride > 1) return pass;
    ++passes_;
    shared_.seems_unbounded |= pass->seems_unbounded;
    shared_.pool.insert(shared_.pool.end(), pass->cuts.begin(), pass->cuts.end());
    while (shared_.pool.size() > pool_size) shared_.pool.pop_front();
    return pass;
  }

  /// After a small update, the last solve's cuts may prove its plan optimal with no pass at all.
  bool closes_by_inherited_cuts() {
    Cuts cuts = is_fresh_ ? shared_.inherited : Cuts();
    std::erase_if(cuts, [&](const auto& cut) { return !cut->holds_in(box_); });
    if (cuts.empty()) return false;
    master_.add(cuts);
    solve_master();
    return is_pruned();
  }

  /// A sample's cuts prove nothing, but its optimum is near that of all scenarios.
  void descend_from_samples() {
    const Index scenarios = context_.tree.levels[1].total;
    Index stride = 1;
    while (scenarios / (stride * sample_stride) >= least_sample) stride *= sample_stride;
    for (; stride > 1 && !box_.empty(); stride /= sample_stride) {
      const double noise = std::sqrt(static_cast<double>(stride) / static_cast<double>(scenarios));
      Master master = make_master();
      descend(master, stride, noise * noise / 100);
      region_.restart(noise / 2);
      // The passes that follow stay so near each other that most bases do not change.
      if (traits_.is_linear && traits_.is_convex()) reach_ = settled_reach * region_.radius();
      Cuts of_feasibility = master.cuts();
      std::erase_if(of_feasibility, [](const auto& cut) { return cut->group != Cut::no_group; });
      master_.add(of_feasibility);
    }
    const bool is_all = traits_.is_convex() && !shared_.first_stage.has_integers();
    descend(master_, 1, is_all ? 0 : rough_gap);
    if (!settled_at_.empty() && is_all && !must_stop() && !is_pruned() &&
        region_.value() < bracket_.value()) {
      if (const auto pass = run_pass({RecourseMode::relaxed, region_.centre(), box_}))
        master_.add(pass->cuts);
    }
    stalls_ = 0;
  }

  Settling settling_at(const Point& x) {
    if (reach_ == 0) return Settling::none;
    if (!settled_at_.empty() && region_.distance(settled_at_, x) <= reach_) return Settling::skip;
    settled_at_ = x;
    return Settling::find;
  }

  /// It minimises the convex relaxation, to the solve's own gap or to this relative one.
  void descend(Master& master, Index stride, double gap) {
    for (int idle = 0; !must_stop() && idle < 10 * most_stalls && !shared_.seems_unbounded;
         ++idle) {
      const Proposal plain = stride == 1 ? solve_master() : master.solve(box_);
      if (is_pruned() || plain.outcome == Outcome::infeasible) return;
      if (stride == 1 && stalls_ == 0) idle = 0;
      const double value = region_.value();
      const double tolerance =
          value < infinity ? std::max(gap * std::abs(value), bracket_.allowed_gap(value) / 2) : 0;
      if (plain.is_complete() && value - plain.objective <= tolerance) return;
      const Proposal trial = region_.propose(master, plain, tolerance / 2);
      if (!trial.has_point()) return;
      const std::optional<Pass> pass =
          run_pass({RecourseMode::relaxed,
                    trial.x,
                    box_,
                    {},
                    stride,
                    stride == 1 ? settling_at(trial.x) : Settling::none,
                    reach_});
      if (!pass || (!pass->is_cut_off && (pass->has_miss || pass->estimate == -infinity))) return;
      master.add(pass->cuts);
      region_.update(trial, pass->has_miss ? infinity : pass->estimate);
      if (region_.value() < value - tolerance) idle = 0;
    }
  }

  /// It returns false once the node is settled, split or handed back.
  bool step() {
    Proposal proposal = solve_master();
    if (is_pruned() || shared_.seems_unbounded) return settle();
    if (must_stop()) {
      if (!is_cut_short_ && !context_.deadline.passed()) return settle();
      expansion_.add(bound_, bound_, {box_, master_.cuts()});
      return false;
    }
    if (next_split_) return split(next_split_->first, next_split_->second);
    if (proposal.is_complete() && stalls_ <= most_stalls && take_from_pool(proposal)) return true;
    if (!proposal.is_complete()) proposal = region_.propose(master_, proposal, 0);
    if (!proposal.has_point()) {
      shared_.seems_unbounded = region_.has_run_away() && proposal.outcome == Outcome::unbounded;
      proposal.x = region_.centre();
      return shared_.seems_unbounded ? settle() : split_off_far_side(proposal);
    }

    const Index fractional = round_integers(proposal.x);
    if (traits_.has_convex_relaxation &&
        (fractional < 0 || passes_ == 0 || !proposal.is_complete())) {
      const std::optional<Pass> pass = run_pass({RecourseMode::relaxed, proposal.x, box_});
      if (!pass || is_progress(*pass, proposal, relaxed_progress)) return true;
      if (fractional < 0 && traits_.is_convex()) return is_pruned() ? settle() : finish(proposal);
    }
    if (fractional >= 0) return split(fractional, proposal.x[fractional]);
    return shared_.has_whole_links ? value_whole_point(proposal) : cut_by_lagrangian(proposal);
  }

  /// It adds the pass's cuts.
  bool is_progress(const Pass& pass, const Proposal& proposal, double share) {
    master_.add(pass.cuts);
    if (!proposal.is_complete() && !pass.has_miss) region_.update(proposal, pass.estimate);
    if (stalls_ > (pass.is_cut_off ? 10 : 1) * most_stalls) return false;
    return pass.is_cut_off || pass.estimate - proposal.objective > share * open_gap();
  }

  bool take_from_pool(const Proposal& proposal) {
    Cuts best(shared_.recourse.groups() + 1);  // The first is a feasibility cut.
    Vector most(best.size(), relaxed_progress * open_gap() / static_cast<double>(best.size()));
    const Ranges* domain = nullptr;
    bool holds = false;
    for (const auto& cut : shared_.pool) {
      if (std::exchange(domain, cut->domain.get()) != cut->domain.get())
        holds = cut->holds_in(box_);
      if (!holds) continue;
      const double shortfall = proposal.shortfall(*cut);
      if (cut->group == Cut::no_group) {
        if (shortfall > 1e-6 * (1 + std::abs(cut->constant))) best[0] = cut;
      } else if (shortfall > most[cut->group + 1]) {
        most[cut->group + 1] = shortfall;
        best[cut->group + 1] = cut;
      }
    }
    std::erase(best, nullptr);
    master_.add(best);
    return !best.empty();
  }

  /// It returns the integer that is farthest from a whole number, or -1 after rounding them all.
  Index round_integers(Point& x) const {
    Index farthest = -1;
    double distance = whole_tolerance;
    for (Index j = 0; j < std::ssize(x); ++j) {
      if (!shared_.first_stage.is_integer[j] || std::abs(x[j] - std::round(x[j])) <= distance)
        continue;
      distance = std::abs(x[j] - std::round(x[j]));
      farthest = j;
    }
    for (Index j = 0; j < std::ssize(x) && farthest < 0; ++j) {
      if (shared_.first_stage.is_integer[j]) x[j] = std::round(x[j]) + 0.0;
    }
    return farthest;
  }

  bool raise_budget() {
    shared_.budget *= 4;
    return shared_.budget <= largest_budget;
  }

  /// With integer links, the search splits until the point is alone in its box.
  bool value_whole_point(const Proposal& proposal) {
    Ranges alone = box_;
    Index open = -1;
    for (Index j = 0; j < std::ssize(box_); ++j) {
      if (!traits_.is_linking[j] || box_[j].width() == 0) continue;
      alone[j] = {proposal.x[j], proposal.x[j]};
      if (open < 0 || (proposal.x[j] > box_[j].lower && proposal.x[open] == box_[open].lower))
        open = j;
    }
    if (open >= 0 && !shared_.valued.insert(proposal.x).second)
      return split(open, proposal.x[open]);
    const std::optional<Pass> pass =
        run_pass({RecourseMode::exact, proposal.x, alone, {allowed_gap() / 4, shared_.budget}});
    if (!pass || open >= 0) return true;
    if (is_progress(*pass, proposal, 1e-3) || proposal.bound >= bracket_.cutoff()) return true;
    const bool is_loose = pass->looseness > allowed_gap() / 2 || pass->value == infinity;
    if (is_loose && raise_budget()) {
      stalls_ = 0;
      return true;
    }
    return finish(proposal);
  }

  bool cut_by_lagrangian(const Proposal& proposal) {
    const double tolerance = std::max(allowed_gap() / 4, open_gap() / 16);
    const std::optional<Pass> pass =
        run_pass({RecourseMode::lagrangian, proposal.x, box_, {tolerance, shared_.budget}});
    if (!pass || is_progress(*pass, proposal, lagrangian_progress)) return true;
    if (pass->looseness > std::max(2 * tolerance, open_gap() / 2)) raise_budget();
    next_split_ = choose_split(*pass, proposal.x);
    return next_split_ || (pass->looseness > 2 * tolerance && raise_budget()) || finish(proposal);
  }

  /// Where integer recourse makes the cost jump, scenarios take different sides of the jump in
  /// every box that holds it. So a long search of a small tree solves its boxes whole.
  bool closes_by_expansion() {
    constexpr Index nodes_before = 200;
    constexpr Index most_nodes = 500;
    if (!shared_.expands_boxes || shared_.has_whole_links || bracket_.nodes() < nodes_before)
      return false;
    Model whole = minimised(expand(context_.tree, Naming::none, context_.deadline));
    confine(whole, box_);
    const InnerResult found =
        solve_inner(context_, context_.deadline, whole, {allowed_gap() / 4, most_nodes});
    if (found.value < infinity) context_.offer(decisions_of(context_.tree, found.x), found.value);
    if (!found.is_doubtful) bound_ = std::max(bound_, found.bound);
    return shared_.expands_boxes = is_pruned();
  }

  /// It takes the variable on which the scenarios disagree most, or else the widest.
  [[nodiscard]] std::optional<std::pair<Index, double>> choose_split(const Pass& pass,
                                                                     const Point& x) const {
    constexpr double least_width = 1e-9;
    constexpr double least_share = 0.3;
    Index best = -1;
    std::pair<double, double> best_score{0, least_width};
    for (Index j = 0; j < std::ssize(box_); ++j) {
      const double width = box_[j].width() / traits_.first_units[j];
      if (!traits_.is_linking[j] || width <= least_width) continue;
      const double weight = pass.has_miss || pass.estimate == -infinity ? 0 : 1;
      const std::pair score(weight * pass.spread[j] / traits_.first_units[j], width);
      if (score <= best_score) continue;
      best_score = score;
      best = j;
    }
    if (best < 0) return std::nullopt;
    const Interval range = box_[best];
    const double edge = range.is_finite() ? least_share * range.width()
                                          : traits_.first_units[best] + std::abs(x[best]);
    if (edge > 0x1p40 * traits_.first_units[best]) return std::nullopt;
    return std::pair(best, Interval{range.lower + edge, range.upper - edge}.clamp(x[best]));
  }

  bool split(Index j, double at) {
    master_.drop_idle_cuts(1);
    Interval parts{
        at, at};  // The first child ends at its lower end, and the second starts at its upper.
    if (shared_.first_stage.is_integer[j]) {
      parts.lower = std::min(std::floor(at), box_[j].upper - 1);
      parts.upper = parts.lower + 1;
    }
    Node below{box_, master_.cuts()};
    Node above = below;
    below.box[j].upper = parts.lower;
    above.box[j].lower = parts.upper;
    // Of two nodes with one bound the later goes first, and that must not lead out to infinity.
    if (box_[j].upper == infinity) std::swap(below, above);
    expansion_.add(bound_, bound_, std::move(below));
    expansion_.add(bound_, bound_, std::move(above));
    return false;
  }

  /// No further cut helps. The node keeps what it has proven, even to a tolerance.
  bool finish(const Proposal& proposal) {
    const Proposal last = solve_master();
    if (is_pruned()) return settle();
    if (last.is_doubtful && last.bound > bound_) {
      context_.summary.certified = false;
      bound_ = last.bound;
    }
    return last.bound == -infinity ? split_off_far_side(proposal) : give_up(proposal);
  }

  /// The cuts may be flat along an infinite side, to within their rounding, and then prove nothing.
  /// A near part has no such side, and a far part gets steeper cuts.
  bool split_off_far_side(const Proposal& proposal) {
    constexpr double farthest_split = 256;  // This is in the variable's units.
    const auto open =
        static_cast<std::size_t>(std::ranges::count_if(box_, std::not_fn(&Interval::is_finite)));
    for (Index j = 0; j < std::ssize(box_) && open <= most_free_splits; ++j) {
      const double reach = traits_.first_units[j] + std::abs(proposal.x[j]);
      if (box_[j].is_finite() || reach > farthest_split * traits_.first_units[j]) continue;
      return split(j, proposal.x[j] + (box_[j].upper == infinity ? 4 : -4) * reach);
    }
    return give_up(proposal);
  }

  bool give_up(const Proposal& proposal) {
    // An integer that was only rounded may have made the point infeasible.
    for (Index j = 0; j < std::ssize(proposal.x); ++j) {
      if (shared_.first_stage.is_integer[j] && box_[j].is_finite() && box_[j].width() > 0)
        return split(j, proposal.x[j]);
    }
    return settle();
  }

  bool settle() {
    expansion_.settle(bound_, bound_);
    return false;
  }

  Decomposition& shared_;
  Context& context_;
  proof::Bracket& bracket_;
  const RecourseTraits& traits_;
  const search::Pause& pause_;
  const Ranges box_;
  double bound_;
  bool is_fresh_;
  double first_work_;
  Master master_;
  TrustRegion region_;
  std::optional<std::pair<Index, double>> next_split_;
  Point settled_at_;  // Within `reach_` of it, a pass skips the settled scenarios.
  double reach_ = 0;
  Index passes_ = 0;
  int stalls_ = 0;
  bool is_cut_short_ = false;
  search::Expansion<Node> expansion_;
};

}  // namespace

search::Expansion<Node> solve_node(Decomposition& shared, search::Region<Node> region,
                                   const search::Pause& pause) {
  return NodeSolver(shared, std::move(region), pause).run();
}

}  // namespace quadbound::scenarios
