#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "engine/proof/bracket.hpp"
#include "engine/proof/gap.hpp"
#include "front/cli/commands.hpp"

namespace quadbound::cli {
namespace {

using Faults = std::vector<std::string>;

void check_figures(const Summary& claim, Sense sense, Faults& faults) {
  if (claim.sense != sense)
    faults.push_back(fmt::format("the problem's sense is {}", to_string(sense)));
  if ((claim.status == Status::infeasible || claim.status == Status::unbounded) &&
      (claim.objective || claim.bound)) {
    faults.push_back(
        fmt::format("an {} problem has no objective and no bound", to_string(claim.status)));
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
  const double gap = proof::relative_gap(*claim.objective, *claim.bound);
  if (claim.gap && std::abs(*claim.gap - gap) > 1e-9 + 1e-6 * gap) {
    faults.push_back(fmt::format("the gap is {}, not {}", gap, *claim.gap));
  }
}

void check_point(const Evaluation& found, const Summary& claim,
                 const kinds::CheckTolerance& check_tolerance, Faults& faults) {
  fmt::print("objective   {}\nviolation   {:.3g}\n", found.objective, found.violation);
  if (!(found.violation <= proof::feasibility_tolerance)) {
    faults.push_back(fmt::format("the solution violates a constraint by {:.3g}", found.violation));
  }
  if (claim.status == Status::unbounded && found.objective != infinity)
    faults.emplace_back("the solution is no witness, for its value is finite");
  const double tolerance = check_tolerance.relative_error * std::abs(claim.objective.value_or(0)) +
                           check_tolerance.rounding;
  if (claim.objective && !(std::abs(found.objective - *claim.objective) <= tolerance)) {
    faults.push_back(
        fmt::format("the solution is worth {}, not {}", found.objective, *claim.objective));
  }
}

void check_claims(const kinds::Problem& problem, const formats::Claims& claims, Faults& faults) {
  const kinds::CheckTolerance check_tolerance = problem.kind->measure(problem);
  check_figures(claims.summary, check_tolerance.sense, faults);
  if (!claims.solution) return;
  const auto evaluate = problem.kind->evaluator(problem, *claims.solution, nullptr);
  try {
    check_point(evaluate(), claims.summary, check_tolerance, faults);
  } catch (const InputError& error) {
    faults.emplace_back(error.what());
  }
}

const char* approval_of(const formats::Claims& claims) {
  if (!claims.solution) return "the result has no solution to check";
  return claims.summary.status == Status::unbounded
             ? "the witness leaves nothing feasible"
             : "the solution is feasible and has the stated value";
}

}  // namespace

bool check(const std::string& problem_file, const std::string& result_file) {
  const kinds::Problem problem = kinds::read_problem(problem_file, 0);
  const formats::Claims claims = formats::read_result(result_file);

  Faults faults;
  formats::reading(result_file, [&] {
    if (const std::string_view kind = problem.kind->name(); claims.kind != kind) {
      faults.push_back(fmt::format("the problem's kind is {}, not {:?}", kind, claims.kind));
      return;
    }
    check_claims(problem, claims, faults);
    std::ranges::move(problem.kind->faults_of(problem, claims), std::back_inserter(faults));
  });
  for (const std::string& fault : faults) fmt::print("mismatch    {}\n", fault);
  if (faults.empty()) fmt::print("ok          {}\n", approval_of(claims));
  return faults.empty();
}

}  // namespace quadbound::cli
