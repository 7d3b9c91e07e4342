// These are the public entry points of the kind.

#include "core/fingerprint.hpp"
#include "engine/global/sos/relaxation.hpp"
#include "kinds/polynomial/methods.hpp"
#include "linalg/fields.hpp"

namespace quadbound::polynomial {
namespace {

std::uint64_t fingerprint(const Problem& problem) {
  Fingerprint print;
  print.add("polynomial", problem.sense, problem.objective, problem.constraints);
  for (const auto& [name, lower, upper] : problem.variables) print.add(name, lower, upper);
  for (const Index j : problem.integer) print.add(j);
  return print.value();
}

void offer_start(const Point& x, Context& context) {
  const Model& model = context.model;
  require_values("start.x", x, std::ssize(model.box), "one for each variable");
  const Evaluation found = model.evaluate(x);
  if (!context.accepts_start(found.violation)) return;
  Point whole = x;
  for (std::size_t j = 0; j < x.size(); ++j)
    whole[j] = model.is_integer[j] ? std::round(x[j]) : x[j];
  context.offer({std::move(whole), model.units.factor * found.objective});
}

}  // namespace

Result run(const Problem& problem, const Call& call, const Solution* start) {
  const Outline outline{problem.sense, names_of_methods(methods())};
  return Scaffold::solve<Result>(call, outline, [&](Scaffold& scaffold, Result& result) {
    sos::refuse_elimination(call.options);
    const Model model(problem, scaffold.deadline());
    Context context(scaffold.context(model.units), model);
    if (start != nullptr) offer_start(start->x, context);
    const auto judge = [&]() -> std::optional<Evaluation> {
      if (context.incumbent.empty()) return std::nullopt;
      return model.evaluate(result.solution.x = context.incumbent);
    };
    scaffold.run(
        context,
        {[&] { method_named(call.options.method, methods(), call.command).run(context); },
         [&] { return fingerprint(problem); },
         [&](Archive& archive) { archive.optional(context.incumbent, std::ssize(model.box)); },
         judge});
  });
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
  const Model model(problem);
  require_values("solution.x", solution.x, std::ssize(model.box), "one for each variable");
  return model.evaluate(solution.x);
}

}  // namespace quadbound::polynomial
