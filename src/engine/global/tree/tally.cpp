#include "engine/global/tree/tally.hpp"

namespace quadbound::qcqp {

Tally::Tally(const Context& context)
    : context_(&context), value_(context.bracket.value()), cutoff_(context.bracket.cutoff()) {}

Tally heuristic_tally(const Tally& parent, double cutoff) {
  Tally tally(*parent.context_);
  tally.incumbent_ = parent.incumbent_;
  tally.value_ = parent.value_;
  tally.cutoff_ = std::min(parent.cutoff_, cutoff);
  return tally;
}

bool Tally::offer(Candidate candidate) {
  if (!(candidate.value < value_)) return false;
  candidate = context_->repaired(std::move(candidate));
  if (!(candidate.value < value_)) return false;
  value_ = candidate.value;
  cutoff_ = std::min(cutoff_, value_ - gap_share_ * context_->bracket.allowed_gap(value_));
  incumbent_ = candidate.x;
  best_ = std::move(candidate);
  best_.is_harmless = true;  // It has had its repair.
  return true;
}

bool Tally::take_point_of(Tally& other) {
  work += std::exchange(other.work, 0);
  if (attempt.empty()) attempt = std::move(other.attempt);
  return offer(std::exchange(other.best_, {}));
}

void Tally::hand_over(Context& context) {
  context.offer(std::exchange(best_, {}));
  context.note_attempt(std::exchange(attempt, {}));
  context.note_residual(std::exchange(dual_residual, 0));
  context.note_pruning_residual(std::exchange(pruning_residual, 0));
  for (const auto& [step, checks] : std::exchange(audits_, {})) {
    Vector& counts = context.summary.details["audit " + step];
    counts.resize(2);
    if (checks.failed > 0 && counts[1] == 0)
      context.warn("the audit has lost the given optimum to: " + step);
    counts[0] += static_cast<double>(checks.made);
    counts[1] += static_cast<double>(checks.failed);
  }
  incumbent_.reset();
  value_ = context.bracket.value();
  cutoff_ = context.bracket.cutoff();
}

void Tally::narrow_gap(double share) {
  gap_share_ = share;
  cutoff_ = value_ - share * context_->bracket.allowed_gap(value_);
}

double Tally::ceiling(const ObjectiveLattice& lattice, bool keeps_gap) {
  const double cutoff = keeps_gap && !lattice.exists() ? value_ : cutoff_;
  settled = std::min(settled, lattice.round_up(cutoff));
  return lattice.ceiling_for(cutoff);
}

void Tally::note_audit(const char* step, bool has_kept_optimum) {
  Checks& checks = audits_[step];
  ++checks.made;
  checks.failed += has_kept_optimum ? 0 : 1;
}

}  // namespace quadbound::qcqp
