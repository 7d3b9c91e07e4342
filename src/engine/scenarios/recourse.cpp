#include "engine/scenarios/recourse.hpp"

#include <numeric>

#include "engine/proof/point.hpp"

namespace quadbound::scenarios {
namespace {

using namespace kernels;

constexpr Index most_feasibility_cuts = 4;  // Each takes two solves on the host.

/// More groups need fewer passes, but make the master larger. That pays with a wide first stage,
/// and where scenarios are dear.
Index groups_for(const Tree& tree, const RecourseTraits& traits) {
  const Index linking = std::ranges::count(traits.is_linking, true);
  const Index wanted = std::clamp<Index>((traits.is_convex() ? 2 : 6) * linking, 8, 100);
  return divide_up(std::min(wanted, tree.levels[1].total), tree.ranks.size());
}

}  // namespace

Recourse::Recourse(Context& context, const RecourseTraits& traits, const Model& first_stage)
    : context_(context),
      traits_(traits),
      first_stage_(first_stage),
      width_(recourse_width(first_stage.variables())),
      own_groups_(groups_for(context.tree, traits)),
      solver_((traits.fits_kernel ? make_kernel_solver : make_subtree_solver)(context, traits,
                                                                              own_groups_)) {
  if (PlanStandard::is_affordable(context.tree)) standard_.emplace(context);
}

std::optional<Pass> Recourse::solve(const Query& query) {
  const Ranks& ranks = context_.tree.ranks;
  tallies_.assign(groups() * width_ + 1, 0);
  const std::span<double> own =
      std::span(tallies_).subspan(ranks.rank() * own_groups_ * width_, own_groups_ * width_);
  tallies_.back() = solver_->solve(query, own) ? 0 : 1;
  ranks.sum(tallies_);
  if (tallies_.back() > 0) return std::nullopt;

  if (!domain_ || !std::ranges::equal(*domain_, query.box, [](Interval left, Interval right) {
        return left.lower == right.lower && left.upper == right.upper;
      }))
    domain_ = std::make_shared<const Ranges>(query.box);
  const double first_cost = first_stage_.objective(query.x);
  Pass pass{.estimate = first_cost, .value = first_cost, .spread = Vector(query.x.size())};
  for (Index group = 0; group < groups(); ++group) read_group(group, query, pass);
  if (pass.has_miss && !pass.is_cut_off) add_feasibility_cuts(query, pass);
  if (query.stride == 1 && pass.value < context_.bracket.value()) offer_plan(query.x, pass.value);
  return pass;
}

void Recourse::read_group(Index group, const Query& query, Pass& pass) {
  const double* const sums = tallies_of(group);
  const Index n = first_stage_.variables();
  double scale = 1;  // A sample stands for all scenarios.
  if (query.stride > 1) {
    scale = 0;
    for (Index other = 0; other < groups(); ++other) scale += tallies_of(other)[recourse_weight];
    scale = scale > 0 ? 1 / scale : 0;
  }
  work_ += sums[recourse_work];
  pass.value += sums[recourse_unsolved] > 0 ? infinity : scale * sums[recourse_value];
  pass.looseness += sums[recourse_looseness];
  pass.has_miss = pass.has_miss || sums[recourse_worst_miss] > 0;
  pass.seems_unbounded = pass.seems_unbounded || sums[recourse_unbounded] > 0;
  add_multiple(pass.spread, 1, Values(sums + recourse_tallies + 2 * n, n));
  if (sums[recourse_empty] > 0) {
    pass.cuts.push_back(std::make_shared<Cut>(Cut{Cut::no_group, 1, Vector(n), domain_}));
    pass.is_cut_off = true;
  }
  if (sums[recourse_empty] + sums[recourse_uncut] > 0) {
    pass.estimate = -infinity;
    return;
  }
  // The margin also covers the probabilities, whose sum is 1 only to within their rounding.
  const Index in_group = context_.tree.levels[1].total / groups();
  const auto terms = static_cast<double>(in_group + 16);
  Cut cut{group, scale * (sums[recourse_constant] - epsilon * terms * sums[recourse_magnitude]),
          Vector(n), domain_, sums[recourse_doubtful] > 0};
  add_multiple(cut.slopes, scale, Values(sums + recourse_tallies, n));
  cut.allow_for(Values(sums + recourse_tallies + n, n), query.box);
  pass.estimate += cut.at(query.x);
  pass.cuts.push_back(std::make_shared<Cut>(std::move(cut)));
}

/// The groups with the worst misses give one each. The rank that has the scenario finds it.
void Recourse::add_feasibility_cuts(const Query& query, Pass& pass) {
  const Ranks& ranks = context_.tree.ranks;
  std::vector<Index> order(groups());
  std::iota(order.begin(), order.end(), 0);
  const auto miss_of = [&](Index group) { return tallies_of(group)[recourse_worst_miss]; };
  std::ranges::stable_sort(order, std::greater(), miss_of);
  order.resize(std::min(groups(), traits_.is_linear ? most_feasibility_cuts : 1));
  const Index n = first_stage_.variables();
  for (const Index group : order) {
    if (miss_of(group) == 0) return;
    Vector sent(n + 2);  // The slopes come first, then the constant, then 1, or 2 with doubt.
    if (group / own_groups_ == ranks.rank()) {
      const auto node = static_cast<Index>(tallies_of(group)[recourse_worst_scenario]);
      if (const std::optional<Cut> cut = feasibility_cut(context_, traits_, node, query)) {
        sent = cut->slopes;
        sent.insert(sent.end(), {cut->constant, cut->is_doubtful ? 2.0 : 1.0});
      }
    }
    ranks.sum(sent);
    if (sent.back() == 0) continue;
    pass.cuts.push_back(std::make_shared<Cut>(
        Cut{Cut::no_group, sent[n], {sent.begin(), sent.begin() + n}, domain_, sent.back() == 2}));
    pass.is_cut_off = true;
  }
}

void Recourse::offer_plan(const Point& x, double value) {
  for (Index j = 0; j < first_stage_.variables(); ++j) {
    if (first_stage_.is_integer[j] && x[j] != std::round(x[j])) return;
  }
  if (!(proof::evaluate(first_stage_, x).violation <= proof::feasibility_tolerance)) return;
  spare_.resize(context_.tree.stages());
  solver_->take_decisions(spare_);
  spare_[0] = x;
  if (standard_ && !standard_->accepts(spare_)) return;
  context_.best.swap(spare_);
  context_.bracket.offer_value(value);
}

}  // namespace quadbound::scenarios
