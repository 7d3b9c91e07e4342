#include "engine/convex/automatic.hpp"

#include <new>

#include "backend/cpu/cpu_backend.hpp"
#include "engine/convex/interior/method.hpp"
#include "engine/proof/convex_bound.hpp"

namespace quadbound::convex {
namespace {

constexpr double short_iteration = 5e8;           // A solve with such iterations is quick anyway.
constexpr double usual_admm_iterations = 10'000;  // ADMM needs about so many for six digits.
constexpr double usual_interior_iterations = 20;  // The interior point needs about so many.

bool have_one_pattern(const Program& left, const Program& right) {
  return left.variables() == right.variables() && left.cones == right.cones &&
         left.rows.start == right.rows.start && left.rows.column == right.rows.column;
}

/// It judges by the usual numbers of iterations. A short solve is left to the more accurate engine.
bool is_admm_faster(const Program& program, const InteriorMethod& method, double memory,
                    const Deadline& deadline) {
  if (method.iteration_work() < short_iteration) return false;
  try {
    const Pattern pattern(program, memory, deadline);
    return pattern.loading_work() + usual_admm_iterations * pattern.iteration_work() <
           usual_interior_iterations * method.iteration_work();
  } catch (const std::bad_alloc&) {
    return false;
  }
}

}  // namespace

Engine engine_as_in(const Options& options) {
  if (options.engine == "interior-point") return Engine::interior_point;
  return options.engine == "admm" || options.device.starts_with("cuda") ? Engine::admm
                                                                        : Engine::automatic;
}

std::vector<Result> AutomaticSolver::solve(std::span<const Program> programs,
                                           std::span<const Iterate> /*starts*/,
                                           const Limits& limits) {
  const Engine engine = engine_as_in(options_);
  const Host host{cpu::kernels_named(options_.simd).add_product, resources_.threads,
                  resources_.deadline};
  const Index count = std::ssize(programs);
  std::vector<Result> answers(count);
  Vector works(count, -1);  // They are negative for the programs that are left to ADMM.
  const double memory = resources_.memory / static_cast<double>(count);
  parallel_for(resources_.threads, engine == Engine::admm ? 0 : count, [&](Index k) {
    InteriorMethod method(programs[k], resources_.deadline);
    const bool fits = method.bytes() <= memory;
    if (engine == Engine::automatic &&
        (!fits || is_admm_faster(programs[k], method, memory, resources_.deadline)))
      return;
    if (!fits) throw std::bad_alloc();
    answers[k] = method.solve(limits, host);
    works[k] = method.iteration_work() * static_cast<double>(answers[k].iterations + 2);
  });
  for (Index first = 0, end = 1; first < count; first = end++) {
    if (works[first] >= 0) {
      work_ += works[first];
      continue;
    }
    while (end < count && works[end] < 0 && have_one_pattern(programs[first], programs[end])) ++end;
    AdmmSolver solver(programs[first], resources_);
    solver.project_exactly();
    std::ranges::move(solver.solve(programs.subspan(first, end - first), {}, limits),
                      answers.begin() + first);
    for (Index k = first; k < end; ++k) {
      Result& answer = answers[k];
      answer.dual_value = answer.outcome == Outcome::optimal
                              ? proof::bound_to_tolerance(programs[k], answer, resources_.deadline)
                              : -infinity;
    }
    work_ += solver.work();
  }
  return answers;
}

}  // namespace quadbound::convex
