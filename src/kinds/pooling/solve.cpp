#include "engine/global/solve.hpp"

#include "engine/global/sos/relaxation.hpp"
#include "kinds/pooling/network.hpp"
#include "linalg/fields.hpp"

namespace quadbound::pooling {
namespace {

void blend(Scaffold& scaffold, const Problem& problem, const Call& call, Formulation formulation,
           const Solution* start, Result& result) {
  const Options& options = call.options;
  const Network network(problem);
  if (options.hierarchy.scaling == "as-written")
    throw InputError("scaling",
                     "must be auto, since a network's constraints are not written to be at most 1");
  const bool eliminates = sos::asks_for(options, "elimination");
  if (eliminates && formulation != Formulation::p)
    throw InputError("with", "elimination needs the formulation p");
  if (eliminates && network.has_arcs_between_pools())
    throw InputError("with", "elimination needs a network with no arc between two pools");
  const qcqp::Model model = formulate(network, formulation);
  qcqp::Request request{
      model, method_named(options.method, qcqp::general_methods(call.command), call.command)};
  if (eliminates && options.method.ends_with("bsos")) {
    request.method.run = [&](qcqp::Context& context) {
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
  Vector& flows = result.solution.flows = qcqp::solve_model(scaffold, options, request);
  flows.resize(std::min(flows.size(), problem.arcs.size()));
}

Result run(const Problem& problem, const Call& call, Formulation formulation,
           const Solution* start = nullptr) {
  return Scaffold::solve<Result>(call,
                                 qcqp::outline_of(Sense::min, qcqp::general_methods(call.command)),
                                 [&](Scaffold& scaffold, Result& result) {
                                   blend(scaffold, problem, call, formulation, start, result);
                                 });
}

}  // namespace

Result solve(const Problem& problem, const Options& options, Formulation formulation) {
  return run(problem, {options}, formulation);
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options,
                  Formulation formulation) {
  return run(problem, {options}, formulation, &start);
}

Result bound(const Problem& problem, const Options& options, Formulation formulation) {
  return run(problem, {options, Command::bound}, formulation);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const Network network(problem);
  require_values("solution.flows", solution.flows, std::ssize(problem.arcs), "one for each arc");
  return network.evaluate(solution.flows);
}

}  // namespace quadbound::pooling
