#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "core/parallel.hpp"
#include "io/problem_file.hpp"
#include "io/result_json.hpp"
#include "io/solution_json.hpp"
#include "polynomial/model.hpp"
#include "proof/bracket.hpp"
#include "proof/gap.hpp"
#include "qcqp/validate.hpp"
#include "robust/adjustable/stages.hpp"
#include "robust/portfolio/history.hpp"
#include "robust/qp.hpp"
#include "stqp/clique.hpp"
#include "stqp/validate.hpp"
#include "worst_case/systemic/network.hpp"
#include "worst_case/two_stage/plan_model.hpp"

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

/// What a result's figures are judged by.
struct Yardstick {
  Sense sense;
  double rounding;  ///< that the objective may have, beside the relative error
  double relative_error = 1e-9;
};

Yardstick yardstick_of(const stqp::Problem& problem) {
  return {problem.sense, 1e-12 * stqp::validate(problem, resolve_threads(0)).largest_coefficient};
}
Yardstick yardstick_of(const qcqp::Problem& problem) {
  return {problem.sense, 1e-12 * qcqp::validate(problem).objective.largest_coefficient()};
}
Yardstick yardstick_of(const deleveraging::Problem& problem) {
  return {Sense::max, 1e-12 * problem.liabilities};
}
Yardstick yardstick_of(const pooling::Problem& problem) {
  const auto size = [](const pooling::Arc& arc) { return std::abs(arc.cost); };
  return {Sense::min, 1e-12 * size(std::ranges::max(problem.arcs, {}, size))};
}

Yardstick yardstick_of(const wclo::Problem& problem) {
  return {Sense::max, 1e-12 * largest_size(problem.c)};
}
Yardstick yardstick_of(const systemic_risk::Problem& /*problem*/) {
  return {Sense::max, 1e-12};
}
Yardstick yardstick_of(const mean_risk::Problem& problem) {
  return {Sense::min, 1e-12 * largest_size(problem.c)};
}
Yardstick yardstick_of(const polynomial::Problem& problem) {
  return {problem.sense, 1e-12 * polynomial::Model(problem).root.objective.largest_coefficient()};
}
Yardstick yardstick_of(const semidefinite::Problem& problem) {
  return {Sense::min, 1e-12 * largest_size(problem.c)};
}
Yardstick yardstick_of(const robust_qp::Problem& problem) {
  return {Sense::min, 1e-10 * largest_coefficient(problem.objective)};
}
Yardstick yardstick_of(const robust_least_squares::Problem& problem) {
  return {Sense::min, 1e-12 * largest_size(problem.b)};
}
Yardstick yardstick_of(const robust_portfolio::Problem& problem) {
  return {Sense::max, 1e-12 * robust_portfolio::History(problem).largest_coefficient()};
}
Yardstick yardstick_of(const adjustable::Problem& problem) {
  return {problem.sense, 1e-10 * adjustable::Stages(problem).largest_coefficient()};
}
// A plan's objective is the bound of a search.
Yardstick yardstick_of(const tsaro::Problem& problem) {
  const double unit = 1 / two_stage::validate(problem).balanced().second.value_scale;
  return {Sense::min, two_stage::objective_accuracy * unit, 3 * two_stage::objective_accuracy};
}
Yardstick yardstick_of(const location_transport::Problem& problem) {
  const double unit = largest_size(problem.transport_cost.values()) * largest_size(problem.demand);
  return {Sense::min, two_stage::objective_accuracy * unit, 3 * two_stage::objective_accuracy};
}

void check_point(const Evaluation& found, const Summary& claim, const Yardstick& yardstick,
                 Faults& faults) {
  fmt::print("objective   {}\nviolation   {:.3g}\n", found.objective, found.violation);
  if (!(found.violation <= proof::feasibility_tolerance)) {
    faults.push_back(fmt::format("the solution violates a constraint by {:.3g}", found.violation));
  }
  if (claim.status == Status::unbounded && found.objective != infinity) {
    faults.emplace_back("the solution is no witness, for its value is finite");
  }
  const double tolerance =
      yardstick.relative_error * std::abs(claim.objective.value_or(0)) + yardstick.rounding;
  if (claim.objective && !(std::abs(found.objective - *claim.objective) <= tolerance)) {
    faults.push_back(
        fmt::format("the solution is worth {}, not {}", found.objective, *claim.objective));
  }
}

template <class Problem>
void check_claims(const Problem& problem, const io::Claims& claims, Faults& faults) {
  const Yardstick yardstick = yardstick_of(problem);
  check_figures(claims.summary, yardstick.sense, faults);
  if (!claims.solution) return;
  const auto solution = io::read_solution(problem, *claims.solution);
  try {
    check_point(evaluate(problem, solution), claims.summary, yardstick, faults);
  } catch (const InputError& error) {
    faults.emplace_back(error.what());
  }
}

void check_tree_claims(const stqp::Problem& problem, const io::Claims& claims, Faults& faults) {
  const Status status = claims.summary.status;
  if (status == Status::infeasible || status == Status::unbounded) {
    faults.push_back(fmt::format("a standard quadratic program is never {}", to_string(status)));
  }
  const auto clique = claims.solution ? io::read_clique(*claims.solution) : std::vector<Index>();
  if (!clique.empty() && !stqp::is_clique(problem.A, clique)) {
    faults.emplace_back("the vertices in solution.clique are not a clique");
  }
}

void check_defaults(const systemic_risk::Problem& problem, const io::Claims& claims,
                    Faults& faults) {
  if (!claims.solution) return;
  const systemic_risk::Solution solution = io::read_solution(problem, *claims.solution);
  if (solution.defaults != systemic_risk::defaults_of(solution.payments)) {
    faults.emplace_back("solution.defaults are not the banks that pay less than they owe");
  }
}

const char* approval_of(const io::Claims& claims) {
  if (!claims.solution) return "the result has no solution to check";
  return claims.summary.status == Status::unbounded
             ? "the witness leaves nothing feasible"
             : "the solution is feasible and has the stated value";
}

}  // namespace

bool check(const std::string& problem_file, const std::string& result_file) {
  std::vector<std::string> unheard;
  const io::AnyProblem problem = io::read_problem(problem_file, 0, unheard);
  const io::Claims claims = io::read_result(result_file);

  Faults faults;
  io::reading(result_file, [&] {
    if (const std::string_view kind = io::kinds[problem.index()]; claims.kind != kind) {
      faults.push_back(fmt::format("the problem's kind is {}, not {:?}", kind, claims.kind));
      return;
    }
    std::visit([&](const auto& known) { check_claims(known, claims, faults); }, problem);
    if (const auto* tree = std::get_if<stqp::Problem>(&problem))
      check_tree_claims(*tree, claims, faults);
    if (const auto* banks = std::get_if<systemic_risk::Problem>(&problem))
      check_defaults(*banks, claims, faults);
  });
  for (const std::string& fault : faults) fmt::print("mismatch    {}\n", fault);
  if (faults.empty()) fmt::print("ok          {}\n", approval_of(claims));
  return faults.empty();
}

}  // namespace quadbound::cli
