// These are the public entry points of tsaro.

#include "engine/worst_case/fields.hpp"
#include "kinds/tsaro/model.hpp"
#include "linalg/fields.hpp"

namespace quadbound::tsaro {
namespace {

using two_stage::PlanModel;

/// A row with one positive entry also gives its variable a bound.
void derive_bounds(PlanModel& model) {
  LinearProgram& first = model.first;
  for (Index k = 0; k < first.rows.count(); ++k) {
    const int entry = first.rows.start[k];
    if (first.rows.start[k + 1] != entry + 1 || first.rows.value[entry] < 0) continue;
    double& upper = first.upper[first.rows.column[entry]];
    const double limit = first.row_upper[k] / first.rows.value[entry];
    upper = std::clamp(limit * (1 + 4 * epsilon), 0.0, upper);
  }
  for (const Index j : model.integers) first.upper[j] = std::floor(first.upper[j]);
}

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr) {
  return Scaffold::solve<Result>(
      call, two_stage::outline(), [&](Scaffold& scaffold, Result& result) {
        const PlanModel model = validate(problem);
        if (start != nullptr)
          require_values("start.z", start->z, model.decisions(), "one for each of d");
        auto [z, u, is_worst_case] =
            plan(scaffold, call, model, start != nullptr ? start->z : Values());
        result.solution = {std::move(z), std::move(u), is_worst_case};
      });
}

}  // namespace

PlanModel validate(const Problem& problem) {
  using namespace worst_case;
  const Index l = count_of("d", problem.d);
  PlanModel model{{problem.d, 0, Vector(l), Vector(l, infinity)}};
  model.integers = integer_field(problem.integer, l, "z");
  if (!problem.B.empty() || !problem.rho.empty()) {
    model.first.rows = sparse_field("B", problem.B, count_of("rho", problem.rho), l,
                                    "a row for each of rho, a column for each of d");
    model.first.row_lower.assign(problem.rho.size(), -infinity);
    model.first.row_upper = problem.rho;
  }
  model.second = recourse_fields(problem.c, problem.A, problem.b0, problem.Q, problem.norm);
  narrow_set(model.second, SetFields::of(problem));
  model.links = sparse_field("D", problem.D, model.second.constraints(), l,
                             "a row for each of b0, a column for each of d");
  derive_bounds(model);
  return model;
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, {options, Command::bound});
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  return evaluate_against(problem, solution, std::nullopt);
}

Evaluation evaluate_against(const Problem& problem, const Solution& solution,
                            std::optional<double> ceiling) {
  const PlanModel model = validate(problem);
  require_values("solution.z", solution.z, model.decisions(), "one for each of d");
  require_values("solution.u", solution.u, model.second.users_factors(),
                 "one for each column of Q");
  return evaluate_plan(model, model, {solution.z, solution.u, solution.is_worst_case}, ceiling);
}

}  // namespace quadbound::tsaro
