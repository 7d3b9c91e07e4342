// The family's public entry points.

#include "polynomial/solve.hpp"

#include "core/options.hpp"
#include "core/shape.hpp"
#include "polynomial/methods.hpp"
#include "sos/hierarchy.hpp"
#include "tree/frame.hpp"
#include "tree/running.hpp"

namespace quadbound::polynomial {

Result run(const Problem& problem, const Options& options, Command command,
           const BackendFactory& open) {
  const tree::Frame frame(options, open);
  const Method method = method_named(options.method, methods_for(command), command);
  require_steps(options, {});

  if (sos::asks_for(options, "elimination"))
    throw InputError("with", "elimination is only for pooling");
  const Model model(problem);
  Context context(frame.resources(), model, options);
  tree::run_guarded([&] { method.run(context); }, context.bracket, context.summary);

  Result result{std::move(context.summary), {std::move(context.incumbent)}};
  std::optional<double> objective;
  if (!result.solution.x.empty()) objective = model.evaluate(result.solution.x).objective;
  frame.conclude(context.bracket, objective, context.has_used_backend, result);
  return result;
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, options, Command::solve, backend_as_in(options));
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
