#include "engine/scenarios/master.hpp"

#include "engine/model/scaling.hpp"

namespace quadbound::scenarios {
namespace {

using convex::Outcome;
using quadratic::power_of_two_near;

/// A scaled cost leans by this towards an infinite bound. That is more than the simplex method's
/// tolerance, so the true reduced cost leans away from it.
constexpr double master_tilt = 4e-9;
constexpr double most_steepness = 1000;
/// Scaled costs and rows are about this large, so that the method's tolerances are fine enough.
constexpr double master_cost_size = 256;
constexpr double master_row_size = 16;
/// A bound that holds only to a tolerance charges a reduced cost for so many times the point.
constexpr double tolerant_reach = 64;

}  // namespace

struct Master::Scaled {
  LinearProgram program;
  Vector row_scales;
  double cost_unit;
  bool is_complete = true;  ///< Every group has a cut.
};

void Master::add(const Cuts& cuts) {
  cuts_.insert(cuts_.end(), cuts.begin(), cuts.end());
  idle_.resize(cuts_.size());
}

/// The newest cuts are nearest to the optimum, and so say what matters there.
double Master::cost_unit() const {
  double largest = 0;
  for (const auto& [j, cost] : first_stage_.objective.linear)
    largest = std::max(largest, std::abs(cost) * units_[j]);
  Vector slopes(units_.size());
  for (Index k = std::max<Index>(std::ssize(cuts_) - groups_, 0); k < std::ssize(cuts_); ++k) {
    if (cuts_[k]->group != Cut::no_group) add_multiple(slopes, 1, cuts_[k]->slopes);
  }
  for (std::size_t j = 0; j < slopes.size(); ++j)
    largest = std::max(largest, std::abs(slopes[j]) * units_[j]);
  for (const auto& cut : cuts_) {
    if (cut->group != Cut::no_group) largest = std::max(largest, 1e-6 * std::abs(cut->constant));
  }
  return power_of_two_near(largest) / master_cost_size;
}

Master::Scaled Master::scale(const Ranges& box) const {
  const Index n = first_stage_.variables();
  Scaled scaled{.cost_unit = cost_unit()};
  LinearProgram& program = scaled.program;
  for (Index j = 0; j < n; ++j) {
    const double tilt = (box[j].lower == -infinity ? 1 : 0) - (box[j].upper == infinity ? 1 : 0);
    program.add_variable(box[j].lower / units_[j], box[j].upper / units_[j],
                         is_tilted_ ? master_tilt * steepness_ * tilt : 0);
  }
  std::vector<bool> has_cut(groups_);
  for (const auto& cut : cuts_) {
    if (cut->group != Cut::no_group) has_cut[cut->group] = true;
  }
  for (Index group = 0; group < groups_; ++group) {
    program.add_variable(has_cut[group] ? -infinity : 0, has_cut[group] ? infinity : 0, 1);
    scaled.is_complete = scaled.is_complete && has_cut[group];
  }
  for (const auto& [j, cost] : first_stage_.objective.linear)
    program.cost[j] += cost * units_[j] / scaled.cost_unit;

  const auto add_row = [&](const std::vector<quadratic::Term>& terms, Interval sides, Index group) {
    std::array<double, 2> largest{};  // A big M must not make a row's tolerance large.
    for (const auto& [j, entry] : terms) {
      double& size = largest[first_stage_.is_integer[j] ? 1 : 0];
      size = std::max(size, std::abs(entry) * units_[j]);
    }
    const double size = largest[0] > 0 ? std::max(largest[0], 1e-6 * largest[1]) : largest[1];
    const double factor =
        group == Cut::no_group ? master_row_size / power_of_two_near(size) : 1 / scaled.cost_unit;
    for (const auto& [j, entry] : terms) program.rows.add(j, factor * entry * units_[j]);
    if (group != Cut::no_group) program.rows.add(n + group, 1);
    program.end_row(factor * sides.lower, factor * sides.upper);
    scaled.row_scales.push_back(factor);
  };
  for (const quadratic::Row& row : first_stage_.rows)
    add_row(row.function.linear, row.sides, Cut::no_group);
  std::vector<quadratic::Term> terms;
  for (const auto& cut : cuts_) {
    terms.clear();
    for (Index j = 0; j < n; ++j) {
      if (cut->slopes[j] != 0) terms.push_back({j, -cut->slopes[j]});
    }
    add_row(terms, {cut->constant, infinity}, cut->group);
  }
  return scaled;
}

Proposal Master::solve(const Ranges& box) {
  const Index n = first_stage_.variables();
  const Index first_cut = std::ssize(first_stage_.rows);
  const Scaled scaled = scale(box);
  convex::Result result = simplex_.solve(scaled.program, basis_, lp::no_limit);
  if (result.outcome == Outcome::unfinished && basis_.bytes() > 0)
    result = simplex_.solve(scaled.program, {}, lp::no_limit);
  if (result.outcome == Outcome::unbounded && scaled.is_complete && is_tilted_) {
    is_tilted_ = false;  // The ray may have no cost but the tilt.
    Proposal untilted = solve(box);
    is_tilted_ = untilted.outcome != Outcome::optimal;
    return untilted;
  }
  Proposal proposal{result.outcome};
  if (result.outcome == Outcome::infeasible) {
    proposal.bound = infinity;
    Vector prices = result.prices(scaled.program.rows.count());
    proposal.is_doubtful =
        result.bound.dual_residual > 0 &&
        !(proof::exact_bound_from(scaled.program, prices, proof::Claim::contradiction,
                                  {proof::brief_effort, simplex_.deadline()})
              .value > 0);
    for (std::size_t k = 0; k < cuts_.size(); ++k)
      proposal.is_doubtful |= cuts_[k]->is_doubtful && result.price(first_cut + k) != 0;
  }
  if (result.outcome != Outcome::optimal || result.x.empty()) return proposal;

  basis_ = result.basis;
  for (Index j = 0; j < n; ++j) proposal.x.push_back(box[j].clamp(result.x[j] * units_[j]));
  double objective = first_stage_.objective(proposal.x);
  for (Index group = 0; group < groups_; ++group)
    objective += proposal.group_costs.emplace_back(result.x[n + group] * scaled.cost_unit);
  for (std::size_t k = 0; k < cuts_.size(); ++k)
    idle_[k] = basis_.rows[first_cut + k] == convex::Basis::basic ? idle_[k] + 1 : 0;
  if (!scaled.is_complete) return proposal;
  proposal.objective = objective;
  prove(scaled, result, box, proposal);
  if (proposal.bound == -infinity && is_tilted_ && steepness_ < most_steepness) {
    steepness_ *= 32;  // The simplex method has taken the tilt for noise.
    return solve(box);
  }
  return proposal;
}

/// Any mean of a group's cuts is a cut too. With the prices as weights, their sum is an objective
/// in the first stage alone, which the remaining prices bound.
void Master::prove(const Scaled& scaled, const convex::Result& result, const Ranges& box,
                   Proposal& proposal) const {
  const Index n = first_stage_.variables();
  const Index first_cut = std::ssize(first_stage_.rows);
  const auto weight_of = [&](std::size_t k) { return std::max(result.price(first_cut + k), 0.0); };
  Vector totals(groups_);
  for (std::size_t k = 0; k < cuts_.size(); ++k) {
    if (cuts_[k]->group != Cut::no_group) totals[cuts_[k]->group] += weight_of(k);
  }
  if (std::ranges::count(totals, 0) > 0) return;

  Cut sum{.constant = first_stage_.objective.constant, .slopes = Vector(n)};
  for (const auto& [j, cost] : first_stage_.objective.linear) sum.slopes[j] = cost;
  Vector errors(n);
  double magnitude = std::abs(sum.constant);
  double rounding = 4 * epsilon;
  for (std::size_t k = 0; k < cuts_.size(); ++k) {
    const Cut& cut = *cuts_[k];
    if (weight_of(k) == 0) continue;
    sum.is_doubtful |= cut.is_doubtful;
    if (cut.group == Cut::no_group) continue;
    const double weight = weight_of(k) / totals[cut.group];
    sum.constant += weight * cut.constant;
    magnitude += weight * std::abs(cut.constant);
    add_multiple(sum.slopes, weight, cut.slopes);
    for (Index j = 0; j < n; ++j) errors[j] += weight * std::abs(cut.slopes[j]);
    rounding += 2 * epsilon;
  }
  for (Index j = 0; j < n; ++j)
    errors[j] = errors[j] > 0 ? rounding * (2 * errors[j] + std::abs(sum.slopes[j])) : 0;
  sum.constant -= rounding * magnitude;
  sum.allow_for(errors, box);

  const LinearProgram& whole = scaled.program;
  LinearProgram rest{.constant = sum.constant / scaled.cost_unit};
  for (Index j = 0; j < n; ++j)
    rest.add_variable(whole.lower[j], whole.upper[j], sum.slopes[j] * units_[j] / scaled.cost_unit);
  Vector prices;
  for (Index i = 0; i < whole.rows.count(); ++i) {
    if (i >= first_cut && cuts_[i - first_cut]->group != Cut::no_group) continue;
    whole.rows.for_each_in_row(i, [&](Index j, double entry) { rest.rows.add(j, entry); });
    rest.end_row(whole.row_lower[i], whole.row_upper[i]);
    prices.push_back(result.price(i));
  }
  proof::DualBound bound = proof::bound_from(rest, prices, {.point = Values(result.x).first(n)});
  if (bound.dual_residual > 0) {
    const proof::DualBound exact = proof::exact_bound_from(
        rest, prices, proof::Claim::bound, {proof::brief_effort, simplex_.deadline()});
    if (exact.value > -infinity) bound = exact;
  }
  if (bound.value == -infinity &&
      !is_tilted_) {  // Along a ray of no cost, a slope is all rounding.
    for (Index j = 0; j < n; ++j) {
      const double reach = tolerant_reach * (1 + std::abs(result.x[j]));
      rest.lower[j] = std::max(rest.lower[j], -reach);
      rest.upper[j] = std::min(rest.upper[j], reach);
    }
    bound = proof::bound_from(rest, prices);
    sum.is_doubtful = true;
  }
  proposal.bound = bound.value * scaled.cost_unit;
  proposal.is_doubtful = sum.is_doubtful || bound.dual_residual > 0;
}

void Master::drop_idle_cuts(int patience) {
  const std::size_t first_cut = first_stage_.rows.size();
  if (basis_.rows.empty() && first_cut > 0) return;
  basis_.rows.resize(first_cut + cuts_.size(), convex::Basis::basic);
  std::size_t kept = 0;
  for (std::size_t k = 0; k < cuts_.size(); ++k) {
    if (idle_[k] > patience && cuts_[k]->group != Cut::no_group) continue;
    basis_.rows[first_cut + kept] = basis_.rows[first_cut + k];
    idle_[kept] = idle_[k];
    cuts_[kept++] = cuts_[k];
  }
  basis_.rows.resize(first_cut + kept);
  idle_.resize(kept);
  cuts_.resize(kept);
  if (basis_.columns.empty()) basis_.rows.clear();
}

}  // namespace quadbound::scenarios
