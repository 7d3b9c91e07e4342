#include "engine/two_stage/separation.hpp"

#include "engine/convex/simplex/sifting.hpp"

namespace quadbound::two_stage {

using worst_case::Peak;

Separation::Separation(Planning& planning, Master& master, Lesson lesson)
    : planning_(planning),
      master_(master),
      lesson_(lesson),
      adversary_(planning.model, planning.options, planning),
      simplex_(planning.deadline),
      next_appraisal_(2e8) {}

bool Separation::teach_cut(const Peak& peak, Values point) {
  const bool is_ray = peak.value == infinity;
  LinearProgram program = adversary_.program_at(point, peak.u);
  if (is_ray) program = lp::with_elastic_rows(program);
  const convex::Result vertex = sift(simplex_, program, peak.start.basis, lp::no_limit);
  if (vertex.outcome == convex::Outcome::infeasible && !is_ray)
    return teach_cut({peak.u, infinity}, point);
  const lp::SafeBound proof = safe_bound(simplex_, program, vertex, lp::no_limit);
  if (!std::isfinite(proof.bound.value) || !master_.add_cut(peak.u, proof.prices, is_ray, point))
    return false;
  if (proof.bound.leak > 0) planning_.summary.certified = false;
  return true;
}

bool Separation::teach(const std::vector<Peak>& peaks, Values point, double margin) {
  const double expected = point[master_.total()] - first_cost(point);
  int left = lesson_ == Lesson::cut ? 4 : 1;  // a recourse makes every later program larger
  bool has_grown = false;
  for (const Peak& peak : peaks) {
    if (!(peak.value > expected + margin) || left == 0) break;
    const bool is_cut = lesson_ == Lesson::cut && teach_cut(peak, point);
    // Infeasibility by a hair can be too little for a proven cut.
    const bool needs_recourse =
        lesson_ == Lesson::recourse || (peak.value == infinity && !has_grown);
    if (!is_cut && !(needs_recourse && master_.add_scenario(peak.u, peak.start.basis))) continue;
    has_grown = true;
    --left;
    Vector& count = planning_.summary.details[is_cut ? "cuts" : "scenarios"];
    count = {count.empty() ? 1 : count[0] + 1};
  }
  return has_grown;
}

bool Separation::separate_locally(Values point) {
  const double margin = planning_.bracket.slack(point[master_.total()]) / 4;
  for (const bool is_thorough : {false, true}) {
    const std::vector<Peak> peaks = adversary_.probe(point, is_thorough);
    estimate_ = peaks.empty() ? point[master_.total()] : first_cost(point) + peaks.front().value;
    if (teach(peaks, point, margin)) return true;
  }
  return false;
}

Adversary::Verdict Separation::appraise(Values point, double estimate) {
  proof::Bracket& bracket = planning_.bracket;
  const double accuracy =
      std::min(objective_accuracy * std::max(std::abs(estimate), 0.1), bracket.slack(estimate) / 2);
  const double earlier_work = work();
  Adversary::Verdict verdict =
      adversary_.prove(point, accuracy, bracket.value() - first_cost(point));
  next_appraisal_ = std::max(2 * work() - earlier_work, 1.5 * work());

  Vector z = planning_.model.column_scales;
  for (std::size_t j = 0; j < z.size(); ++j) z[j] *= point[j];
  if (planning_.original.violation(z) <= 1e-7 &&
      bracket.offer_value(first_cost(point) + verdict.ceiling)) {
    planning_.z = std::move(z);
    planning_.u = verdict.worst.u;
  }
  return verdict;
}

bool Separation::separate(Values point) {
  if (separate_locally(point)) {
    // So that a long solve has a plan to show when it is stopped.
    if (work() > next_appraisal_ && estimate_ < planning_.bracket.cutoff())
      appraise(point, estimate_);
    return true;
  }
  if (estimate_ == infinity) return false;  // the master has this scenario, and cannot do better
  const Peak worst = appraise(point, estimate_).worst;
  return point[master_.total()] < planning_.bracket.cutoff() && teach({worst}, point, 0);
}

void Separation::appraise_start() {
  Vector point = planning_.start;
  for (std::size_t j = 0; j < point.size(); ++j) point[j] /= planning_.model.column_scales[j];
  point.push_back(master_.program().lower[master_.total()]);
  separate_locally(point);
  if (estimate_ < infinity) appraise(point, estimate_);
  if (!planning_.z.empty()) return;
  planning_.summary.warnings.emplace_back(
      "the start was left out, since it was not proven feasible for every u");
}

}  // namespace quadbound::two_stage
