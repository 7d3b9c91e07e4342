// These are the public entry points of the kind.

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "core/memory.hpp"
#include "engine/solve/scaffold.hpp"
#include "kinds/conic/model.hpp"
#include "kinds/conic/rounds.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/fields.hpp"

namespace quadbound::semidefinite {
namespace {

void run_method(const Problem& problem, const SolveContext& context, Vector& x) {
  const double bytes = least_bytes(problem);
  if (bytes <= context.memory) return solve_in_rounds(problem, context, x);
  context.warn(fmt::format("the blocks need at least {:.0f} MiB", bytes / mebibyte));
  context.bracket.note_obstacle(Status::memory_limit);
}

std::uint64_t fingerprint(const Problem& problem) {
  Fingerprint print;
  print.add("conic", problem.c, problem.blocks);
  for (const auto& [matrix, block, row, column, value] : problem.entries)
    print.add(matrix, block, row, column, value);
  return print.value();
}

Result solve_program(const Problem& problem, const Call& call, const Solution* start = nullptr) {
  return Scaffold::solve<Result>(
      call, {Sense::min, {"auto"}}, [&](Scaffold& scaffold, Result& result) {
        validate(problem);
        // The objective's scale is found only if the relative gap does not close.
        const SolveContext context = scaffold.context({1, 0, 0});
        Vector& x = result.solution.x;
        if (start != nullptr) {
          require_values("start.x", start->x, std::ssize(problem.c), "one for each entry of c");
          if (context.accepts_start(violation_at(problem, start->x, context.deadline)) &&
              context.bracket.offer_value(accurate_dot(problem.c, start->x)))
            x = start->x;
        }
        // A point is only taken when it is feasible.
        const auto judge = [&] {
          return x.empty() ? std::nullopt : std::optional(Evaluation{context.bracket.value()});
        };
        scaffold.run(
            context,
            {[&] { run_method(problem, context, x); }, [&] { return fingerprint(problem); },
             [&](Archive& archive) { archive.optional(x, std::ssize(problem.c)); }, judge});
      });
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return solve_program(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return solve_program(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return solve(problem, options);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  validate(problem);
  require_values("solution.x", solution.x, std::ssize(problem.c), "one for each entry of c");
  return {accurate_dot(problem.c, solution.x), violation_at(problem, solution.x, no_deadline)};
}

}  // namespace quadbound::semidefinite
