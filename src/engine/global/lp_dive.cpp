#include "engine/global/lp_dive.hpp"

#include <utility>

#include "engine/global/local_search.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int most_failures = 6;
constexpr double most_work_on_a_dive = 1e8;
constexpr int integer_trials = 6;  // Candidates whose children are solved before one is chosen.
constexpr int spatial_trials = 4;
constexpr int deepest_spatial_trial = 8;
constexpr std::size_t largest_spatial_trial = 200;  // This counts columns.
constexpr int cut_rounds_on_retry = 30;      // With nothing to branch on, only cuts can help.
constexpr int usual_cut_rounds = 3;          // Branching gains more than further rounds.
constexpr double upward_bias = 0.7;          // Rounding up fixes more of the other integers.
constexpr double retry_progress = 1e-2;      // A retry must close this share of the gap.
constexpr double spatial_gain_floor = 0.01;  // One idle child must not rule a split out.
constexpr double clearly_better = 1.05;      // A later candidate ranks lower, so it must beat this.

}  // namespace

Dive::Dive(const Context& context, const LinearRelaxation& relaxation, LinearBound& bounder,
           search::PseudoCosts pseudo_costs, bool may_polish)
    : context_(context),
      relaxation_(relaxation),
      bounder_(bounder),
      pseudo_costs_(std::move(pseudo_costs)),
      may_polish_(may_polish),
      cutoff_(context.bracket.cutoff()) {}

DiveReport Dive::run(Region region) && {
  const double earlier_work = bounder_.work();
  // Dives find integer points. They end where a node is unlikely to hold a better one.
  const double least = context_.bracket.bound();
  const bool dives = context_.model.has_integers() && !context_.options.node_limit;
  std::optional<Region> next = process(std::move(region));
  const auto work = [&] { return bounder_.work() - earlier_work + report_.expansion.work; };
  while (next && dives && work() < most_work_on_a_dive &&
         (cutoff_ == infinity || next->bound < least + (cutoff_ - least) / 2)) {
    next = process(std::move(*next));
    ++report_.further_nodes;
  }
  if (next) report_.expansion.open.push_back(std::move(*next));
  report_.expansion.work = work() + report_.polishing_work;
  return std::move(report_);
}

/// It raises the region's bound, at most to the cutoff, above which the box has lost points.
convex::Result Dive::relax(Region& region, int rounds) {
  LpNode& node = region.node;
  report_.expansion.work += context_.propagation.work();
  convex::Result solution;
  if (context_.shrink(node.box, cutoff_, node.step.variable)) {
    solution = bounder_.solve(node, cutoff_, rounds);
  } else {
    solution = {{}, convex::Outcome::infeasible, {infinity}};
  }
  (solution.bound.value == infinity ? report_.pruning_residual : report_.dual_residual) +=
      solution.bound.dual_residual;
  region.bound = std::max(region.bound, std::min(solution.bound.value, cutoff_));
  pseudo_costs_.record(node.step, region.bound - node.parent_value);
  report_.gains.emplace_back(node.step, region.bound - node.parent_value);
  node.step.distance = 0;
  return solution;
}

void Dive::look_for_point(const Point& x) {
  Candidate found = context_.assess(x);
  bool is_whole = context_.model.has_integers();
  for (Index j = 0; j < context_.model.variables() && is_whole; ++j)
    is_whole = fractionality(context_.model, j, x[j]) == 0;
  const bool has_improved = found.value < cutoff_;
  if (std::exchange(may_polish_, false) || (is_whole && report_.polishing_work == 0) ||
      has_improved) {
    Polished polished = polish(context_, context_.model.box, x, near_barrier);
    found.keep_better(std::move(polished.candidate));
    report_.polishing_work += polished.work;
  }
  if (found.value < report_.best.value)
    report_.best.keep_better(context_.repaired(std::move(found)));
  const double value = report_.best.value;
  if (value < infinity) cutoff_ = std::min(cutoff_, value - context_.bracket.allowed_gap(value));
}

