#include "engine/worst_case/programs.hpp"

#include "engine/convex/first_order/admm.hpp"

namespace quadbound::worst_case {
namespace {

using convex::Outcome;

constexpr Index batch_iterations = 1000;  // The simplex method takes over doubtful programs.
constexpr double batch_tolerance = 1e-6;  // A bound pays for its point's errors.

void solve_tasks(convex::Solver& solver, std::span<Task> tasks, const convex::Limits& limits) {
  std::vector<convex::Program> programs;
  std::vector<convex::Iterate> starts;
  for (Task& task : tasks) {
    programs.push_back({std::move(task.program)});
    starts.push_back(std::move(task.start));
  }
  std::vector<convex::Result> answers = solver.solve(programs, starts, limits);
  for (std::size_t k = 0; k < tasks.size(); ++k)
    tasks[k] = {std::move(programs[k]), std::move(starts[k]), std::move(answers[k])};
}

}  // namespace

Programs::Programs(const Resources& resources, std::optional<Index> iteration_limit)
    : resources_(resources),
      iteration_limit_(iteration_limit.value_or(lp::no_limit)),
      simplex_(resources) {}

void Programs::solve_by_simplex(std::span<Task> tasks) {
  solve_tasks(simplex_, tasks, {iteration_limit_});
  for (Task& task : tasks) task.start.basis = std::move(task.answer.basis);
}

void Programs::solve_on_backend(std::span<Task> tasks) {
  if (tasks.empty()) return;
  convex::AdmmSolver solver({tasks.front().program}, resources_);
  solve_tasks(solver, tasks,
              {std::min<Index>(iteration_limit_, batch_iterations), batch_tolerance});
  backend_work_ += solver.work();
  for (auto& [program, start, answer] : tasks) {
    start = answer;
    if (answer.iterations == 0 || answer.outcome == Outcome::failed || answer.y.empty())
      answer = {};
    if (!answer.y.empty() && answer.outcome != Outcome::infeasible)
      answer.outcome = Outcome::optimal;
    for (std::size_t j = 0; j < answer.x.size(); ++j)
      answer.x[j] = std::clamp(answer.x[j], program.lower[j], program.upper[j]);
  }
}

convex::Result Programs::solve(LinearProgram program, convex::Iterate start) {
  Task task{std::move(program), std::move(start)};
  solve_by_simplex({&task, 1});
  return std::move(task.answer);
}

}  // namespace quadbound::worst_case
