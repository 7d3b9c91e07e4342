// The family's public entry points.

#include "kinds/conic/solve.hpp"

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "core/memory.hpp"
#include "core/names.hpp"
#include "core/options.hpp"
#include "engine/convex/engines.hpp"
#include "engine/proof/conic_bound.hpp"
#include "engine/search/frame.hpp"
#include "engine/search/running.hpp"
#include "kinds/conic/model.hpp"
#include "kinds/conic/point.hpp"
#include "kinds/conic/rounds.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/shape.hpp"

namespace quadbound::semidefinite {
namespace {

void offer_start(const Problem& problem, const Vector& x, Findings& findings) {
  require_values("start.x", x, std::ssize(problem.c), "one for each entry of c");
  if (search::accepts_start(violation_at(problem, x), findings.result) &&
      findings.bracket.offer_value(accurate_dot(problem.c, x)))
    findings.result.solution.x = x;
}

void run_method(const Problem& problem, const Options& options, const Resources& resources,
                Findings& findings) {
  const double bytes = least_bytes(problem);
  if (bytes <= resources.memory) return solve_in_rounds(problem, options, resources, findings);
  findings.result.warnings.push_back(
      fmt::format("the blocks need at least {:.0f} MiB", bytes / mebibyte));
  findings.bracket.note_obstacle(Status::memory_limit);
}

std::uint64_t fingerprint(const Problem& problem) {
  Fingerprint print;
  print.add("conic", problem.c, problem.blocks);
  for (const auto& [matrix, block, row, column, value] : problem.entries)
    print.add(matrix, block, row, column, value);
  return print.value();
}

Result solve_program(const Problem& problem, const Options& options, const Solution* start) try {
  const search::Frame frame(options, backend_as_in(options));
  require_known("method", "method", options.method, method_names());
  require_steps(options, {});
  validate(problem);
  // The objective's scale is found only if the relative gap does not close.
  Findings findings{{options, {1, 0, 0}, frame.deadline()}};
  Result& result = findings.result;
  if (start != nullptr) offer_start(problem, start->x, findings);
  const search::Subject subject{
      Command::solve, [&] { return fingerprint(problem); },
      [&](Archive& archive) { archive.optional(result.solution.x, std::ssize(problem.c)); }};
  search::run_resumably([&] { run_method(problem, options, frame.resources(), findings); }, options,
                        subject, findings.bracket, result);
  // A point is only taken when it is feasible.
  std::optional<Evaluation> point;
  if (!result.solution.x.empty()) point = {findings.bracket.value()};
  frame.conclude(findings.bracket, point, findings.has_used_backend, result);
  if (!result.objective) result.solution = {};
  return std::move(result);
} catch (const Overdue& overdue) {
  return {search::unbegun(overdue, Sense::min, options)};
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return solve_program(problem, options, nullptr);
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return solve_program(problem, options, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return solve(problem, options);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  validate(problem);
  require_values("solution.x", solution.x, std::ssize(problem.c), "one for each entry of c");
  return {accurate_dot(problem.c, solution.x), violation_at(problem, solution.x)};
}

MethodNames method_names() {
  return {"auto"};
}

}  // namespace quadbound::semidefinite
