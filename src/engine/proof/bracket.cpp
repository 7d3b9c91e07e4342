#include "engine/proof/bracket.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace quadbound::proof {
namespace {

/// This is relative to Units::size. Rounding margins are of this order.
constexpr double finest_gap = 1e-10;

}  // namespace

Bracket::Bracket(const Options& options, Units units, const Deadline& deadline)
    : options_(options),
      deadline_(deadline),
      units_(units),
      first_factor_(units.factor),
      tolerance_(GapTolerance::from(options, units.scale)) {}

void Bracket::change_units(Units units) {
  value_ *= units.factor / units_.factor;
  bound_ *= units.factor / units_.factor;
  units_ = units;
  tolerance_ = GapTolerance::from(options_, units.scale);
}

void Bracket::allow_for_noise(double noise) {
  change_units({units_.factor, std::max(units_.scale, noise_multiple * noise / negligible_share),
                units_.size});
}

void Bracket::resume(double value, double bound, bool is_unbounded) {
  is_unbounded_ = is_unbounded;
  offer_value(value / to_first_units());
  offer_bound(bound / to_first_units());
}

bool Bracket::is_settled() const {
  if (is_unbounded_ || bound_ >= value_) return true;
  return std::isfinite(value_ - bound_) &&
         tolerance_.is_met(value_ / units_.factor, bound_ / units_.factor);
}

double Bracket::requested_gap(double value) const {
  // It stays slightly inside the tolerance, because the final objective is rounded differently.
  return 0.999 * std::abs(units_.factor) * tolerance_.slack(value / units_.factor);
}

double Bracket::allowed_gap(double value) const {
  return std::max(requested_gap(value), std::abs(units_.factor) * finest_gap * units_.size);
}

double Bracket::cutoff() const {
  return std::isfinite(value_) ? value_ - allowed_gap(value_) : value_;
}

bool Bracket::offer_value(double value) {
  if (!(value < value_)) return false;
  value_ = value;
  report();
  return true;
}

void Bracket::offer_bound(double bound) {
  if (!(bound > bound_)) return;
  bound_ = bound;
  report();
}

void Bracket::count_nodes(Index count) {
  nodes_ += count;
  report();
}

Progress Bracket::progress() const {
  Progress progress;
  progress.nodes = nodes_;
  progress.seconds = deadline_.seconds();
  // Adding 0 turns -0 into 0.
  if (std::isfinite(value_)) progress.objective = value_ / units_.factor + 0.0;
  if (std::isfinite(std::min(bound_, value_)))
    progress.bound = std::min(bound_, value_) / units_.factor + 0.0;
  if (progress.objective && progress.bound)
    progress.gap = relative_gap(*progress.objective, *progress.bound);
  return progress;
}

void Bracket::report() {
  const Progress now = progress();
  trace_.add(now);
  if (options_.on_progress) options_.on_progress(now);
}

std::optional<Status> Bracket::verdict_without_figures(bool has_point, Summary& summary) const {
  if (is_unbounded_) {
    summary.certified = true;
    return Status::unbounded;
  }
  const bool seems_infeasible = !has_point && value_ == infinity && bound_ == infinity;
  if (!seems_infeasible && value_ > -infinity) return std::nullopt;
  if (seems_infeasible && summary.certified) return Status::infeasible;
  summary.certified = true;
  summary.warnings.push_back(
      fmt::format("the problem seems to be {}, but no certificate of that could be verified",
                  seems_infeasible ? "infeasible" : "unbounded"));
  return deadline_.reason().value_or(Status::numerical_failure);
}

bool Bracket::closes_gap(Summary& summary) const {
  const double objective = *summary.objective;
  const double excess = bound_ - units_.factor * objective;
  if (!summary.certified && excess > allowed_gap(value_)) {
    summary.bound.reset();
    summary.warnings.emplace_back(
        "the point is better than a bound that holds only to a tolerance, so that is left out");
    return false;
  }
  if (units_.factor * (*summary.bound - objective) > 0) summary.bound = objective;
  summary.gap = relative_gap(objective, *summary.bound);
  if (tolerance_.is_met(objective, *summary.bound)) return true;
  if (is_closed())
    summary.warnings.emplace_back("the requested gap is finer than double precision can prove");
  return false;
}

void Bracket::conclude(std::optional<Evaluation> point, Summary& summary) const {
  fill_in(point, summary);
  summary.trace = trace_.until(summary);
}

void Bracket::fill_in(std::optional<Evaluation> point, Summary& summary) const {
  summary.sense = units_.factor > 0 ? Sense::min : Sense::max;
  summary.nodes = nodes_;
  summary.seconds = deadline_.seconds();
  if (const auto verdict = verdict_without_figures(point.has_value(), summary)) {
    summary.status = *verdict;
    return;
  }
  std::optional<Status> obstacle = obstacle_;
  if (point && point->violation <= feasibility_tolerance && std::isfinite(point->objective)) {
    summary.objective = point->objective + 0.0;
  } else if (point) {
    obstacle = Status::numerical_failure;
    summary.warnings.emplace_back(
        "the best point was dropped, because it is feasible only in scaled units");
  }
  summary.bound = progress().bound;
  const bool is_optimal = summary.objective && summary.bound && closes_gap(summary);
  if (!summary.bound) summary.certified = true;
  Status ordinary = summary.bound ? Status::bounded : Status::numerical_failure;
  if (summary.objective) ordinary = Status::feasible;
  summary.status =
      is_optimal ? Status::optimal : deadline_.reason().value_or(obstacle.value_or(ordinary));
}

void restate(const Evaluation& point, const Options& options, double scale, Summary& summary) {
  const double objective = point.objective;
  summary.objective = objective;
  if (!summary.bound) return;
  const auto [least, most] = std::minmax({objective, *summary.bound});
  summary.bound = summary.sense == Sense::min ? least : most;
  summary.gap = relative_gap(objective, *summary.bound);
  if (!summary.trace.empty())
    summary.trace.back() = {summary.nodes, objective, summary.bound, summary.gap, summary.seconds};
  if (GapTolerance::from(options, scale).is_met(objective, *summary.bound)) {
    summary.status = Status::optimal;
  } else if (summary.status == Status::optimal) {
    summary.status = Status::feasible;
  }
}

}  // namespace quadbound::proof