std::optional<Dive::Region> Dive::process(Region region) {
  const double earlier_bound = region.bound;
  const convex::Result solution =
      relax(region, region.node.failures > 0 ? cut_rounds_on_retry : usual_cut_rounds);
  const bool is_solved = solution.outcome == convex::Outcome::optimal && !solution.x.empty();
  if (is_solved && region.bound < cutoff_) look_for_point(solution.x);
  if (region.bound >= cutoff_ || context_.deadline.passed()) {
    report_.expansion.open.push_back(std::move(region));
    return std::nullopt;
  }

  std::optional<Children> children;
  if (is_solved) {
    if (solution.bound.dual_residual == 0)
      bounder_.apply_reduced_costs(solution.bound, cutoff_, region.node.box);
    children = branch(region, solution);
    if (!children && region.node.failures > 1) children = split_whole_point(region, solution.x);
  } else if (const Index widest = widest_variable(context_, region.node.box);
             widest >= 0 && ++region.node.failures <= most_failures) {
    children = split(region, widest, centre_of({region.node.box[widest]})[0]);
  }
  if (!children) {
    retry(std::move(region), earlier_bound);
    return std::nullopt;
  }
  auto& [down, up] = *children;
  if (is_solved) down.node.failures = up.node.failures = 0;
  const Index j = up.node.step.variable;
  const bool leans_up = !is_solved || solution.x[j] + upward_bias > up.node.box[j].lower;
  const bool goes_up = up.bound < cutoff_ && (leans_up || down.bound >= cutoff_);
  report_.expansion.open.push_back(std::move(goes_up ? down : up));
  return std::move(goes_up ? up : down);
}

/// A point can be whole to the simplex method's tolerance, and yet break a row with a big M or with
/// large coefficients once it is rounded.
std::optional<Dive::Children> Dive::split_whole_point(const Region& region, const Point& x) const {
  const Box& box = region.node.box;
  Index best = -1;
  double best_distance = -1;
  for (Index j = 0; j < std::ssize(box); ++j) {
    if (!context_.model.is_integer[j] || !can_split(context_, box, j)) continue;
    const double distance = search::distance_to_whole(x[j]);
    if (distance <= best_distance || (distance == 0 && !box[j].is_finite())) continue;
    best = j;
    best_distance = distance;
  }
  if (best < 0 || !context_.assess(x).x.empty()) return std::nullopt;
  return split(region, best, x[best]);
}

/// With nothing to branch on, only more tangents can help.
void Dive::retry(Region region, double earlier_bound) {
  const double distance = cutoff_ < infinity ? cutoff_ - region.bound : 1;
  const bool has_progressed = region.bound > earlier_bound + retry_progress * distance;
  region.node.failures = has_progressed ? 1 : region.node.failures + 1;

  if (region.node.failures <= most_failures) {
    report_.expansion.open.push_back(std::move(region));
  } else {
    report_.expansion.settle(-infinity, region.bound);
  }
}

Dive::Children Dive::split(const Region& region, Index variable, double value) const {
  const std::array<Interval, 2> ranges = split_range(context_, region.node.box, variable, value);
  Children children{region, region};
  for (const int direction : {0, 1}) {
    LpNode& child = children[direction].node;
    child.box[variable] = ranges[direction];
    ++child.depth;
    child.step =
        context_.model.is_integer[variable]
            ? search::split_integer(variable, region.node.box[variable], value)[direction].step
            : search::Step{variable};
    child.parent_value = region.bound;
  }
  return children;
}

std::optional<Dive::Children> Dive::branch(const Region& region, const convex::Result& solution) {
  const Box& box = region.node.box;
  const Point& x = solution.x;
  std::vector<double> scores(box.size());
  std::vector<Index> candidates;
  for (Index j = 0; j < std::ssize(box); ++j) {
    if (fractionality(context_.model, j, x[j]) == 0 || !can_split(context_, box, j)) continue;
    scores[j] = pseudo_costs_.score(j, x[j]);
    candidates.push_back(j);
  }
  std::ranges::stable_sort(candidates, [&](Index i, Index j) { return scores[i] > scores[j]; });
  const bool is_spatial = candidates.empty();
  int trials = integer_trials;
  if (is_spatial) {
    candidates = rank_by_score(
        context_, box,
        relaxation_.branching_scores(x, solution.prices(std::ssize(context_.model.rows))));
    const bool pays =
        region.node.depth <= deepest_spatial_trial && x.size() < largest_spatial_trial;
    trials = pays && candidates.size() > 1 ? spatial_trials : 0;
  }

  std::optional<Children> best;
  double best_score = -1;
  for (const Index j : candidates) {
    const bool is_tried = trials > 0 && (is_spatial || !pseudo_costs_.is_reliable(j));
    if (!is_tried && scores[j] <= best_score) continue;
    Children children = split(region, j, x[j]);
    if (is_tried) {
      --trials;
      for (Region& child : children) relax(child, 0);
      if (std::max(children[0].bound, children[1].bound) >= cutoff_) return children;
      const double floor =
          is_spatial && cutoff_ < infinity ? spatial_gain_floor * (cutoff_ - region.bound) : 0;
      scores[j] = search::product_score(children[0].bound - region.bound + floor,
                                        children[1].bound - region.bound + floor);
    }
    // A later candidate must be clearly better, since its score is smaller.
    if (!best || scores[j] > clearly_better * best_score) {
      best = std::move(children);
      best_score = std::isnan(scores[j]) ? 0 : scores[j];
    }
  }
  return best;
}

}  // namespace quadbound::qcqp
