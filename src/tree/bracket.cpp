#include "tree/bracket.hpp"

#include <algorithm>
#include <cmath>

namespace quadbound::tree {
namespace {

/// Relative to Units::size. Rounding margins are of this order.
constexpr double finest_gap = 1e-10;

}  // namespace

Bracket::Bracket(const Options& options, Units units, const Deadline& deadline)
    : options_(options),
      deadline_(deadline),
      units_(units),
      tolerance_(GapTolerance::from(options, units.largest_coefficient)) {}

double Bracket::slack(double value) const {
  // Slightly inside the tolerance, because the final objective is rounded differently.
  const double wanted = 0.999 * tolerance_.slack(value / units_.factor);
  return std::abs(units_.factor) * std::max(wanted, finest_gap * units_.size);
}

double Bracket::cutoff() const {
  return value_ < infinity ? value_ - slack(value_) : infinity;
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
  if (value_ < infinity) progress.objective = value_ / units_.factor + 0.0;
  if (std::isfinite(std::min(bound_, value_))) {
    progress.bound = std::min(bound_, value_) / units_.factor + 0.0;
  }
  if (progress.objective && progress.bound) {
    progress.gap = relative_gap(*progress.objective, *progress.bound);
  }
  return progress;
}

void Bracket::report() const {
  if (options_.on_progress) options_.on_progress(progress());
}

void Bracket::conclude(std::optional<double> objective, Summary& summary) const {
  summary.sense = units_.factor > 0 ? Sense::min : Sense::max;
  summary.nodes = nodes_;
  summary.seconds = deadline_.seconds();
  if (is_unbounded_ || (!objective && value_ == infinity && bound_ == infinity)) {
    summary.status = is_unbounded_ ? Status::unbounded : Status::infeasible;
    return;
  }
  summary.objective = objective;
  summary.bound = progress().bound;
  if (objective && summary.bound) {
    if (units_.factor * (*summary.bound - *objective) > 0) summary.bound = objective;
    summary.gap = relative_gap(*objective, *summary.bound);
    if (tolerance_.is_met(*objective, *summary.bound)) {
      summary.status = Status::optimal;
      return;
    }
    if (is_closed()) {
      summary.warnings.emplace_back("the requested gap is finer than double precision can prove");
    }
  }
  Status ordinary = summary.bound ? Status::bounded : Status::numerical_failure;
  if (objective) ordinary = Status::feasible;
  summary.status = deadline_.reason().value_or(obstacle_.value_or(ordinary));
}

}  // namespace quadbound::tree
