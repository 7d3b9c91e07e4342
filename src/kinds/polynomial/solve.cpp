// The family's public entry points.

#include "kinds/polynomial/solve.hpp"

#include "core/fingerprint.hpp"
#include "core/options.hpp"
#include "engine/global/sos/hierarchy.hpp"
#include "engine/search/frame.hpp"
#include "engine/search/running.hpp"
#include "kinds/polynomial/methods.hpp"
#include "linalg/shape.hpp"

namespace quadbound::polynomial {
namespace {

std::uint64_t fingerprint(const Problem& problem) {
  Fingerprint print;
  print.add("polynomial", problem.sense, problem.objective, problem.constraints);
  for (const auto& [name, lower, upper] : problem.variables) print.add(name, lower, upper);
  return print.value();
}

void offer_start(const Point& x, Context& context) {
  const Model& model = context.model;
  require_values("start.x", x, std::ssize(model.box), "one for each variable");
  const Evaluation found = model.evaluate(x);
  if (search::accepts_start(found.violation, context.summary))
    context.offer({x, model.units.factor * found.objective});
}

}  // namespace

Result run(const Problem& problem, const Options& options, Command command,
           const BackendFactory& open, const Solution* start) try {
  const search::Frame frame(options, open);
  const Method method = method_named(options.method, methods_for(command), command);
  require_steps(options, {});

  sos::refuse_elimination(options);
  const Model model(problem);
  Context context(frame.resources(), model, options);
  if (start != nullptr) offer_start(start->x, context);
  const search::Subject subject{
      command, [&] { return fingerprint(problem); },
      [&](Archive& archive) { archive.optional(context.incumbent, std::ssize(model.box)); }};
  search::run_resumably([&] { method.run(context); }, options, subject, context.bracket,
                        context.summary);

  Result result{std::move(context.summary), {std::move(context.incumbent)}};
  std::optional<Evaluation> point;
  if (!result.solution.x.empty()) point = model.evaluate(result.solution.x);
  frame.conclude(context.bracket, point, context.has_used_backend, result);
  if (!result.objective) result.solution = {};
  return result;
} catch (const Overdue& overdue) {
  return {search::unbegun(overdue, problem.sense, options)};
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, options, Command::solve, backend_as_in(options));
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, options, Command::solve, backend_as_in(options), &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, options, Command::bound, backend_as_in(options));
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const Model model(problem);
  require_values("solution.x", solution.x, std::ssize(model.box), "one for each variable");
  return model.evaluate(solution.x);
}

}  // namespace quadbound::polynomial
