#include "support/stochastics.hpp"

#include <numeric>

#include <catch2/catch.hpp>

#include "engine/global/problem_arrays.hpp"
#include "support/draws.hpp"

namespace quadbound::test {
namespace {

using stochastic::Change, stochastic::Entry;

constexpr Index stage_size = 2;  // Each stage has so many variables, and so many rows.

void apply_change(const Change& change, Index node, qcqp::Model& model) {
  const auto listed = std::ranges::find(change.nodes, node);
  if (!change.nodes.empty() && listed == change.nodes.end()) return;
  const double value =
      change.offset +
      change.factor * change.values[change.nodes.empty() ? node : listed - change.nodes.begin()];
  qcqp::Quadratic& function = change.row < 0 ? model.objective : model.rows[change.row].function;
  if (change.entry == Entry::constant) {
    function.constant = value;
  } else if (change.entry == Entry::upper) {
    model.box[change.variable].upper = value;
  } else if (change.entry == Entry::row_upper) {
    model.rows[change.row].sides.upper = value;
  } else if (change.partner >= 0) {
    std::erase_if(function.products, [&](const qcqp::Product& term) {
      return term.first == change.variable && term.second == change.partner;
    });
    function.products.push_back({change.variable, change.partner, value});
  } else {
    std::erase_if(function.linear,
                  [&](qcqp::Term term) { return term.variable == change.variable; });
    function.linear.push_back({change.variable, value});
  }
}

qcqp::Model random_core(Draws& draw, Index stages, Recourse recourse) {
  qcqp::Model core{draw.size(0, 2) == 0 ? Sense::max : Sense::min};
  const double sign = core.sense == Sense::min ? 1 : -1;
  const auto number = [&](double least, double most) { return draw.vector(1, least, most)[0]; };
  for (Index j = 0; j < stages * stage_size; ++j) {
    // A variable without an upper bound is dear, so that the problem is bounded.
    const bool is_open = recourse != Recourse::nonconvex && draw.size(0, 3) == 0;
    core.add_variable({number(-2, 0), is_open ? infinity : number(2, 5)}, "v" + std::to_string(j));
    core.objective.linear.push_back({j, sign * (is_open ? 40 : number(-4, 4))});
    core.is_integer[j] = !is_open && draw.size(0, recourse == Recourse::integer ? 1 : 9) == 0 &&
                         (j < stage_size || recourse == Recourse::integer);
    if (recourse == Recourse::convex)
      core.objective.products.push_back({j, j, sign * number(0, 2)});
  }
  for (Index i = 0; i < stages * stage_size; ++i) {
    const Index seen = (i / stage_size + 1) * stage_size;
    qcqp::Quadratic function;
    for (Index j = 0; j < seen; ++j) function.linear.push_back({j, number(-3, 3)});
    if (recourse == Recourse::nonconvex && i >= stage_size && draw.size(0, 1) == 0)
      function.products.push_back({draw.size(0, seen - 1), seen - 1, number(-1, 1)});
    const double side = number(0, 6);
    core.add_row(function, {draw.size(0, 3) == 0 ? side - number(0, 8) : -infinity, side});
  }
  if (recourse == Recourse::nonconvex)
    core.objective.products.push_back({draw.size(0, stage_size), stage_size + 1, number(-2, 2)});
  return core;
}

std::vector<Change> random_changes(Draws& draw, const qcqp::Model& core, Index stage, Index nodes) {
  const Index own = stage * stage_size;
  const Index later = draw.size(own, core.variables() - 1);
  std::vector<Change> changes{
      {Entry::row_upper, later, -1, -1, draw.vector(nodes, 0, 6)},
      {Entry::coefficient, own, draw.size(0, own - 1), -1, draw.vector(nodes, -3, 3)},
      {Entry::coefficient, own + 1, own, -1, draw.vector(nodes, -3, 3)},
      {Entry::constant, -1, -1, -1, draw.vector(1, -9, 9), {nodes - 1}}};
  if (const Index j = draw.size(0, core.variables() - 1); core.box[j].is_finite())
    changes.push_back({Entry::cost, -1, j, -1, draw.vector(nodes, -2, 2), {}, 2, 0.5});
  if (core.box[own].is_finite())
    changes.push_back({Entry::upper, -1, own, -1, draw.vector(nodes, 1, 5)});
  std::erase_if(changes, [&](const Change& /*change*/) { return draw.size(0, 2) == 0; });
  return changes;
}

}  // namespace

stochastic::Problem tiny_stochastic(int seed, Recourse recourse) {
  Draws draw(seed);
  const Index stages = draw.size(0, 3) == 0 ? 3 : 2;
  const qcqp::Model core = random_core(draw, stages, recourse);
  stochastic::Problem problem{qcqp::to_problem(core), {{{0, 1}}}};
  for (Index d = 1, above = 1; d < stages; ++d) {
    const Index nodes = d == 1 ? draw.size(2, stages == 2 ? 4 : 2) : above + 1;
    stochastic::Stage stage{{d * stage_size, d * stage_size + 1},
                            random_changes(draw, core, d, nodes)};
    for (Index k = 0; k < nodes; ++k) stage.parent.push_back((k + 1) % above);
    if (d == 1) {
      stage.probabilities = draw.vector(nodes, 1, 4);
      const double sum = std::reduce(stage.probabilities.begin(), stage.probabilities.end());
      for (double& probability : stage.probabilities) probability /= sum;
    }
    problem.stages.push_back(stage);
    above = nodes;
  }
  if (draw.size(0, 3) == 0 && recourse != Recourse::convex) problem.cvar = {0.5, 0.6};
  return problem;
}

double optimum_of_equivalent(const stochastic::Problem& problem) {
  const qcqp::Model core = qcqp::validate(problem.core);
  const double sign = core.sense == Sense::min ? 1 : -1;
  const Index stages = std::ssize(problem.stages);
  qcqp::Model whole{core.sense};
  const Index threshold = whole.add_variable({-1e4, 1e4}, "threshold");
  whole.objective.linear.push_back({threshold, problem.cvar.weight});

  // Each node adds its own variables and rows, and each leaf the whole path's cost.
  const auto visit = [&](const auto& self, Index d, Index node, qcqp::Model seen,
                         std::vector<Index> columns, double probability) -> void {
    for (const Change& change : problem.stages[d].changes) apply_change(change, node, seen);
    for (Index j = d * stage_size; j < (d + 1) * stage_size; ++j) {
      columns.push_back(whole.add_variable(seen.box[j], std::to_string(whole.variables())));
      whole.is_integer.back() = core.is_integer[j];
    }
    const auto moved = [&](qcqp::Quadratic function) {
      for (qcqp::Term& term : function.linear) term.variable = columns[term.variable];
      for (qcqp::Product& term : function.products)
        term = {columns[term.first], columns[term.second], term.coefficient};
      return function;
    };
    for (Index i = d * stage_size; i < (d + 1) * stage_size; ++i)
      whole.add_row(moved(seen.rows[i].function), seen.rows[i].sides);
    if (d + 1 == stages) {
      qcqp::Quadratic cost = moved(seen.objective);
      whole.objective.add(probability * (1 - problem.cvar.weight), cost);
      if (problem.cvar.weight == 0) return;
      const Index excess = whole.add_variable({0, infinity}, std::to_string(whole.variables()));
      whole.objective.linear.push_back(
          {excess, sign * probability * problem.cvar.weight / (1 - problem.cvar.level)});
      cost.linear.push_back({threshold, -1});
      cost.rescale(sign);
      cost.linear.push_back({excess, -1});
      return whole.add_row(cost, {-infinity, 0});
    }
    const stochastic::Stage& next = problem.stages[d + 1];
    const auto children = static_cast<double>(std::ranges::count(next.parent, node));
    for (Index k = 0; k < std::ssize(next.parent); ++k) {
      if (next.parent[k] == node)
        self(self, d + 1, k, seen, columns,
             d == 0 ? next.probabilities[k] : probability / children);
    }
  };
  visit(visit, 0, 0, core, {}, 1);
  whole.objective.tidy();
  const qcqp::Result result =
      solve(qcqp::to_problem(whole), {.gap = 1e-7, .abs_gap = 1e-7, .threads = 1});
  if (result.status == Status::infeasible) return sign * infinity;
  REQUIRE(result.status == Status::optimal);
  return *result.objective;
}

stochastic::Problem curved_recourse(int seed, Index scenarios) {
  Draws draw(seed);
  const Index first = draw.size(1, 2);
  const Index n = first + draw.size(2, 7);
  const Index rows = draw.size(1, 5);
  const bool is_separable = seed % 3 == 0;
  const auto number = [&](double least, double most) { return draw.vector(1, least, most)[0]; };
  qcqp::Model core;
  for (Index j = 0; j < n; ++j) {
    const bool is_free = is_separable && j >= first && draw.size(0, 2) == 0;
    core.add_variable(
        is_free ? qcqp::Interval{-infinity, infinity} : qcqp::Interval{number(-2, 0), number(1, 4)},
        "v" + std::to_string(j));
    core.objective.linear.push_back({j, number(-6, 6)});
    if (is_separable) core.objective.products.push_back({j, j, number(is_free ? 1 : 0, 2)});
  }
  for (Index square = is_separable ? 0 : draw.size(1, n + 1); square > 0; --square) {
    const Vector root = draw.vector(n, -2, 2);
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i <= j; ++i)
        core.objective.products.push_back({i, j, (i < j ? 2 : 1) * root[i] * root[j]});
    }
  }
  stochastic::Problem problem{{}, {{}, {}}};
  std::vector<Change>& changes = problem.stages[1].changes;
  for (Index i = 0; i < rows; ++i) {
    qcqp::Quadratic function;
    for (Index j = 0; j < n; ++j) function.linear.push_back({j, number(-2, 2)});
    const bool is_equation = draw.size(0, 2) == 0;
    for (Index side = 0; side < (is_equation ? 2 : 1); ++side) {
      const Index excess = core.add_variable({0, infinity}, "e" + std::to_string(2 * i + side));
      function.linear.push_back({excess, side == 0 ? -1.0 : 1.0});
      core.objective.linear.push_back({excess, number(2, 9)});
    }
    core.add_row(function, {is_equation ? 0 : -infinity, 0});
    changes.push_back({Entry::side, i, -1, -1, draw.vector(scenarios, -4, 4)});
  }
  changes.push_back({Entry::cost, -1, n - 1, -1, draw.vector(scenarios, -6, 6)});
  changes.push_back({Entry::coefficient, 0, seed % n, -1, draw.vector(scenarios, -2, 2)});
  core.objective.tidy();
  problem.core = qcqp::to_problem(core);
  for (Index j = 0; j < first; ++j) problem.stages[0].variables.push_back(j);
  return problem;
}

stochastic::Problem newsvendor(Index goods) {
  qcqp::Model core;
  stochastic::Problem problem{{}, {{}, {}}};
  for (Index j = 0; j < goods; ++j) {
    const Index stock = core.add_variable({0, infinity}, "stock" + std::to_string(j));
    const Index sales = core.add_variable({0, 0}, "sales" + std::to_string(j));
    core.objective.linear.insert(core.objective.linear.end(), {{stock, 1}, {sales, -3}});
    core.add_row({{{stock, -1}, {sales, 1}}}, {-infinity, 0});
    problem.stages[0].variables.push_back(stock);
    problem.stages[1].blocks.push_back(
        {{{Entry::upper, -1, sales}}, {}, stochastic::Block::Distribution::uniform, {0, 90}});
  }
  problem.core = qcqp::to_problem(core);
  return problem;
}

}  // namespace quadbound::test
