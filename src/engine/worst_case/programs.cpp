#include "engine/worst_case/programs.hpp"

#include <atomic>

#include "core/parallel.hpp"
#include "engine/convex/first_order/solver.hpp"

namespace quadbound::worst_case {
namespace {

lp::Vertex near_vertex(const LinearProgram& program, const conic::Answer& answer) {
  lp::Vertex vertex{lp::Outcome::unfinished, {}, Vector(program.rows.count())};
  const conic::Iterate& end = answer.iterate;
  if (answer.iterations == 0 || answer.outcome == conic::Outcome::failed || end.y.empty()) {
    return vertex;
  }
  vertex.outcome =
      answer.outcome == conic::Outcome::infeasible ? lp::Outcome::infeasible : lp::Outcome::optimal;
  for (Index j = 0; j < program.variables(); ++j) {
    vertex.x.push_back(std::clamp(end.x[j], program.lower[j], program.upper[j]));
  }
  for (Index i = 0; i < program.rows.count(); ++i)
    vertex.duals[i] = -end.y[program.variables() + i];
  return vertex;
}

}  // namespace

Programs::Programs(const Resources& resources, std::optional<Index> iteration_limit)
    : resources_(resources), iteration_limit_(iteration_limit.value_or(lp::no_limit)) {
  solvers_.push_back(std::make_unique<lp::Simplex>(resources.deadline));
}

void Programs::solve_by_simplex(std::span<Task> tasks) {
  const Index workers = std::min<Index>(resources_.threads, std::ssize(tasks));
  while (std::ssize(solvers_) < workers) {
    solvers_.push_back(std::make_unique<lp::Simplex>(resources_.deadline));
  }
  std::atomic<Index> next = 0;
  parallel_for(resources_.threads, workers, [&](Index worker) {
    for (Index k = next++; k < std::ssize(tasks); k = next++) {
      auto& [program, start, answer] = tasks[k];
      if (resources_.deadline.passed()) {
        answer = {.duals = Vector(program.rows.count())};
        continue;
      }
      answer = sift(*solvers_[worker], program, start.basis, iteration_limit_);
      narrow(program, answer, 100 + 2 * program.rows.count(), start.basis);
    }
  });
}

void Programs::solve_on_backend(std::span<Task> tasks) {
  if (tasks.empty()) return;
  std::vector<conic::Program> programs;
  std::vector<conic::Iterate> starts;
  for (const Task& task : tasks) {
    programs.push_back({task.program});
    starts.push_back(task.start.iterate);
  }
  conic::Solver solver(programs.front(), resources_);
  const auto answers =
      solver.solve(programs, starts, {std::min<Index>(iteration_limit_, 1000), 1e-6});
  backend_work_ += solver.work();
  for (std::size_t k = 0; k < tasks.size(); ++k) {
    tasks[k].answer = near_vertex(tasks[k].program, answers[k]);
    tasks[k].start.iterate = answers[k].iterate;
  }
}

lp::Vertex Programs::solve(LinearProgram program, WarmStart start) {
  Task task{std::move(program), std::move(start)};
  solve_by_simplex({&task, 1});
  return std::move(task.answer);
}

double Programs::work() const {
  double sum = backend_work_;
  for (const auto& solver : solvers_) sum += solver->work();
  return sum;
}

}  // namespace quadbound::worst_case
