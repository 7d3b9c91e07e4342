// Planted problems of the kinds that cannot hold a general program.

#include <bit>

#include "support/draws.hpp"
#include "support/planted.hpp"

namespace quadbound::test {
namespace {

Vector scaled_by_ten(Vector values, int exponent) {
  for (double& value : values) value = times_ten_to(value, exponent);
  return values;
}

/// Adds so many eighths to some of the entries from `first` on.
Vector eighths(Dice& dice, Vector weights, Index first, double left) {
  for (; left > 0; --left) ++weights[first + dice.index(std::ssize(weights) - first)];
  return weights;
}

/// On the simplex, its form is `level` at the weights and no less elsewhere.
Matrix least_at(Dice& dice, const Vector& weights, double level) {
  const Index n = std::ssize(weights);
  Matrix form(n, n, Vector(n * n, level));
  Vector line(n);
  for (double& entry : line) entry = dice.whole(-2, 2);
  const double mean = dot(line, weights);
  const double penalty = dice.chance(0.2) ? dice.power(4, 10) : 1;
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      form[i][j] += (8 * line[i] - mean) * (8 * line[j] - mean);
      if (weights[i] * weights[j] == 0)
        form[i][j] += dice.whole(0, 90) * (dice.chance(0.2) ? penalty : 1);
    }
  }
  return form;
}

}  // namespace

Planted planted_tree(Dice& dice) {
  const Index n1 = 1 + dice.index(3);
  const Index n2 = 1 + dice.index(3);
  const Index scenarios = Index{1} << dice.index(3);
  const double first_mass = dice.whole(0, 8);
  Vector weights = eighths(dice, Vector(n1), 0, first_mass);
  weights.resize(n1 + n2);
  const double level = dice.chance(0.2) ? 0 : dice.whole(-50, 50) * dice.power(0, 3);
  Vector a(n1 * n1);
  Vector b;
  Vector c;
  for (Index s = 0; s < scenarios; ++s) {
    const Matrix form = least_at(dice, eighths(dice, weights, n1, 8 - first_mass), level);
    for (Index i = 0; i < n1 + n2; ++i) {
      for (Index j = 0; j < n1 + n2; ++j) {
        if (i >= n1) (j < n1 ? b : c).push_back((form[i][j] + form[j][i]) / 2);
        if (i < n1 && j < n1) a[i * n1 + j] += form[i][j] / static_cast<double>(scenarios);
      }
    }
  }
  // Where penalties are all that there is, they are the problem's unit.
  double least = infinity;
  for (const Vector* block : {&a, &b, &c}) {
    for (const double entry : *block) least = entry != 0 ? std::min(least, std::abs(entry)) : least;
  }
  const double unit = level == 0 && least >= 1e4 && least < infinity ? least / 90 : 1;
  const int exponent = dice.exponent();
  return {stqp::Problem{.A = {{n1, n1}, scaled_by_ten(a, exponent)},
                        .stages = {{{{scenarios, n2, n1}, scaled_by_ten(b, exponent)},
                                    {{scenarios, n2, n2}, scaled_by_ten(c, exponent)}}}},
          Status::optimal, times_ten_to(level, exponent), times_ten_to(unit, exponent)};
}

/// The limit asks for just so much of the first asset to be sold. Selling others raises leverage.
Planted planted_trades(Dice& dice) {
  const Index m = 1 + dice.index(3);
  const double sold = dice.whole(1, 20);
  Vector holdings(m, 100);
  Vector prices(m, 1e4);
  Vector temporary(m, 2);
  Vector permanent(m, 1);
  for (Index i = 1; i < m; ++i) temporary[i] = permanent[i] = 100 * dice.power(0, 6);
  const double debt = 8e5 * static_cast<double>(m);
  const double equity = 2e5 * static_cast<double>(m) - 100 * sold - 1.5 * sold * sold;
  const double limit = (debt - 1e4 * sold + 2.5 * sold * sold) / equity;
  const int money = dice.exponent();
  for (Index i = 0; i < m; ++i) {
    const int shares = dice.exponent();
    holdings[i] = times_ten_to(holdings[i], shares);
    prices[i] = times_ten_to(prices[i], money - shares);
    temporary[i] = times_ten_to(temporary[i], money - 2 * shares);
    permanent[i] = times_ten_to(permanent[i], money - 2 * shares);
  }
  const bool is_ruined = dice.chance(0.25);
  return {deleveraging::Problem{.holdings = holdings,
                                .prices = prices,
                                .temporary_impact = {{m}, temporary},
                                .permanent_impact = {{m}, permanent},
                                .liabilities = times_ten_to(debt, money),
                                .max_leverage = {limit, limit},
                                .shock = is_ruined ? times_ten_to(debt, money) : 0,
                                .shock_probability = 0},
          is_ruined ? Status::infeasible : Status::optimal, times_ten_to(equity, money),
          times_ten_to(1, money)};
}

