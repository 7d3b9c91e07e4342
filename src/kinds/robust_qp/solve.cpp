// These are the public entry points of robust-qp.

#include "core/fingerprint.hpp"
#include "engine/robust/methods.hpp"
#include "engine/solve/scaffold.hpp"
#include "kinds/robust_qp/model.hpp"
#include "linalg/fields.hpp"

namespace quadbound::robust_qp {
namespace {

/// A larger member of rank one would outweigh the problem.
constexpr Index most_written_entries = 1'000'000;

Array worst_case_of(const Function& given, const robust::Function& function, Values y) {
  const uncertainty::Set& set = given.uncertainty;
  if (set.empty()) return {};
  // The model has no set where it has put the worst form in the place of a round one.
  Vector delta = !function.set.empty()                    ? worst_at(function, y).delta
                 : set->entries() <= most_written_entries ? set->stretch(y, y)
                                                          : Vector();
  if (delta.empty()) return {};
  return {{set->rows, set->columns}, std::move(delta)};
}

std::uint64_t fingerprint(const Problem& problem) {
  Fingerprint print;
  const auto add_function = [&](const Function& f) {
    print.add(f.Q, f.A, f.r, f.root, f.b, f.c, f.uncertainty, f.a, f.D);
  };
  print.add("robust-qp", problem.A, problem.b, problem.Aeq, problem.beq, problem.lower,
            problem.upper);
  add_function(problem.objective);
  std::ranges::for_each(problem.constraints, add_function);
  return print.value();
}

Result solve_robustly(const Problem& problem, const Call& call, const Solution* start = nullptr) {
  return Scaffold::solve<Result>(
      call, {Sense::min, robust::static_methods}, [&](Scaffold& scaffold, Result& result) {
        const robust::Model model = model_of(problem, scaffold.deadline());
        robust::Context context = robust::context_of(scaffold, 1, model.objective_scale());
        Vector& y = result.solution.y;
        const auto method = [&] {
          if (start != nullptr && offer_start(evaluate(problem, *start), context)) y = start->y;
          solve_static(model, context, y);
          if (y.empty()) return;
          result.worst_cases.push_back(worst_case_of(problem.objective, model.objectives[0], y));
          for (std::size_t k = 0; k < problem.constraints.size(); ++k)
            result.worst_cases.push_back(
                worst_case_of(problem.constraints[k], model.constraints[k], y));
        };
        scaffold.run(context,
                     {method, [&] { return fingerprint(problem); },
                      [&](Archive& archive) { archive.optional(y, std::ssize(model.box)); },
                      [&] { return best_value(context); }});
        if (!result.objective) result.worst_cases.clear();
      });
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return solve_robustly(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return solve_robustly(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return solve(problem, options);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const robust::Model model = model_of(problem, no_deadline);
  require_values("solution.y", solution.y, std::ssize(model.box), "one for each variable");
  return model.evaluate(solution.y);
}

}  // namespace quadbound::robust_qp
