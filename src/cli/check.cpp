#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "core/gap.hpp"
#include "core/parallel.hpp"
#include "io/problem_file.hpp"
#include "io/result_json.hpp"
#include "io/solution_json.hpp"
#include "qcqp/validate.hpp"
#include "stqp/clique.hpp"
#include "stqp/validate.hpp"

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
  const double gap = relative_gap(*claim.objective, *claim.bound);
  if (claim.gap && std::abs(*claim.gap - gap) > 1e-9 + 1e-6 * gap) {
    faults.push_back(fmt::format("the gap is {}, not {}", gap, *claim.gap));
  }
}

/// What a result's figures are judged by.
struct Yardstick {
  Sense sense;
  double rounding;  ///< that the objective may have, beside a relative error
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

void check_point(const Evaluation& found, const Summary& claim, double rounding, Faults& faults) {
  fmt::print("objective   {}\nviolation   {:.3g}\n", found.objective, found.violation);
  if (found.violation > 1e-6) {
    faults.push_back(fmt::format("the solution violates a constraint by {:.3g}", found.violation));
  }
  const double tolerance = 1e-9 * std::abs(found.objective) + rounding;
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
    check_point(evaluate(problem, solution), claims.summary, yardstick.rounding, faults);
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

}  // namespace

bool check(const std::string& problem_file, const std::string& result_file) {
  std::vector<std::string> unheard;
  const io::AnyProblem problem = io::read_problem(problem_file, 0, unheard);
  const io::Claims claims = io::read_result(result_file);
  const bool has_point = claims.solution.has_value();
  Faults faults;
  io::reading(result_file, [&] {
    if (const std::string_view kind = io::kinds[problem.index()]; claims.kind != kind) {
      faults.push_back(fmt::format("the problem's kind is {}, not {:?}", kind, claims.kind));
      return;
    }
    std::visit([&](const auto& known) { check_claims(known, claims, faults); }, problem);
    if (const auto* tree = std::get_if<stqp::Problem>(&problem))
      check_tree_claims(*tree, claims, faults);
  });
  for (const std::string& fault : faults) fmt::print("mismatch    {}\n", fault);
  if (faults.empty()) {
    fmt::print("ok          {}\n", has_point ? "the solution is feasible and has the stated value"
                                             : "the result has no solution to check");
  }
  return faults.empty();
}

}  // namespace quadbound::cli
