#include "engine/worst_case/context.hpp"

namespace quadbound::worst_case {
namespace {

constexpr double largest_repair_cost = 1e4;  // Rounding at a higher cost keeps the gap open.
constexpr double interior_margin = 1e-6;     // Rows with this much room have an interior.
constexpr double first_margin = 1e-11;       // It covers the rounding of a vertex.
constexpr double second_margin = 4e-9;       // It covers the simplex tolerance too.

void tighten(LinearProgram& program, Index rows, double margin) {
  for (Index i = 0; i < rows; ++i) {
    // A row with no variable has no rounding to make up for.
    if (program.rows.start[i] < program.rows.start[i + 1]) program.row_upper[i] -= margin;
  }
}

}  // namespace

InputError no_inner_minimum() {
  return {"c", "c'x has no lower bound over the feasible x, so the inner value is -infinity"};
}

Context::Context(const Model& solved, Findings& found, Programs& solver, RecourseCache& known)
    : SolveContext(found),
      model(solved),
      findings(found),
      programs(solver),
      cache(known),
      steps(found.options) {}

double Context::accept(const UpperBound& ceiling) {
  if (ceiling.is_inexact) summary.certified = false;
  return std::isnan(ceiling.value) ? -infinity : -ceiling.value / model.value_scale;
}

Minorant Context::begin() {
  const Vector u = model.farthest(Vector(model.factors()));
  Task task{recourse_program(model, sides_at(model, u)), cache.start};
  programs.solve_by_simplex({&task, 1});
  Minorant minorant(model, task.answer);
  switch (task.answer.outcome) {
    case convex::Outcome::optimal:
      cache.start = std::move(task.start);
      first_value_ = minorant.at(u);
      offer(first_value_, u);
      break;
    case convex::Outcome::infeasible:
      offer(infinity, model.farthest(minorant.slope));
      break;
    case convex::Outcome::unbounded:
      throw no_inner_minimum();
    default:
      break;
  }
  return minorant;
}

double Context::repair_cost() {
  if (!cache.repair_cost) {
    const Index m = model.constraints();
    const convex::Result repair =
        programs.solve(recourse_program(model, Vector(m, -1.001)), cache.start);
    const UpperBound cost = cost_bound(model, repair.x, Vector(m, -1), infinity);
    // Rounding errors that are charged at a huge cost would keep the gap open.
    const bool is_useful =
        !cost.is_inexact && cost.value < largest_repair_cost * static_cast<double>(m);
    cache.repair_cost = is_useful ? std::max(cost.value, 0.0) : infinity;
  }
  return *cache.repair_cost;
}

bool Context::has_interior() {
  if (!has_interior_) {
    LinearProgram program =
        recourse_program(model, sides_at(model, model.farthest(Vector(model.factors()))));
    tighten(program, model.constraints(), interior_margin);
    has_interior_ =
        programs.solve(std::move(program), cache.start).outcome == convex::Outcome::optimal;
  }
  return *has_interior_;
}

std::vector<UpperBound> Context::prove(std::span<Task> tasks, const Judge& judge,
                                       std::optional<double> target) {
  // If nothing can repair a violation, x is kept strictly inside the rows.
  const bool keeps_inside = repair_cost() == infinity && has_interior();
  for (Task& task : tasks)
    tighten(task.program, model.constraints(), keeps_inside ? first_margin : 0);
  const bool is_inexact = target && uses_backend();
  is_inexact ? programs.solve_on_backend(tasks) : programs.solve_by_simplex(tasks);

  std::vector<UpperBound> ceilings(tasks.size());
  std::vector<Index> doubtful;
  std::vector<Task> again;
  for (Index k = 0; k < std::ssize(tasks); ++k) {
    const convex::Result& answer = tasks[k].answer;
    ceilings[k] = judge(k, answer);

    // Where the inexact point's errors may be all that keeps a bound above the target.
    const auto is_near_target = [&] {
      if (answer.outcome != convex::Outcome::optimal) return true;
      const double estimate = model.constant + dot(tasks[k].program.cost, answer.x);
      return ceilings[k].value > *target && ceilings[k].value - estimate > estimate - *target;
    };
    if (is_inexact ? !is_near_target() : !(keeps_inside && ceilings[k].is_inexact)) continue;
    doubtful.push_back(k);
    again.push_back(tasks[k]);
    tighten(again.back().program, model.constraints(), keeps_inside ? second_margin : 0);
  }

  programs.solve_by_simplex(again);
  for (std::size_t a = 0; a < again.size(); ++a) {
    const Index k = doubtful[a];
    const UpperBound ceiling = judge(k, again[a].answer);
    if (!is_inexact && (ceiling.is_inexact || ceiling.value == infinity)) continue;
    ceilings[k] = ceiling;
    tasks[k] = std::move(again[a]);
  }
  return ceilings;
}

std::vector<UpperBound> Context::prove_costs(std::span<Task> tasks) {
  std::vector<Vector> sides;
  for (const Task& task : tasks) sides.push_back(task.program.row_upper);
  return prove(tasks, [&](Index k, const convex::Result& answer) {
    return cost_bound(model, answer.x, sides[k], repair_cost());
  });
}

}  // namespace quadbound::worst_case
