#include "kinds/verification.hpp"

#include <fmt/format.h>

#include "engine/proof/bracket.hpp"

namespace quadbound::kinds {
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

void check_point(const Evaluation& found, const Summary& claim, bool is_ceiling,
                 const CheckTolerance& check_tolerance, Faults& faults) {
  if (!(found.violation <= proof::feasibility_tolerance)) {
    faults.push_back(fmt::format("the solution violates a constraint by {:.3g}", found.violation));
  }
  if (claim.status == Status::unbounded && found.objective != infinity)
    faults.emplace_back("the solution is no witness, for its value is finite");
  const double tolerance = check_tolerance.relative_error * std::abs(claim.objective.value_or(0)) +
                           check_tolerance.rounding;
  if (!claim.objective) return;
  const double excess = found.objective - *claim.objective;
  if (!((is_ceiling ? excess : std::abs(excess)) <= tolerance)) {
    faults.push_back(
        fmt::format("the solution is worth {}, not {}", found.objective, *claim.objective));
  }
}

}  // namespace

Verification verify(const Problem& problem, const formats::Claims& claims) {
  const Kind& kind = *problem.kind;
  if (claims.kind != kind.name())
    return {
        .faults = {fmt::format("the problem's kind is {}, not {:?}", kind.name(), claims.kind)}};
  Verification found;
  const CheckTolerance tolerance = kind.measure(problem);
  check_figures(claims.summary, tolerance.sense, found.faults);
  if (claims.solution) {
    std::function<Evaluation()> evaluate;
    if (const auto objective = claims.summary.objective)
      evaluate = kind.ceiling_evaluator(problem, *claims.solution, *objective);
    const bool is_ceiling = evaluate != nullptr;
    if (!is_ceiling) evaluate = kind.evaluator(problem, *claims.solution, nullptr);
    try {
      check_point(*(found.point = evaluate()), claims.summary, is_ceiling, tolerance, found.faults);
    } catch (const InputError& error) {
      found.faults.emplace_back(error.what());
    }
  }
  std::ranges::move(kind.faults_of(problem, claims), std::back_inserter(found.faults));
  return found;
}

}  // namespace quadbound::kinds
