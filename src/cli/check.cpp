#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "core/gap.hpp"
#include "core/parallel.hpp"
#include "io/result_json.hpp"
#include "io/stqp_reader.hpp"
#include "stqp/clique.hpp"
#include "stqp/evaluate.hpp"

namespace quadbound::cli {
namespace {

using Faults = std::vector<std::string>;

void check_figures(const Summary& claim, Sense sense, Faults& faults) {
  if (claim.sense != sense)
    faults.push_back(fmt::format("the problem's sense is {}", to_string(sense)));
  if (claim.status == Status::infeasible || claim.status == Status::unbounded) {
    faults.push_back(
        fmt::format("a standard quadratic program is never {}", to_string(claim.status)));
  }
  if (!claim.objective || !claim.bound) {
    if (claim.status == Status::optimal)
      faults.emplace_back("optimal needs both an objective and a bound");
    return;
  }
  if (sense == Sense::min ? *claim.bound > *claim.objective : *claim.bound < *claim.objective) {
    faults.push_back(fmt::format("the objective {} is better than the bound {}", *claim.objective,
                                 *claim.bound));
  }
  const double gap = relative_gap(*claim.objective, *claim.bound);
  if (claim.gap && std::abs(*claim.gap - gap) > 1e-9 + 1e-6 * gap) {
    faults.push_back(fmt::format("the gap is {}, not {}", gap, *claim.gap));
  }
}

void check_point(const stqp::Problem& problem, const stqp::Result& claim, Faults& faults) {
  const int threads = resolve_threads(0);
  const stqp::CheckedProblem checked = stqp::validate(problem, threads);
  stqp::Evaluation found;
  try {
    found = stqp::evaluate(checked, claim.solution, threads);
  } catch (const InputError& error) {
    faults.emplace_back(error.what());
    return;
  }
  fmt::print("objective   {}\nviolation   {:.3g}\n", found.objective, found.violation);
  if (found.violation > 1e-6) {
    faults.push_back(fmt::format("the solution violates a constraint by {:.3g}", found.violation));
  }
  const double tolerance = 1e-9 * std::abs(found.objective) + 1e-12 * checked.largest_coefficient;
  if (claim.objective && !(std::abs(found.objective - *claim.objective) <= tolerance)) {
    faults.push_back(
        fmt::format("the solution is worth {}, not {}", found.objective, *claim.objective));
  }
}

}  // namespace

bool check(const std::string& problem_file, const std::string& result_file) {
  const stqp::Problem problem = io::read_stqp(problem_file, 0);
  const io::StqpReport report = io::read_result(result_file);
  const bool has_point = !report.result.solution.x.empty();
  Faults faults;
  check_figures(report.result, problem.sense, faults);
  if (has_point) check_point(problem, report.result, faults);
  if (!report.clique.empty() && !stqp::is_clique(problem.A, report.clique)) {
    faults.emplace_back("the vertices in solution.clique are not a clique");
  }
  for (const std::string& fault : faults) fmt::print("mismatch    {}\n", fault);
  if (faults.empty()) {
    fmt::print("ok          {}\n", has_point ? "the solution is feasible and has the stated value"
                                             : "the result has no solution to check");
  }
  return faults.empty();
}

}  // namespace quadbound::cli