/// Haverly's three networks (1978), whose optima are known.
Planted planted_blend(Dice& dice) {
  const Index variant = dice.index(3);
  const int flow = dice.exponent();
  const int money = dice.exponent();
  const int grade = dice.exponent();
  const double offset = dice.chance(0.5) ? 0 : dice.power(0, 4);
  const auto quality = [&](double sulphur) {
    return Vector{times_ten_to(sulphur + offset, grade)};
  };
  const auto price = [&](double amount) { return times_ten_to(amount, money - flow); };
  const double supply = dice.chance(0.5) ? infinity : times_ten_to(1e9, flow);
  pooling::Problem problem{
      {{"A", quality(3), 0, supply}, {"B", quality(1), 0, supply}, {"C", quality(2), 0, supply}},
      {{"pool", supply}},
      {{"X", 0, times_ten_to(variant == 1 ? 600 : 100, flow), {}, quality(2.5)},
       {"Y", 0, times_ten_to(200, flow), {}, quality(1.5)}},
      {{"A", "pool", price(6)},
       {"B", "pool", price(variant == 2 ? 13 : 16)},
       {"pool", "X", price(-9)},
       {"pool", "Y", price(-15)},
       {"C", "X", price(1)},
       {"C", "Y", price(-5)}}};
  if (dice.chance(0.4)) problem.arcs.push_back({"B", "Y", price(dice.power(3, 7))});
  const bool is_too_strict = dice.chance(0.25);
  if (is_too_strict) {
    problem.outputs[1].minimum = times_ten_to(10, flow);
    problem.outputs[1].quality_max = quality(0.5);
  }
  return {problem, is_too_strict ? Status::infeasible : Status::optimal,
          times_ten_to(std::array{-400, -600, -750}[variant], money), times_ten_to(1, money)};
}

/// Each bank owes the next, and one shock is the worst for all.
Planted planted_banks(Dice& dice) {
  const Index n = 2 + dice.index(5);
  const int money = dice.exponent();
  const bool collapses = dice.chance(0.25);
  Matrix debts(n, n);
  Matrix shocks(n, 2);
  Vector assets(n);
  double loss = 0;
  double received = 0;
  for (Index i = 0; i < n; ++i) {
    const bool is_last = i + 1 == n;
    const double exposure = dice.whole(is_last ? 1 : 0, 3);
    const double left = is_last && collapses ? -1e3 : dice.whole(0, 9);
    assets[i] = times_ten_to(5 * exposure + left, money);
    shocks[i][0] = times_ten_to(-3 * exposure, money);
    shocks[i][1] = times_ten_to(4 * exposure, money);
    if (is_last) break;
    const double debt = dice.whole(1, 20) * (dice.chance(0.15) ? dice.power(3, 8) : 1);
    debts[i][i + 1] = times_ten_to(debt, money);
    received = std::min(debt, left + received);
    loss += 1 - received / debt;
  }
  return {systemic_risk::Problem{as_array(debts), assets, as_array(shocks), 2},
          collapses ? Status::unbounded : Status::optimal, loss};
}

