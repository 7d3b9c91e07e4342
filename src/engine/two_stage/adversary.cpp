#include "engine/two_stage/adversary.hpp"

#include "engine/worst_case/methods.hpp"

namespace quadbound::two_stage {

using worst_case::Context;
using worst_case::Findings;
using worst_case::LocalMaximum;

constexpr double row_allowance = 1e-8;       // This is a little above the simplex tolerance.
constexpr double least_visible_side = 1e-6;  // The tolerance would swallow a smaller row's shocks.

/// A big M in D can leave a row of the recourse with a side and shocks that are next to nothing.
static bool hides_shocks(const worst_case::Model& second) {
  const Vector sizes = second.side_sizes();
  for (Index i = 0; i < second.constraints(); ++i) {
    const bool has_recourse = second.rows.start[i] < second.rows.start[i + 1];
    if (has_recourse && sizes[i] < least_visible_side && largest_size(second.shocks[i]) > 0)
      return true;
  }
  return false;
}

Adversary::Adversary(const PlanModel& model, const Options& options, const Resources& resources)
    : model_(model),
      resources_(resources),
      options_{.gap = 0,
               .device = options.device,
               .seed = options.seed,
               .starts = options.starts,
               .without = options.without},
      facing_(model.second),
      programs_(resources, options.iteration_limit) {
  facing_.value_scale = 1;
}

void Adversary::face(Values z) {
  for (Index i = 0; i < facing_.constraints(); ++i)
    facing_.sides[i] = model_.second.sides[i] - model_.links.dot(i, z) + allowance_;
}

// The best z then often leaves some u feasible with nothing to spare, and so only to a tolerance.
bool Adversary::starts_to_allow(Context& context) {
  if (allowance_ > 0 || resources_.deadline.passed() || context.repair_cost() < infinity)
    return false;
  allowance_ = row_allowance;
  return true;
}

void Adversary::remember(const Vector& u) {
  constexpr std::size_t most_recent = 8;
  std::erase(recent_, u);
  recent_.insert(recent_.begin(), u);
  if (recent_.size() > most_recent) recent_.pop_back();
}

std::vector<LocalMaximum> Adversary::probe(Values z, bool is_thorough) {
  Findings findings({resources_, options_, Findings::units(1, 1)});
  Context context(facing_, findings, programs_, cache_);
  face(z);
  std::vector<Vector> starts = recent_;
  starts.push_back(context.model.farthest(context.begin().slope));
  if (is_thorough) {
    for (Vector& start : axis_starts(context)) starts.push_back(std::move(start));
    for (Vector& start : random_starts(context, options_.starts.value_or(0) - std::ssize(starts)))
      starts.push_back(std::move(start));
  }
  std::vector<LocalMaximum> maxima = ascend(context, starts);
  if (findings.is_unbounded() && starts_to_allow(context)) return probe(z, is_thorough);
  if (!maxima.empty()) remember(maxima.front().u);
  return maxima;
}

Adversary::Verdict Adversary::prove_in_own_units(Values z, double accuracy, double enough,
                                                 std::optional<Index> nodes) {
  allowance_ = 0;
  face(z);
  const SparseRows no_links{std::vector<int>(facing_.constraints() + 1)};
  const PlanModel fixed = PlanModel{.links = no_links, .second = facing_}.balanced();
  const double scale = fixed.second.value_scale;
  const Verdict found =
      Adversary(fixed, options_, resources_)
          .prove({}, std::min(accuracy * scale, objective_accuracy), enough * scale, nodes);
  return {{found.worst.u, found.worst.value / scale}, found.ceiling / scale, found.is_closed};
}

Adversary::Verdict Adversary::prove(Values z, double accuracy, double enough,
                                    std::optional<Index> nodes) {
  if (!z.empty() && hides_shocks(model_.second))
    return prove_in_own_units(z, accuracy, enough, nodes);
  options_.abs_gap = accuracy;
  options_.node_limit = nodes;
  Findings findings({resources_, options_, Findings::units(1, 1)});
  findings.enough = enough;
  Context context(facing_, findings, programs_, cache_);
  face(z);
  context.begin();
  ascend(context, recent_);
  if (!context.is_over()) close_gap(context);
  // A value above the ceiling comes from the huge prices of a u that is infeasible by a hair.
  const bool is_decided = findings.has_enough() && !findings.is_unbounded() &&
                          findings.value() <= accuracy - findings.bracket.bound();
  const bool is_cut_short = nodes && !findings.has_enough();
  if (!is_decided && !is_cut_short && starts_to_allow(context))
    return prove(z, accuracy, enough, nodes);
  if (findings.worst.empty()) return {};

  remember(findings.worst);
  const std::vector<LocalMaximum> maxima = ascend(context, {findings.worst});
  Verdict verdict{maxima.empty() ? LocalMaximum{findings.worst, findings.value()} : maxima.front()};
  verdict.is_closed = findings.bracket.is_closed();
  verdict.ceiling = std::max(-findings.bracket.bound(), findings.value());

  if (const double allowed = std::exchange(allowance_, 0); allowed > 0) {
    // The allowance must not make the plan look cheaper than it is at its own worst case.
    const double cost = value_at(z, verdict.worst.u);
    if (std::isfinite(cost)) verdict.ceiling = std::max(verdict.ceiling, cost);
    allowance_ = allowed;
  }
  return verdict;
}

double Adversary::value_at(Values z, Values u) {
  const convex::Result answer = programs_.solve(program_at(z, u));
  if (answer.outcome == convex::Outcome::infeasible) return infinity;
  return answer.outcome == convex::Outcome::optimal ? dot(facing_.cost, answer.x) : NAN;
}

LinearProgram Adversary::program_at(Values z, Values u) const {
  Vector sides = sides_at(model_.second, u);
  for (Index i = 0; i < std::ssize(sides); ++i) sides[i] += allowance_ - model_.links.dot(i, z);
  return recourse_program(model_.second, std::move(sides));
}

}  // namespace quadbound::two_stage
