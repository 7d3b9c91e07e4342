#include "kinds/mean_risk/dive.hpp"

#include "core/options.hpp"
#include "kinds/mean_risk/model.hpp"
#include "kinds/mean_risk/separator.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr double up_first_fraction = 0.3;  // Rounding up fixes more of the other integers.

class Dive {
 public:
  explicit Dive(const DivePlan& plan)
      : plan_(plan),
        model_(plan.sources.model),
        ellas_(model_, plan.deadline),
        separator_(plan.sources),
        costs_(plan.costs),
        value_(plan.bracket.value()),
        cutoff_(plan.bracket.cutoff()),
        fixes_(keeps(plan.options, "reduced-costs")),
        learns_(keeps(plan.options, "pseudo-costs")) {}

  DiveReport run(search::Region<Node> start) {
    for (RowRef& row : start.node.violated) separator_.remember(std::move(row));
    // A large root takes long, and a solve that is stopped should have a point.
    if (start.bound == -infinity && model_.graph) look_around(model_.limits.lower, 0);
    stack_.push_back({{},
                      start.bound,
                      start.node.step,
                      start.node.depth,
                      start.node.scans,
                      start.node.deviations});
    height_ = 1;
    ellas_.resume(std::move(start.node.point), stack_[0].set);
    constexpr std::size_t most_candidates = 4;
    do {
      visit();
    } while (height_ > 0 && report_.nodes < plan_.budget &&
             report_.candidates.size() < most_candidates && has_room() && !plan_.deadline.passed());
    for (; height_ > 0; --height_) report_.expansion.open.push_back(parked(top()));
    report_.used_rows = std::move(separator_.used);
    report_.iterations = ellas_.iterations();
    report_.work = ellas_.work();
    return std::move(report_);
  }

 private:
  struct Level {
    ActiveSet set;
    double bound;
    search::Step step;
    int depth;
    int scans;
    Interval deviations;
  };

  Level& top() { return stack_[height_ - 1]; }

  [[nodiscard]] bool has_room() {
    const double bytes = top().set.face.bytes() + 48 * static_cast<double>(model_.variables());
    return bytes * static_cast<double>(height_ + 2) < plan_.memory;
  }

  static search::Region<Node> parked(const Level& level) {
    return {level.bound, {level.set, level.step, level.depth, level.scans, {}, level.deviations}};
  }

  void finish() {
    report_.expansion.settle(top().bound, top().bound);
    --height_;
  }

  /// It returns the least multiple of the granularity that is not below the bound.
  [[nodiscard]] double rounded_up(double bound) const {
    const double unit = model_.granularity;
    return unit > 0 && plan_.branches ? unit * std::ceil(bound / unit) : bound;
  }

  /// It returns a relaxation's value that settles its node.
  [[nodiscard]] double target() const {
    const double unit = model_.granularity;
    if (cutoff_ == infinity) return infinity;
    // The margins are for what the certificate loses.
    return unit > 0 ? unit * (std::ceil(cutoff_ / unit) - 0.99)
                    : cutoff_ + 1e-3 * (value_ - cutoff_);
  }

  void restart(ActiveSet& set) { ellas_.resume({.limits = set.limits, .secant = set.secant}, set); }

  EllasOutcome relax(Level& level) {
    ActiveSet& set = level.set;
    if (const auto& old = set.secant; old && !old->suits(set.limits))
      ellas_.change_secant(
          std::make_shared<Secant>(model_, old->shift, old->slope, set.limits, level.deviations),
          set);
    const Index usual = 1000 + 20 * model_.variables();
    const auto attempt = [&](double aim) {
      const EllasOutcome ending =
          ellas_.solve(set, separator_, aim, plan_.options.iteration_limit.value_or(usual));
      set.secant
          ? certify(model_, *set.secant, set.limits, set.rows, set.prices, set.w, certificate_)
          : certify(model_, set.limits, set.rows, set.prices, set.w, certificate_);
      level.bound =
          std::max(level.bound,
                   ending == EllasOutcome::infeasible ? infinity : rounded_up(certificate_.bound));
      return ending;
    };
    EllasOutcome ending = attempt(target());
    if (ending == EllasOutcome::on_target && level.bound < cutoff_) ending = attempt(infinity);
    if (ending == EllasOutcome::unfinished && !plan_.options.iteration_limit &&
        level.bound < cutoff_ && !plan_.deadline.passed()) {
      restart(set);  // The factors are fresh, and the way is another.
      ending = attempt(infinity);
    }
    return ending;
  }