/// The first facility is the cheapest in every way, and one demand is the worst for all.
Planted planted_depots(Dice& dice) {
  const Index m = 1 + dice.index(3);
  const Index n = 1 + dice.index(3);
  const int goods = dice.exponent();
  const int money = dice.exponent();
  const bool is_short = dice.chance(0.2);
  Vector fixed(m, dice.whole(1, 50));
  const Vector building(m, dice.whole(0, 5));
  Vector transport(m * n);
  Vector demand(n);
  Vector shocks;
  double cost = fixed[0];
  for (Index j = 0; j < n; ++j) {
    const double exposure = dice.whole(0, 2);
    demand[j] = dice.whole(10, 40);
    shocks.insert(shocks.end(), {3 * exposure, 4 * exposure});
    transport[j] = dice.whole(0, 9);
    cost += (building[0] + transport[j]) * (demand[j] + 5 * exposure);
    for (Index i = 1; i < m; ++i)
      transport[i * n + j] =
          transport[j] + (dice.chance(0.15) ? dice.power(4, 9) : dice.whole(0, 3));
  }
  for (Index i = 1; i < m; ++i) fixed[i] += dice.power(0, 9);
  const Vector capacities(m, is_short ? 3 : dice.power(3, 10));
  return {location_transport::Problem{scaled_by_ten(fixed, money),
                                      scaled_by_ten(building, money - goods),
                                      scaled_by_ten(capacities, goods),
                                      {{m, n}, scaled_by_ten(transport, money - goods)},
                                      scaled_by_ten(demand, goods),
                                      {{n, 2}, scaled_by_ten(shocks, goods)},
                                      2},
          is_short ? Status::infeasible : Status::optimal, times_ten_to(cost, money),
          times_ten_to(1, money)};
}

/// The residual is orthogonal to the certain columns, and pulls on the last as hard as its radius.
Planted planted_regression(Dice& dice) {
  constexpr Index m = 16;
  const Index n = 2 + dice.index(3);
  const double miss = dice.whole(0, 5);
  const int response = dice.exponent();
  Vector residual(m);
  for (Index i = 0; i < m; ++i) residual[i] = i % 2 == 0 ? 1 : -1;
  Matrix columns(n, m);
  Vector b(m);
  add_multiple(b, -miss, residual);
  Vector radius(n);
  double optimum = 4 * miss;
  double size = 0;
  for (Index j = 0; j < n; ++j) {
    const std::span<double> column = columns[j];
    for (double& entry : column) entry = j == 0 ? 1 : dice.whole(-9, 9);
    const double pull = j == n - 1 && miss > 0 ? dice.whole(1, 8) : 0;
    column[0] -= dot(column, residual) + pull;
    const double coefficient = pull > 0 ? dice.whole(1, 5) : dice.whole(-5, 5);
    const double offset = j > 0 && dice.chance(0.4) ? dice.power(2, 9) : 0;
    add_multiple(b, coefficient, column);
    optimum += pull / 4 * coefficient;
    size += offset * std::abs(coefficient);
    const int exponent = dice.exponent();
    for (double& entry : column) entry = times_ten_to(entry + offset, exponent);
    radius[j] = times_ten_to(pull / 4, exponent);
  }
  const double offset = dice.chance(0.3) ? dice.power(2, 9) : 0;
  for (double& entry : b) entry = times_ten_to(entry + offset, response);
  return {
      robust_least_squares::Problem{.A = as_array(columns.transposed()), .b = b, .radius = radius},
      Status::optimal, times_ten_to(optimum, response), times_ten_to(1, response),
      times_ten_to(16 * epsilon * (size + offset), response)};
}

/// Walsh's patterns make the assets uncorrelated, and their means then make the weights optimal.
Planted planted_portfolio(Dice& dice) {
  constexpr Index periods = 8;
  const Index n = 2 + dice.index(5);
  const Vector weights = eighths(dice, Vector(n), 0, 8);
  const double level = dice.whole(-9, 9) * dice.power(0, 4);
  const int exponent = dice.exponent();
  Matrix returns(periods, n);
  double optimum = 0;
  for (Index j = 0; j < n; ++j) {
    const double deviation = dice.whole(1, 9);
    const double weight = weights[j] / 8;
    const double mean =
        level + (weight > 0 ? 2 * deviation * deviation * weight : -dice.power(0, 9));
    optimum += weight * (mean - deviation * deviation * weight);
    for (Index t = 0; t < periods; ++t) {
      const bool rises = std::popcount(static_cast<unsigned>(t & (j + 1))) % 2 == 0;
      returns[t][j] = times_ten_to(mean + (rises ? deviation : -deviation), exponent);
    }
  }
  return {robust_portfolio::Problem{as_array(returns), times_ten_to(1, -exponent), 0.95,
                                    robust_portfolio::Model::nominal},
          Status::optimal, times_ten_to(optimum, exponent), times_ten_to(1, exponent)};
}

}  // namespace quadbound::test
