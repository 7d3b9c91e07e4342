#include "engine/robust/program/solving.hpp"

#include "engine/convex/automatic.hpp"
#include "engine/convex/interior/method.hpp"
#include "engine/proof/convex_bound.hpp"
#include "engine/proof/program_bound.hpp"

namespace quadbound::robust {
namespace {

using convex::Outcome;

constexpr Index most_counterpart_iterations = 200'000;  // Only ADMM comes near this.

Solved unproven(const convex::Program& program, const convex::Result& answer) {
  if (answer.outcome == Outcome::infeasible) return {.bound = infinity, .is_proven = false};
  if (answer.outcome == Outcome::unbounded) return {.has_ray = true, .direction = answer.x};
  Solved solved{answer.x, answer.objective, answer.dual_value, false};
  solved.has_converged = answer.outcome == Outcome::optimal;
  if (const Vector& y = answer.y; !y.empty()) {
    const auto rows = y.begin() + program.variables();
    solved.row_multipliers.assign(rows, rows + program.first_cone_row());
    solved.cone_multipliers.assign(rows + program.first_cone_row(), y.end());
  }
  return solved;
}

/// This covers the rounding in the sums that gave the coefficients.
double assembly_margin(const convex::Program& program, Values y, const Ranges& known) {
  double size = 0;
  for (Index j = 0; j < program.variables(); ++j)
    size += std::abs(program.cost[j]) * known[j].reach();
  for (Index i = 0; i < program.rows.count(); ++i) {
    program.rows.for_each_in_row(i, [&](Index j, double entry) {
      size += std::abs(y[program.variables() + i] * entry) * known[j].reach();
    });
  }
  return 32 * epsilon * size;
}

Solved solve_once(const Builder& builder, const Affine& objective,
                  const std::vector<Index>& integers, Context& context) {
  if (!integers.empty())
    return search_integers(builder.program(objective), builder.known(), integers, context);
  context.bracket.count_nodes(1);
  return relax(builder.program(objective), builder.known(), context);
}

}  // namespace

Solved relax(convex::Program program, const Ranges& known, Context& context) {
  const Options& options = context.options;
  // A proof charges the residual against ranges that may be loose, so it needs digits to spare.
  const convex::Limits limits{
      .iterations = options.iteration_limit.value_or(most_counterpart_iterations),
      .tolerance = std::clamp(options.gap / 10, 1e-11, 1e-9),
      .absolute = context.allowed_gap(0) / 100};
  const convex::Result answer =
      convex::AutomaticSolver(options, context).solve_one(program, limits);
  Solved solved = unproven(program, answer);
  const Vector& y = answer.y;
  const Box imposed{program.lower, program.upper};
  for (Index j = 0; j < program.variables(); ++j) {
    program.lower[j] = std::max(program.lower[j], known[j].lower);
    program.upper[j] = std::min(program.upper[j], known[j].upper);
  }
  if (solved.has_ray) {
    const bool leaves_ranges = !imposed.is_finite() && program.has_finite_box();
    return leaves_ranges ? relax(std::move(program), known, context) : solved;
  }
  if (answer.outcome == Outcome::infeasible) {
    solved.is_proven =
        !y.empty() && (proof::proves_infeasible_exactly(program, y, context.deadline) ||
                       proof::refutes(program, answer, {proof::full_effort, context.deadline}));
    return solved;
  }
  solved.is_proven = largest_size(program.cost) == 0;
  solved.bound = solved.is_proven ? program.constant : -infinity;
  if (y.empty() || solved.is_proven) return solved;

  const double enough = solved.value - 0.9 * context.allowed_gap(solved.value);
  if (program.has_finite_box()) {
    solved.bound =
        proof::proven_bound(program, y, context.deadline) - assembly_margin(program, y, known);
    solved.bound =
        std::max(solved.bound, proof::proven_bound(program, Vector(y.size()), context.deadline));
    solved.is_proven = true;
    if (answer.outcome != Outcome::optimal || solved.bound >= enough) return solved;
  }
  // The dual value of a solve that stalled can be on the wrong side of the optimum.
  const bool is_trusted =
      answer.outcome == Outcome::optimal ||
      (!answer.is_first_order && !solved.x.empty() &&
       std::abs(solved.value - answer.dual_value) <= context.allowed_gap(solved.value));
  program.lower = imposed.lower;
  program.upper = imposed.upper;
  double near =
      is_trusted ? proof::bound_to_tolerance(program, answer, context.deadline) : -infinity;
  // Huge multipliers make much of the data's rounding. A solve that has converged is charged for
  // that only as far as its own estimate.
  const double charged = near - epsilon * largest_size(y);
  near = answer.outcome == Outcome::optimal ? std::min(near, std::max(charged, answer.dual_value))
                                            : charged;
  if (near > solved.bound) {
    solved.bound = near;
    solved.is_proven = false;
  }
  return solved;
}

std::optional<Evaluation> best_value(const Context& context) {
  const double value = context.bracket.value() / context.bracket.units().factor;
  return std::isfinite(value) ? std::optional(Evaluation{value}) : std::nullopt;
}

bool offer_start(const Evaluation& found, Context& context) {
  return context.accepts_start(found.violation) &&
         context.bracket.offer_value(context.bracket.units().factor * found.objective);
}

void offer_bound(const Solved& solved, Context& context) {
  proof::Bracket& bracket = context.bracket;
  // A point is proof against a verdict that holds only to a tolerance.
  if (solved.bound == infinity && bracket.value() < infinity) return;
  if (!solved.is_proven && solved.bound > bracket.value() + bracket.allowed_gap(bracket.value()))
    return;
  if (!(solved.bound > bracket.bound()) || (!solved.is_proven && bracket.is_closed())) return;
  bracket.offer_bound(solved.bound);
  context.summary.certified = solved.is_proven;
}

Solved minimise(Builder& builder, const Affine& objective, const std::vector<Index>& integers,
                Context& context) {
  Solved solved = solve_once(builder, objective, integers, context);
  for (int round = 0; round < 3 && !solved.x.empty(); ++round) {
    const bool is_accurate = solved.is_accurate(context.allowed_gap(solved.value));
    const bool was_off = builder.balance_at(solved.x);
    if ((!was_off && (is_accurate || round > 0 || !integers.empty())) || context.deadline.passed())
      break;
    Solved again = solve_once(builder, objective, integers, context);
    if (again.x.empty() || !again.is_accurate(std::max(std::abs(solved.value - solved.bound),
                                                       context.allowed_gap(solved.value))))
      break;
    solved = std::move(again);
  }
  if (!solved.has_ray) return solved;
  Vector direction = std::move(solved.direction);
  solved = solve_once(builder, {}, integers, context);  // A ray proves nothing without a point.
  if (solved.bound == infinity) return solved;
  return {.x = std::move(solved.x), .has_ray = true, .direction = std::move(direction)};
}

Solved minimise_alone(const Builder& builder, const Affine& objective) {
  const convex::Program program = builder.program(objective);
  convex::Result answer;
  convex::InteriorMethod(program, no_deadline)
      .solve({.tolerance = 1e-11}, {1, no_deadline}, answer);
  return unproven(program, answer);
}

}  // namespace quadbound::robust
