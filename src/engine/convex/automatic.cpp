#include "engine/convex/engines.hpp"

#include <new>

#include "backend/cpu/cpu_backend.hpp"
#include "engine/convex/interior/method.hpp"
#include "engine/proof/conic_bound.hpp"

namespace quadbound::conic {
namespace {

bool have_one_pattern(const Program& left, const Program& right) {
  return left.variables() == right.variables() && left.cones == right.cones &&
         left.rows.start == right.rows.start && left.rows.column == right.rows.column;
}

/// By the usual numbers of iterations. A short solve is left to the more accurate engine.
bool is_admm_faster(const Program& program, const InteriorMethod& method, double memory) {
  if (method.iteration_work() < 5e8) return false;
  try {
    const Pattern pattern(program, memory);
    return pattern.loading_work() + 10'000 * pattern.iteration_work() <
           20 * method.iteration_work();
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

Answers solve_all(std::span<const Program> programs, const Limits& limits, const Options& options,
                  const Resources& resources) {
  const Engine engine = engine_as_in(options);
  const Host host{cpu::kernels_named(options.simd).add_product, resources.threads,
                  resources.deadline};
  const Index count = std::ssize(programs);
  Answers answers{std::vector<Answer>(count)};
  Vector works(count, -1);  // negative for those that are left to ADMM
  const double memory = resources.memory / static_cast<double>(count);
  parallel_for(resources.threads, engine == Engine::admm ? 0 : count, [&](Index k) {
    InteriorMethod method(programs[k]);
    const bool fits = method.bytes() <= memory;
    if (engine == Engine::automatic && (!fits || is_admm_faster(programs[k], method, memory)))
      return;
    if (!fits) throw std::bad_alloc();
    answers.each[k] = method.solve(limits, host);
    works[k] = method.iteration_work() * static_cast<double>(answers.each[k].iterations + 2);
  });
  for (Index first = 0, end = 1; first < count; first = end++) {
    if (works[first] >= 0) {
      answers.work += works[first];
      continue;
    }
    while (end < count && works[end] < 0 && have_one_pattern(programs[first], programs[end])) ++end;
    Solver solver(programs[first], resources);
    solver.project_exactly();
    std::ranges::move(solver.solve(programs.subspan(first, end - first), {}, limits),
                      answers.each.begin() + first);
    for (Index k = first; k < end; ++k) {
      Answer& answer = answers.each[k];
      answer.dual_value = answer.outcome == Outcome::solved
                              ? proof::bound_to_tolerance(programs[k], answer.iterate)
                              : -infinity;
    }
    answers.work += solver.work();
    answers.has_used_backend = true;
  }
  return answers;
}

}  // namespace quadbound::conic
