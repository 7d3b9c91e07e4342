// This file has location and transport as a two-stage model: z is `open` and then `capacity`.
//
// Every facility reaches every customer, so capacities are feasible exactly if their sum covers the
// largest total demand. Given that row, a unit that is missing anywhere could be shipped for at
// most the dearest route's cost. Units at that price change no value, and bounds the prices.

#include "engine/two_stage/planner.hpp"
#include "engine/worst_case/fields.hpp"
#include "kinds/location_transport/problem.hpp"
#include "linalg/fields.hpp"

namespace quadbound::location_transport {
namespace {

using two_stage::PlanModel;

/// It has the uncertainty set, and the demands' shocks.
worst_case::Model set_of(const Problem& problem) {
  using namespace worst_case;
  Model model{.shocks = shocks_field("shocks", problem.shocks, std::ssize(problem.demand),
                                     "a row for each of demand"),
              .ball = norm_field(problem.norm)};
  narrow_set(model, SetFields::of(problem), "shocks");
  return model;
}

/// It sums the positive demands. Only those that can change sign make it a search.
worst_case::Model total_demand(const Problem& problem) {
  worst_case::Model model = set_of(problem);
  model.balance_set();
  const Matrix shocks = std::move(model.shocks);
  const Index r = shocks.columns();
  model.shocks = Matrix(0, r);
  model.slope.resize(r);
  Vector doubtful;
  for (Index j = 0; j < shocks.rows(); ++j) {
    if (problem.demand[j] >= model.support(worst_case::opposite(shocks[j]))) {
      model.constant += problem.demand[j];
      add_multiple(model.slope, 1, shocks[j]);
    } else if (problem.demand[j] > -model.support(shocks[j])) {
      model.rows.add(model.variables(), -1);
      model.rows.end_row();
      model.cost.push_back(1);
      model.sides.push_back(-problem.demand[j]);
      for (const double shock : shocks[j]) doubtful.push_back(-shock);
    }
  }
  model.shocks = Matrix(model.variables(), r, std::move(doubtful));
  return model;
}

/// It returns a total that some u reaches, and that no u passes by more than a few parts in 10^8.
std::optional<double> largest_total_demand(const Problem& problem, const Resources& resources) {
  worst_case::Model model = total_demand(problem);
  if (model.variables() == 0)
    return model.constant + (model.is_polytope() ? dot(model.slope, model.farthest(model.slope))
                                                 : model.support(model.slope));
  model.balance();
  const Options options{.gap = 1e-8};
  worst_case::Findings findings(
      {resources, options, worst_case::Findings::units(infinity, 1 / model.value_scale)});
  run_method(worst_case::general_methods(Command::solve).front(), model, findings);
  if (!findings.bracket.is_closed()) return std::nullopt;
  double reached = model.constant + dot(model.slope, findings.worst);
  const Vector sides = sides_at(model, findings.worst);
  for (Index j = 0; j < model.variables(); ++j)
    reached += model.cost[j] * std::max(sides[j] / model.rows.value[j], 0.0);
  return reached / model.value_scale;
}

void add_first_stage(const Problem& problem, double total, PlanModel& model) {
  const Index m = std::ssize(problem.fixed_cost);
  LinearProgram& first = model.first;
  for (Index i = 0; i < m; ++i)
    model.integers.push_back(first.add_variable(0, 1, problem.fixed_cost[i]));
  for (Index i = 0; i < m; ++i) {
    // More than the total is of use only if capacity has a negative cost.
    const double most = std::min(problem.max_capacity[i],
                                 problem.capacity_cost[i] < 0 ? infinity : 1.000001 * total);
    first.rows.add(i, -most);
    first.rows.add(first.add_variable(0, most, problem.capacity_cost[i]), 1);
    first.end_row(-infinity, 0);
  }
  for (Index i = 0; i < m; ++i) first.rows.add(m + i, -1);
  const double rounding =
      static_cast<double>(problem.demand.size() + problem.shocks.shape()[1] + 8) * 4 * epsilon;
  first.end_row(-infinity, -total * (1 - rounding));
}

/// The variables are the routes, each facility's extra capacity, and each customer's unmet demand.
void add_second_stage(const Problem& problem, PlanModel& model) {
  const Index m = std::ssize(problem.fixed_cost);
  const Index n = std::ssize(problem.demand);
  worst_case::Model& second = model.second = set_of(problem);
  const Matrix shocks = std::exchange(second.shocks, Matrix(m + n, second.factors()));
  second.cost = problem.transport_cost.to_dense();
  second.sides.resize(m);
  second.cost.resize(m * n + m + n, largest_size(second.cost));
  model.gates.resize(second.cost.size());
  for (Index i = 0; i < m; ++i) {
    for (Index j = 0; j < n; ++j) second.rows.add(i * n + j, 1);
    second.rows.add(m * n + i, -1);
    second.rows.end_row();
    model.links.add(m + i, -1);
    model.links.end_row();
  }
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < m; ++i) {
      second.rows.add(i * n + j, -1);
      model.gates[i * n + j] = {m + j, i};
    }
    second.rows.add(m * n + m + j, -1);
    model.gates[m * n + m + j] = {m + j};
    second.rows.end_row();
    model.links.end_row();
    second.sides.push_back(-problem.demand[j]);
    add_multiple(second.shocks[m + j], -1, shocks[j]);
  }
}

