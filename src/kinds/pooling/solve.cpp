#include "engine/global/solve.hpp"

#include "engine/global/sos/hierarchy.hpp"
#include "engine/search/running.hpp"
#include "kinds/pooling/elimination.hpp"
#include "kinds/pooling/formulation.hpp"
#include "linalg/shape.hpp"

namespace quadbound::pooling {
namespace {

Result run(const Problem& problem, const Options& options, Formulation formulation, Command command,
           const Solution* start = nullptr) try {
  const Deadline deadline(options.time_limit, options.stop);
  const Watch watch(deadline);
  const Network network(problem);
  if (options.hierarchy.scaling == "as-written")
    throw InputError("scaling",
                     "must be auto, since a network's constraints are not written to be at most 1");
  const bool eliminates = sos::asks_for(options, "elimination");
  if (eliminates && formulation != Formulation::p)
    throw InputError("with", "elimination needs the formulation p");
  const qcqp::Model model = formulate(network, formulation);
  qcqp::Request request{model, options, deadline, command};
  for (qcqp::Method& method : request.methods) {
    if (!eliminates || !method.name.ends_with("bsos")) continue;
    method.run = [&](qcqp::Context& context) {
      const qcqp::Elimination elimination = eliminate_equations(network);
      bound_by_bsos(context, &elimination);
    };
  }
  request.violation_of = [&](const qcqp::Point& x) {
    return std::max(network.evaluate(x).violation, network.quality_error(x));
  };
  qcqp::Point first_point;
  if (start != nullptr) {
    require_values("start.flows", start->flows, std::ssize(problem.arcs), "one for each arc");
    first_point = point_with(start->flows, network, formulation);
    request.start = &first_point;
  }
  qcqp::Result found = qcqp::run(request);
  std::vector<double> flows = std::move(found.solution.x);
  flows.resize(std::min(flows.size(), problem.arcs.size()));
  return {std::move(static_cast<Summary&>(found)), {std::move(flows)}};
} catch (const Overdue& overdue) {
  return {search::unbegun(overdue, Sense::min, options)};
}

}  // namespace

Result solve(const Problem& problem, const Options& options, Formulation formulation) {
  return run(problem, options, formulation, Command::solve);
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options,
                  Formulation formulation) {
  return run(problem, options, formulation, Command::solve, &start);
}

Result bound(const Problem& problem, const Options& options, Formulation formulation) {
  return run(problem, options, formulation, Command::bound);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const Network network(problem);
  require_values("solution.flows", solution.flows, std::ssize(problem.arcs), "one for each arc");
  return network.evaluate(solution.flows);
}

}  // namespace quadbound::pooling
