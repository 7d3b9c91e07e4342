#include "engine/global/solve.hpp"

#include "engine/proof/point.hpp"
#include "kinds/deleveraging/formulation.hpp"
#include "kinds/deleveraging/lagrangian.hpp"
#include "linalg/fields.hpp"

namespace quadbound::deleveraging {
namespace {

using qcqp::Branching;
using qcqp::Context;

void cut_plane(Context& context) {
  search_separably(context, Branching::forbidden);
  // With cross impact, the bound is best near the point where it is taken, and now we have one.
  if (has_cross_impact(context.presolved.original()))
    search_separably(context, Branching::forbidden);
}

std::vector<qcqp::Method> methods_for(const qcqp::Model& model, Command command) {
  std::vector<qcqp::Method> methods = qcqp::general_methods(command);
  const bool is_separable = !has_cross_impact(model);
  methods[0].run = [=, general = methods[0].run](Context& context) {
    const bool searches = is_separable && command == Command::solve;
    searches ? search_separably(context, Branching::allowed) : cut_plane(context);
    // One huge impact can hide the other assets from the Lagrangian bound.
    const Options& options = context.options;
    const bool has_stalled = searches && !options.node_limit && !options.iteration_limit &&
                             context.bracket.shortages() == 0;
    if ((!is_separable || has_stalled) && !context.is_over()) general(context);
  };
  for (qcqp::Method& method : methods) {
    if (method.name != "sco" && method.name != "scobb") continue;
    method.run = [general = method.run](Context& context) {  // This is the paper's start.
      cut_plane(context);
      general(context);
    };
  }
  methods.push_back({"cut-plane", cut_plane});
  return methods;
}

qcqp::Point trades_of(const Problem& problem, const Solution& solution, const std::string& place) {
  const Index m = std::ssize(problem.holdings);
  require_values(place + ".y1", solution.y1, m, "one for each asset");
  require_values(place + ".y2", solution.y2, m, "one for each asset");
  qcqp::Point y = solution.y1;
  y.insert(y.end(), solution.y2.begin(), solution.y2.end());
  return y;
}

void trade(Scaffold& scaffold, const Problem& problem, const Call& call, Goal goal,
           const Solution* start, Result& result) {
  validate(problem);
  const qcqp::Model model = formulate(problem, goal, scaffold.deadline());
  const qcqp::Point trades = start != nullptr ? trades_of(problem, *start, "start") : qcqp::Point();
  const qcqp::Point y = qcqp::solve_model(
      scaffold, call.options,
      {model, method_named(call.options.method, methods_for(model, call.command), call.command),
       start != nullptr ? &trades : nullptr});
  if (!result.objective) return;

  const auto second = y.begin() + std::ssize(problem.holdings);
  result.solution = {{y.begin(), second}, {second, y.end()}};
  if (goal == Goal::largest_shock) result.solution.shock = result.objective;
  const double shock = result.solution.shock.value_or(problem.shock);
  const Accounts accounts(problem);
  result.details["equity"] = {accounts.equity[0](y), accounts.equity[1](y) - shock};
  result.details["liabilities"] = {accounts.liabilities[0](y), accounts.liabilities[1](y) + shock};
}

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr,
           Goal goal = Goal::expected_equity) {
  return Scaffold::solve<Result>(call, qcqp::outline_of(Sense::max, methods_for({}, call.command)),
                                 [&](Scaffold& scaffold, Result& result) {
                                   trade(scaffold, problem, call, goal, start, result);
                                 });
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return run(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, {options, Command::bound});
}

Result largest_shock(const Problem& problem, const Options& options) {
  return run(problem, {options}, nullptr, Goal::largest_shock);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  validate(problem);
  const qcqp::Point y = trades_of(problem, solution, "solution");
  Evaluation found = proof::evaluate(
      formulate(problem, solution.shock ? Goal::largest_shock : Goal::expected_equity), y);
  if (solution.shock) {
    found.violation = std::max(
        found.violation, qcqp::relative_violation(*solution.shock, {-infinity, found.objective}));
  }
  return found;
}

MethodNames method_names() {
  return names_of_methods(methods_for({}, Command::solve));
}

}  // namespace quadbound::deleveraging