  void visit() {
    Level& level = top();
    if (level.bound >= cutoff_) return finish();
    ++report_.nodes;
    const double parent_bound = level.bound;
    const EllasOutcome ending = relax(level);
    learn(std::exchange(level.step, {}), std::min(level.bound, cutoff_) - parent_bound);
    if (level.bound >= cutoff_) return finish();
    if (plan_.deadline.passed()) return;
    if (ending != EllasOutcome::optimal || level.scans > most_scans) return split_blindly();

    Vector x = tidied(model_, level.set.x, level.set.limits);
    const Index j = choose(x);
    if (j < 0 && plan_.sources.pool.is_complete() && breaks_row(model_, x))
      return split_off_broken_point();
    if (report_.nodes == 1 && j >= 0) look_around(x, level.depth);
    // The root's relaxation is solved over all of A.
    const bool needs_scan = !plan_.sources.pool.is_complete() && (j < 0 || level.depth == 0);
    if (needs_scan && j < 0 && level.scans > 0 && tightens_secant(x, true)) return;
    if (needs_scan) {
      report_.candidates.push_back({std::move(x), j < 0, parked(level)});
      --height_;
      return;
    }
    if (j < 0) propose(x);
    if (!plan_.branches || level.bound >= cutoff_) return finish();
    if (fixes_) fix_by_reduced_costs(level.set);
    if (tightens_secant(x, j < 0)) return;
    j < 0 ? finish() : branch(j, x[j]);
  }

  /// It branches, and returns true, if the secant is to blame for the node's gap. A whole point
  /// ends a node only where the secant is exact.
  bool tightens_secant(Values x, bool is_whole) {
    const ActiveSet& set = top().set;
    if (!set.secant) return false;
    if (!set.secant->shift->has_minorant()) return splits_deviations(x, is_whole);
    if (!is_whole) return false;  // A minorant is good only for its own slope.
    for (Index j = 0; j < model_.variables(); ++j) {
      if (x[j] == 0 || set.limits.width(j) == 0) continue;
      top().set.is_at_optimum = false;  // The variable may be at the limit that moves.
      branch(j, 0.5);
      return true;
    }
    return splits_deviations(x, true);
  }

  bool splits_deviations(Values x, bool is_whole) {
    constexpr double large_error = 0.5;  // This is a share of the gap.
    constexpr double least_part = 0.1;
    const Secant& secant = *top().set.secant;
    const std::shared_ptr<const Shift> shift = secant.shift;
    const auto [least, most] = top().deviations;
    const double width = most - least;
    const double enough = is_whole ? 0 : large_error * (cutoff_ - top().bound);
    if (width < 1e-9 * most && secant.slope == model_.beta / (least + most)) return false;
    const double at = secant.deviation_at(model_, x);
    if (model_.beta * at - secant.slope * at * at - secant.offset <= enough) return false;
    const double middle = std::clamp(at, least + least_part * width, most - least_part * width);
    Level& upper = duplicate_top();
    Level& lower = stack_[height_ - 2];
    lower.deviations.upper = upper.deviations.lower = middle;
    for (Level* child : {&lower, &upper}) {
      const double slope = model_.beta / (child->deviations.lower + child->deviations.upper);
      ellas_.change_secant(
          std::make_shared<Secant>(model_, shift, slope, child->set.limits, child->deviations),
          child->set);
    }
    return true;
  }

  Level& duplicate_top() {
    if (height_ == std::ssize(stack_)) stack_.emplace_back();
    ++top().depth;
    top().scans = 0;
    stack_[height_] = top();
    return stack_[height_++];
  }

