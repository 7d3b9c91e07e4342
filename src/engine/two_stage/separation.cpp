#include "engine/two_stage/separation.hpp"

#include "engine/convex/simplex/heuristics.hpp"
#include "engine/convex/simplex/sifting.hpp"

namespace quadbound::two_stage {

using worst_case::LocalMaximum;

constexpr double first_evaluation_work = 5e7;  // A solve this long should have a plan to show.
constexpr double evaluation_backoff = 1.5;     // Valuing plans must stay a small part of the work.

Separation::Separation(PlanContext& context, Master& master, MasterUpdate update)
    : context_(context),
      master_(master),
      update_(update),
      adversary_(context.model, context.options, context),
      simplex_(context.deadline),
      next_evaluation_(first_evaluation_work) {}

bool Separation::add_cut(const LocalMaximum& maximum, Values point) {
  const bool is_ray = maximum.value == infinity;
  LinearProgram program = adversary_.program_at(point, maximum.u);
  if (is_ray) program = lp::with_elastic_rows(program);
  const convex::Result vertex = sift(simplex_, program, maximum.start.basis, lp::no_limit);
  if (vertex.outcome == convex::Outcome::infeasible && !is_ray)
    return add_cut({maximum.u, infinity}, point);
  const lp::SafeBound proof = safe_bound(simplex_, program, vertex, lp::no_limit);
  if (!std::isfinite(proof.bound.value) || !master_.add_cut(maximum.u, proof.prices, is_ray, point))
    return false;
  if (proof.bound.dual_residual > 0) context_.summary.certified = false;
  return true;
}

bool Separation::add_violated(const std::vector<LocalMaximum>& maxima, Values point,
                              double margin) {
  const double expected = point[master_.total()] - first_cost(point);
  int left = update_ == MasterUpdate::cut ? 4 : 1;  // A recourse makes every later program larger.
  bool has_grown = false;
  for (const LocalMaximum& maximum : maxima) {
    if (!(maximum.value > expected + margin) || left == 0) break;
    const bool is_cut = update_ == MasterUpdate::cut && add_cut(maximum, point);
    // Infeasibility by a hair can be too little for a proven cut.
    const bool needs_recourse =
        update_ == MasterUpdate::recourse || (maximum.value == infinity && !has_grown);
    if (!is_cut && !(needs_recourse && master_.add_scenario(maximum.u, maximum.start.basis)))
      continue;
    if (!context_.model.second.distance_to_set(maximum.u)) context_.summary.certified = false;
    has_grown = true;
    --left;
    Vector& count = context_.summary.details[is_cut ? "cuts" : "scenarios"];
    count = {count.empty() ? 1 : count[0] + 1};
  }
  return has_grown;
}

bool Separation::separate_locally(Values point) {
  const double margin = context_.bracket.allowed_gap(point[master_.total()]) / 4;
  for (const bool is_thorough : {false, true}) {
    const std::vector<LocalMaximum> maxima = adversary_.probe(point, is_thorough);
    estimate_ = maxima.empty() ? point[master_.total()] : first_cost(point) + maxima.front().value;
    if (add_violated(maxima, point, margin)) return true;
  }
  return false;
}

Adversary::Verdict Separation::evaluate_plan(Values point, double estimate,
                                             std::optional<Index> nodes) {
  proof::Bracket& bracket = context_.bracket;
  const double accuracy = std::min(objective_accuracy * std::max(std::abs(estimate), 0.1),
                                   bracket.allowed_gap(estimate) / 2);
  const double earlier_work = work();
  Adversary::Verdict verdict =
      adversary_.prove(point, accuracy, bracket.value() - first_cost(point), nodes);
  next_evaluation_ = std::max(2 * work() - earlier_work, evaluation_backoff * work());

  Vector z = context_.model.in_users_units(point);
  if (context_.original.violation(z) <= 1e-7 &&
      bracket.offer_value(first_cost(point) + verdict.ceiling)) {
    context_.z = std::move(z);
    context_.u = verdict.worst.u;
    context_.is_worst_case = verdict.is_closed;
  }
  return verdict;
}

Vector Separation::static_plan() const {
  constexpr double room = 1e-6;  // Cbc meets its rows only to a tolerance.
  const PlanModel& model = context_.model;
  PlanModel certain{model.first, model.integers, model.links, model.second};
  for (Index i = 0; i < model.second.constraints(); ++i) {
    const double reach = model.second.support(worst_case::opposite(model.second.shocks[i]));
    certain.second.sides[i] -= reach + (reach != 0 ? room : 0);
  }
  std::ranges::fill(certain.second.shocks.entries(), 0);
  const LinearProgram program = Master::nominal(certain);
  Vector z = model.integers.empty()
                 ? lp::Simplex(context_.deadline).solve(program, {}, lp::no_limit).x
                 : lp::find_integer_point(program, model.integers, {.gap = 0.05, .nodes = 50},
                                          context_.deadline);
  if (!z.empty()) z.resize(model.decisions());
  return z;
}

void Separation::keep_a_plan(Values point) {
  if (work() <= next_evaluation_ || context_.command != Command::solve) return;
  const double estimate = estimate_;
  const auto try_plan = [&](Vector z, double up_from) {
    if (z.empty()) return false;
    for (const Index j : context_.model.integers) z[j] = std::floor(z[j] + 1 - up_from) + 0.0;
    if (context_.original.violation(context_.model.in_users_units(z)) > 1e-7) return false;
    evaluate_plan(z, estimate < infinity ? estimate : 0, evaluation_nodes_);
    return true;
  };
  next_evaluation_ = evaluation_backoff * work();
  const Vector z(point.begin(), point.begin() + context_.model.decisions());
  if (estimate < context_.bracket.cutoff() && (try_plan(z, 0.5) || try_plan(z, 1e-9)))
    evaluation_nodes_ += evaluation_nodes_ / 2;
  if (context_.z.empty() && !std::exchange(has_tried_static_plan_, true))
    try_plan(static_plan(), 0.5);
}

void Separation::sharpen_incumbent() {
  if (!context_.z.empty())
    evaluate_plan(context_.model.in_own_units(context_.z), context_.bracket.value());
}

bool Separation::separate(Values point) {
  if (separate_locally(point)) {
    keep_a_plan(point);
    return true;
  }
  if (estimate_ == infinity) return false;  // The master has this scenario, and cannot do better.
  const LocalMaximum worst = evaluate_plan(point, estimate_).worst;
  return point[master_.total()] < context_.bracket.cutoff() && add_violated({worst}, point, 0);
}

void Separation::evaluate_start() {
  Vector point = context_.model.in_own_units(context_.start);
  point.push_back(master_.program().lower[master_.total()]);
  separate_locally(point);
  if (estimate_ < infinity) evaluate_plan(point, estimate_);
  if (!context_.z.empty()) return;
  context_.warn("the start was left out, since it was not proven feasible for every u");
}

}  // namespace quadbound::two_stage