PlanModel formulate(const Problem& problem, double total) {
  PlanModel model;
  add_first_stage(problem, total, model);
  add_second_stage(problem, model);
  return model;
}

Vector decisions_of(const Problem& problem, const Solution& solution, const std::string& place) {
  const Index m = std::ssize(problem.fixed_cost);
  require_values(place + ".open", solution.open, m, "one for each facility");
  require_values(place + ".capacity", solution.capacity, m, "one for each facility");
  Vector z = solution.open;
  z.insert(z.end(), solution.capacity.begin(), solution.capacity.end());
  return z;
}

Result locate(const Problem& problem, const Call& call, const Solution* start = nullptr) {
  return Scaffold::solve<Result>(
      call, two_stage::outline(), [&](Scaffold& scaffold, Result& result) {
        validate(problem);
        const Vector first_plan =
            start != nullptr ? decisions_of(problem, *start, "start") : Vector();
        const std::optional<double> total = largest_total_demand(problem, scaffold.resources());
        if (!total) return scaffold.report(scaffold.context({}), std::nullopt);
        const auto [z, u, is_worst_case] =
            plan(scaffold, call, formulate(problem, *total), first_plan);
        const auto middle = z.begin() + std::ssize(z) / 2;
        result.solution = {{z.begin(), middle}, {middle, z.end()}, u, is_worst_case};
        result.details["largest_total_demand"] = {*total};
      });
}

}  // namespace

void validate(const Problem& problem) {
  using namespace worst_case;
  const Index m = count_of("fixed_cost", problem.fixed_cost);
  const Index n = count_of("demand", problem.demand);
  require_values("capacity_cost", problem.capacity_cost, m, "one for each of fixed_cost");
  require_values("max_capacity", problem.max_capacity, m, "one for each of fixed_cost");
  require_nonnegative("max_capacity", Array::view({m}, problem.max_capacity));
  dense_field("transport_cost", problem.transport_cost, m, n,
              "a row for each of fixed_cost, a column for each of demand");
  require_nonnegative("transport_cost", problem.transport_cost);
  set_of(problem);
}

Result solve(const Problem& problem, const Options& options) {
  return locate(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return locate(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return locate(problem, {options, Command::bound});
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  return evaluate_against(problem, solution, std::nullopt);
}

Evaluation evaluate_against(const Problem& problem, const Solution& solution,
                            std::optional<double> ceiling) {
  validate(problem);
  const Index m = std::ssize(problem.fixed_cost);
  const Vector z = decisions_of(problem, solution, "solution");
  require_values("solution.u", solution.u, problem.shocks.shape()[1],
                 "one for each column of shocks");
  const std::optional<double> total = largest_total_demand(problem, HostResources().resources);
  if (!total) return {NAN, infinity};

  const PlanModel model = formulate(problem, *total);
  PlanModel limits = model;
  for (Index i = 0; i < m; ++i) {  // The limits count as given, since a plan may be wasteful.
    limits.first.upper[m + i] = problem.max_capacity[i];
    limits.first.rows.value[2 * i] = -problem.max_capacity[i];
  }
  return evaluate_plan(model, limits, {z, solution.u, solution.is_worst_case}, ceiling);
}

}  // namespace quadbound::location_transport