  void learn(const search::Step& step, double rise) {
    if (!learns_) return;
    costs_.record(step, rise);
    report_.rises.emplace_back(step, rise);
  }

  void look_around(const Vector& x, int depth) {
    if (depth > 0) report_.sample = x;
    if (!keeps(plan_.options, "rounding")) return;
    if (const Vector rounded = round_point(plan_.sources, separator_, x, value_); !rounded.empty())
      propose(rounded);
  }

  /// A point that needs no scan is the dive's incumbent at once.
  void propose(const Vector& x) {
    const double value = model_.value_at(x);
    if (!(value < value_) || (plan_.sources.pool.is_complete() && breaks_row(model_, x))) return;
    if (plan_.sources.pool.is_complete()) {
      value_ = value;
      cutoff_ = value - plan_.bracket.allowed_gap(value);
      report_.candidates.clear();
    }
    report_.candidates.push_back({x});
  }

  /// It returns the variable to branch on, or -1 if x is whole. Its size in the objective tells
  /// more than its pseudo-costs do, and so weighs more.
  [[nodiscard]] Index choose(Values x) const {
    return costs_.choose(model_.integers, x, [&](Index j) {
      const double fraction = x[j] - std::floor(x[j]);
      const double size = 0.1 + (model_.risk.is_zero() ? std::min(std::abs(model_.cost[j]), 1.0)
                                                       : model_.beta * model_.risk.deviations()[j] +
                                                             std::abs(model_.cost[j]) / 4);
      return fraction * (1 - fraction) * (size * size) * (size * size);
    });
  }

  /// Only a limit that the variable is not at may move, or the dual point would change.
  void fix_by_reduced_costs(ActiveSet& set) const {
    const double room = value_ - model_.granularity - certificate_.bound;
    for (const Index j : model_.integers) {
      const double cost = certificate_.reduced_costs[j];
      if (set.sides[j] == (cost > 0 ? Side::lower : Side::upper))
        set.limits.narrow(j, search::within_reduced_cost(set.limits.range(j), cost, room));
    }
  }

  void branch(Index j, double value) {
    Level& sooner = duplicate_top();
    Level& later = stack_[height_ - 2];
    const auto children = search::split_integer(j, later.set.limits.range(j), value);
    const bool goes_up_first = value - std::floor(value) >= up_first_fraction;
    for (const auto& [range, step] : children) {
      Level& child = step.is_up == goes_up_first ? sooner : later;
      child.set.limits.narrow(j, range);
      child.step = step;
    }
  }

  /// A box that holds nothing but that point is empty.
  void split_off_broken_point() {
    const Box& limits = top().set.limits;
    if (limits.lower != limits.upper) return split_blindly();
    top().bound = infinity;
    finish();
  }

  /// With no point to go by, a smaller box may still be solved.
  void split_blindly() {
    Level& level = top();
    const Box& limits = level.set.limits;
    const auto open =
        std::ranges::find_if(model_.integers, [&](Index j) { return limits.width(j) > 0; });
    if (open == model_.integers.end() || !plan_.branches || plan_.options.iteration_limit) {
      report_.has_failed = report_.has_failed || !plan_.options.iteration_limit;
      return finish();
    }
    const Index j = *open;
    branch(j, std::floor(limits.lower[j] + limits.width(j) / 2 - 0.25) + 0.5);
    for (const Index k : {height_ - 1, height_ - 2}) restart(stack_[k].set);
  }

  const DivePlan& plan_;
  const Model& model_;
  Ellas ellas_;
  Separator separator_;
  search::PseudoCosts costs_;
  double value_;
  double cutoff_;
  bool fixes_;
  bool learns_;
  std::vector<Level> stack_;  // Levels from `height_` on only lend their memory
  Index height_ = 0;
  Certificate certificate_;
  DiveReport report_;
};

}  // namespace

DiveReport dive(const DivePlan& plan, search::Region<Node> start) {
  return Dive(plan).run(std::move(start));
}

}  // namespace quadbound::mean_risk
