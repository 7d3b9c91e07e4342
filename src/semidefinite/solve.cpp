// The family's public entry points.

#include <fmt/format.h>

#include "conic/certificate.hpp"
#include "conic/engines.hpp"
#include "core/fingerprint.hpp"
#include "core/memory.hpp"
#include "core/names.hpp"
#include "core/options.hpp"
#include "core/shape.hpp"
#include "semidefinite/model.hpp"
#include "tree/frame.hpp"
#include "tree/running.hpp"

namespace quadbound::semidefinite {
namespace {

using conic::Outcome;

class Solve {
 public:
  Solve(const Problem& problem, const Options& options, const Resources& resources)
      : problem_(problem),
        options_(options),
        resources_(resources),
        bracket(options, {1, largest_size(problem.c) > 0 ? largest_size(problem.c) : 1, 0},
                resources.deadline) {}

  void run() {
    if (const double bytes = least_bytes(problem_); bytes > resources_.memory) {
      result.warnings.push_back(
          fmt::format("the blocks need at least {:.0f} MiB", bytes / mebibyte));
      return bracket.note_obstacle(Status::memory_limit);
    }
    conic::Program program = program_of(problem_);
    conic::Answer answer = answer_to(program);
    bracket.count_nodes(1);
    const bool has_ray = answer.outcome == Outcome::unbounded;
    if (has_ray) {  // which proves nothing without a point
      std::ranges::fill(program.cost, 0);
      answer = answer_to(program);
    }
    const Vector& x = answer.iterate.x;
    if (answer.outcome != Outcome::infeasible && !x.empty() && violation_at(problem_, x) <= 1e-6) {
      if (has_ray) return bracket.note_unbounded();
      if (bracket.offer_value(dot(problem_.c, x))) result.solution.x = x;
    }
    if (!has_ray || answer.outcome == Outcome::infeasible) offer_bound(std::move(program), answer);
  }

  void offer_start(const Vector& x) {
    require_values("start.x", x, std::ssize(problem_.c), "one for each entry of c");
    if (tree::accepts_start(violation_at(problem_, x), result) &&
        bracket.offer_value(dot(problem_.c, x)))
      result.solution.x = x;
  }

 private:
  conic::Answer answer_to(const conic::Program& program) {
    // ADMM's residuals are relative to the whole iterate, but a point is judged block by block.
    const bool is_admm = conic::engine_as_in(options_) == conic::Engine::admm;
    const conic::Limits limits{
        .iterations = options_.iteration_limit.value_or(200'000),
        .tolerance = std::clamp(options_.gap / 2, 1e-10, is_admm ? 1e-9 : 1e-7),
        .absolute = bracket.slack(0) / 2};
    conic::Answers answers = solve_all({&program, 1}, limits, options_, resources_);
    has_used_backend = answers.has_used_backend;
    return std::move(answers.each[0]);
  }

  /// A proof if there is one that closes the gap, and else what holds to the tolerance.
  void offer_bound(conic::Program program, const conic::Answer& answer) {
    Box box = implied_box(program);
    program.lower = std::move(box.lower);
    program.upper = std::move(box.upper);
    const bool is_infeasible = answer.outcome == Outcome::infeasible;
    if (const Vector& y = answer.iterate.y; program.has_finite_box() && !y.empty()) {
      if (!is_infeasible) return bracket.offer_bound(proven_bound(program, y));
      if (proves_infeasible(program, y)) return bracket.offer_bound(infinity);
    }
    // With no point to compare it with, the iterate's size says little.
    if (!is_infeasible && has_used_backend && result.solution.x.empty()) return;
    // A point is proof against a verdict that holds only to a tolerance.
    if (is_infeasible && !result.solution.x.empty()) return;
    bracket.offer_bound(is_infeasible ? infinity : answer.dual_value);
    result.certified = false;
  }

  const Problem& problem_;
  const Options& options_;
  const Resources& resources_;

 public:
  tree::Bracket bracket;
  Result result;
  bool has_used_backend = false;
};

std::uint64_t fingerprint(const Problem& problem) {
  Fingerprint print;
  print.add("conic", problem.c, problem.blocks);
  for (const auto& [matrix, block, row, column, value] : problem.entries)
    print.add(matrix, block, row, column, value);
  return print.value();
}

Result solve_program(const Problem& problem, const Options& options, const Solution* start) try {
  const tree::Frame frame(options, backend_as_in(options));
  require_known("method", "method", options.method, {"auto"});
  require_steps(options, {});
  validate(problem);
  Solve solve(problem, options, frame.resources());
  Result& result = solve.result;
  if (start != nullptr) solve.offer_start(start->x);
  const tree::Subject subject{
      Command::solve, [&] { return fingerprint(problem); },
      [&](Archive& archive) { archive.optional(result.solution.x, std::ssize(problem.c)); }};
  tree::run_resumably([&] { solve.run(); }, options, subject, solve.bracket, result);
  std::optional<double> objective;
  if (!result.solution.x.empty()) objective = solve.bracket.value();
  frame.conclude(solve.bracket, objective, solve.has_used_backend, result);
  return std::move(result);
} catch (const Overdue& overdue) {
  return {tree::unbegun(overdue, Sense::min, options)};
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
  return {dot(problem.c, solution.x), violation_at(problem, solution.x)};
}

}  // namespace quadbound::semidefinite
