#include "kinds/mean_risk/model.hpp"

#include <numeric>

#include <fmt/format.h>

#include "core/random.hpp"
#include "engine/convex/simplex/balancing.hpp"
#include "engine/proof/objective_scale.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/fields.hpp"

namespace quadbound::mean_risk {
namespace {

Vector limits_field(const char* place, const Vector& given, Index n, double otherwise) {
  if (given.size() > 1 && std::ssize(given) != n) {
    throw InputError(place,
                     fmt::format("has {} entries, but there are {} variables", given.size(), n));
  }
  for (std::size_t j = 0; j < given.size(); ++j) {
    if (std::abs(given[j]) < 1e15) continue;
    throw InputError(
        given.size() > 1 ? fmt::format("{}[{}]", place, j) : place,
        "leaves a variable unbounded, but every bound must be a number below 1e15 in size");
  }
  return given.size() > 1 ? given : Vector(n, given.empty() ? otherwise : given[0]);
}

std::vector<Cut> equations_field(const Problem& problem, Index n) {
  if (problem.Aeq.empty() && problem.beq.empty()) return {};
  const SparseRows rows = sparse_field("Aeq", problem.Aeq, count_of("beq", problem.beq), n,
                                       "a row for each of beq, a column for each of c");
  std::vector<Cut> equations(rows.count());
  for (Index i = 0; i < rows.count(); ++i) {
    equations[i] = {{rows.column.begin() + rows.start[i], rows.column.begin() + rows.start[i + 1]},
                    {rows.value.begin() + rows.start[i], rows.value.begin() + rows.start[i + 1]},
                    problem.beq[i]};
  }
  return equations;
}

Array with_specific_variances(const Problem& problem, Index n) {
  const Vector& variances = problem.specific_variances;
  if (variances.empty()) return problem.Q;
  if (!problem.Q.empty())
    throw InputError("specific_variances",
                     "stands for a diagonal Q, so only one of them may be given");
  require_values("specific_variances", variances, n, "one for each of c");
  std::vector<Index> diagonal;
  for (Index j = 0; j < n; ++j) {
    if (variances[j] < 0) throw InputError(fmt::format("specific_variances[{}]", j), "is negative");
    diagonal.insert(diagonal.end(), {j, j});
  }
  return Array::sparse({n, n}, diagonal, variances);
}

}  // namespace

Model::Model(const Problem& given, int threads, const Deadline& deadline)
    : problem(given), cost(given.c), beta(given.beta) {
  const Index n = count_of("c", cost);
  if (!(beta >= 0 && beta <= largest_allowed)) {
    throw InputError("beta", fmt::format("is {}, but must be a finite number of at least 0", beta));
  }
  limits.lower = limits_field("lower", problem.lower, n, 0);
  limits.upper = limits_field("upper", problem.upper, n, 1);
  integers.resize(n);
  std::iota(integers.begin(), integers.end(), 0);
  if (problem.integer) integers = integer_field(*problem.integer, n, "x");
  for (const Index j : integers) {
    limits.lower[j] = std::ceil(limits.lower[j] - 1e-9);
    limits.upper[j] = std::floor(limits.upper[j] + 1e-9);
  }
  double largest = 0;
  if (!problem.A.empty() || !problem.b.empty()) {
    const char* const meaning = "a row for each of b, a column for each of c";
    require_shape("A", problem.A, {count_of("b", problem.b), n}, meaning);
    largest = largest_entry("A", problem.A, threads);
    if (problem.A.is_sparse())
      sparse_rows = sparse_field("A", problem.A, std::ssize(problem.b), n, meaning);
  }
  given_equations = equations_field(problem, n);
  largest = std::max(largest, largest_size(problem.Aeq.values()));
  const double reach = std::max({largest_size(limits.lower), largest_size(limits.upper), 1.0});
  const bool is_mixed = !integers.empty() && std::ssize(integers) < n;
  needs_exact_rows = largest > 0 && (is_mixed || reach > 1e3 || largest * reach > 1e6);
  if (problem.graph) {
    if (!problem.lower.empty() || !problem.upper.empty() || problem.integer) {
      throw InputError("graph",
                       "makes every variable 0 or 1, so lower, upper and integer must be left out");
    }
    graph.emplace(*problem.graph, n);
    for (Cut& equation : graph->equations()) given_equations.push_back(std::move(equation));
    for (Index e = 0; e < n; ++e) limits.upper[e] = graph->is_usable(e) ? 1 : 0;
  }
  risk = Risk(with_specific_variances(problem, n), n, deadline);
  risk.add_factors(problem.loadings, problem.factor_covariance, deadline);
  scales.assign(n, 1);
}

double Model::accurate_value_at(Values x) const {
  AccurateSum value;
  value.add_products(cost, x);
  value.add_product(beta, risk.accurate_deviation_of(x));
  return value.value();
}

double Model::objective_scale() const {
  proof::LeastChange least;
  for (Index j = 0; j < variables(); ++j) {
    least.add(std::max(std::abs(cost[j]), beta * risk.deviations()[j]) *
              proof::modest_length(limits.width(j) * scales[j], scales[j]) / scales[j]);
  }
  return least.value() / value_scale;
}

bool Model::is_binary() const {
  return std::ssize(integers) == variables() && std::ranges::min(limits.lower) >= 0 &&
         std::ranges::max(limits.upper) <= 1;
}

std::vector<Index> Model::open_variables() const {
  std::vector<Index> open;
  for (Index j = 0; j < variables(); ++j) {
    if (limits.width(j) > 0) open.push_back(j);
  }
  return open;
}

double Model::most_deviation() const {
  double most = 0;
  for (Index j = 0; j < variables(); ++j)
    most += risk.deviations()[j] * std::max(std::abs(limits.lower[j]), std::abs(limits.upper[j]));
  return 1.001 * most;
}

quadratic::Model Model::constraints() const {
  quadratic::Model model;
  for (Index j = 0; j < variables(); ++j) {
    model.add_variable({limits.lower[j] * scales[j], limits.upper[j] * scales[j]},
                       fmt::format("x{}", j));
  }
  for (const Index j : integers) model.is_integer[j] = true;
  for (Index i = 0; i < std::ssize(problem.b); ++i) {
    quadratic::Quadratic row;
    for_each_in_row(i, [&](Index j, double value) { row.linear.push_back({j, value}); });
    model.add_row(std::move(row), {-infinity, problem.b[i]});
  }
  for (const Cut& equation : given_equations)
    model.add_row(function_of(equation), {equation.side, equation.side});
  return model;
}

quadratic::Quadratic function_of(const Cut& cut) {
  quadratic::Quadratic function;
  for (std::size_t k = 0; k < cut.indices.size(); ++k)
    function.linear.push_back({cut.indices[k], cut.coefficients[k]});
  function.tidy();
  return function;
}

void Model::scale() {
  const Index n = variables();
  if (beta == 0) risk = Risk({}, n);
  Vector reaches(n);
  Vector sizes(n);
  // Each is a unit's effect on the objective, or the whole range's if that is less.
  Vector effects;
  for (Index j = 0; j < n; ++j) {
    reaches[j] = std::max(std::abs(limits.lower[j]), std::abs(limits.upper[j]));
    sizes[j] = std::max(std::abs(cost[j]), beta * risk.deviations()[j]);
    if (sizes[j] * reaches[j] > 0) effects.push_back(sizes[j] * std::min(reaches[j], 1.0));
  }
  std::ranges::sort(effects);
  const double typical = effects.empty() ? 1 : effects[effects.size() / 2];

  // A wide range may be mere slack, so it counts only as far as the objective bears it out.
  for (Index j = 0; j < n; ++j) {
    const double wide = std::max(sizes[j] > 0 ? typical / sizes[j] : 1e3, 1.0);
    scales[j] = 1 / lp::balancing_factor(std::clamp(reaches[j], 1e-30, wide));
  }
  for (const Index j : integers) scales[j] = reaches[j] > 0 ? 1 : scales[j];
  value_scale = lp::balancing_factor(typical);
  const auto is_whole = [](double value) { return value == std::round(value); };
  if (risk.is_zero() && std::ssize(integers) == n && std::ranges::all_of(cost, is_whole))
    granularity = value_scale;

  Vector risk_scales = scales;
  const double beta_scale = lp::balancing_factor(beta);
  for (Index j = 0; j < n; ++j) {
    cost[j] *= scales[j] * value_scale;
    risk_scales[j] *= value_scale / beta_scale;
    limits.lower[j] /= scales[j];
    limits.upper[j] /= scales[j];
  }
  beta *= beta_scale;
  const bool is_huge = std::max(largest_size(limits.lower), largest_size(limits.upper)) > 1e3;
  working_beta = is_huge ? beta * (1 - 3e-8) : beta;
  risk.scale(risk_scales);
  for (const Cut& equation : given_equations) equations.push_back(make_row(equation, true));
  perturbed_cost = cost;
  Random random(1);
  for (Index j = 0; j < n; ++j)
    perturbed_cost[j] += random.between(1e-10, 2e-10) / std::max(limits.width(j), 1.0);
}

Vector Model::to_user(Values x) const {
  Vector user = scales;
  for (Index j = 0; j < variables(); ++j) user[j] *= x[j];
  return user;
}

RowRef Model::make_row(const Cut& cut, bool is_equation) const {
  SparseRows sorted;
  for (std::size_t k = 0; k < cut.indices.size(); ++k)
    sorted.add(cut.indices[k], cut.coefficients[k] * scales[cut.indices[k]]);
  sorted.end_row();
  const double length = std::sqrt(dot(sorted.value, sorted.value));
  const double factor = lp::balancing_factor(length);
  for (double& value : sorted.value) value *= factor;
  return std::make_shared<Row>(Row{std::move(sorted.column), std::move(sorted.value),
                                   factor * cut.side, weight_of(length, cut.side) / factor,
                                   is_equation});
}

void check_cut(const Cut& cut, Index n) {
  require_values("oracle: coefficients", cut.coefficients, std::ssize(cut.indices),
                 "one for each index");
  if (!std::isfinite(cut.side)) throw InputError("oracle: side", "must be a finite number");
  for (const Index j : cut.indices) {
    if (j < 0 || j >= n)
      throw InputError("oracle: indices", fmt::format("has {}, but x has {} entries", j, n));
  }
}

}  // namespace quadbound::mean_risk
