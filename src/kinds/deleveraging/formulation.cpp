#include "kinds/deleveraging/formulation.hpp"

#include <map>

#include <fmt/format.h>

#include "linalg/entries.hpp"
#include "linalg/fields.hpp"

namespace quadbound::deleveraging {
namespace {

using qcqp::Quadratic;

/// It calls `visit(i, j, value)` for the entries that are not zero, in both triangles.
template <class Visit>
void for_each_impact(const Array& impact, const Visit& visit) {
  const Index m = impact.shape()[0];
  const bool is_diagonal = impact.shape().size() == 1;
  for_each_in_block(impact, 0, is_diagonal ? 1 : m, m, [&](Index i, Index j, double value) {
    if (value != 0) visit(is_diagonal ? j : i, j, value);
  });
}

void require_within(const std::string& place, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw InputError(place,
                   most < largest_allowed
                       ? fmt::format("is {}, but must be from {} to {}", value, least, most)
                       : fmt::format("is {}, but must be finite and at least {}", value, least));
}

void check_amounts(const char* key, const std::vector<double>& values, Index m) {
  require_values(key, values, m, "one for each asset");
  for (Index i = 0; i < m; ++i) require_within(fmt::format("{}[{}]", key, i), values[i], 0, 1e18);
}

void check_impact(const char* key, const Array& impact, Index m) {
  require_shape(key, impact, impact.shape().size() == 2 ? Array::Shape{m, m} : Array::Shape{m},
                "one for each asset, or assets x assets");
  const double largest = largest_entry(key, impact, 1);
  std::map<std::pair<Index, Index>, double> differences;
  for_each_impact(impact, [&](Index i, Index j, double value) {
    if (i != j) differences[std::minmax(i, j)] += i < j ? value : -value;
  });
  for (const auto& [pair, difference] : differences) {
    if (std::abs(difference) <= 1e-9 * largest) continue;
    throw InputError(fmt::format("{}[{}][{}]", key, pair.first, pair.second),
                     fmt::format("differs from [{}][{}], but the matrix must be symmetric",
                                 pair.second, pair.first));
  }
}

}  // namespace

void validate(const Problem& problem) {
  const Index m = std::ssize(problem.holdings);
  if (m == 0) throw InputError("holdings", "is missing");
  check_amounts("holdings", problem.holdings, m);
  check_amounts("prices", problem.prices, m);
  check_impact("temporary_impact", problem.temporary_impact, m);
  check_impact("permanent_impact", problem.permanent_impact, m);
  require_within("liabilities", problem.liabilities, 0, 1e18);
  require_within("max_leverage[0]", problem.max_leverage[0], 0, 1e9);
  require_within("max_leverage[1]", problem.max_leverage[1], 0, 1e9);
  require_within("shock", problem.shock, 0, 1e18);
  require_within("shock_probability", problem.shock_probability, 0, 1);
}

Accounts::Accounts(const Problem& problem) {
  const Index m = std::ssize(problem.holdings);
  equity[0].constant = -problem.liabilities;
  liabilities[0].constant = problem.liabilities;
  for (Index i = 0; i < m; ++i) equity[0].constant += problem.prices[i] * problem.holdings[i];

  for (const Index period : {0, 1}) {
    const Index y = period * m;
    Quadratic& owned = equity[period] = equity[0];
    Quadratic& owed = liabilities[period] = liabilities[0];
    for (Index i = 0; i < m; ++i) owed.linear.push_back({y + i, problem.prices[i]});
    for_each_impact(problem.temporary_impact, [&](Index i, Index j, double value) {
      owned.products.push_back({y + i, y + j, -value});
      owed.products.push_back({y + i, y + j, value});
    });
    for_each_impact(problem.permanent_impact, [&](Index i, Index j, double value) {
      owned.linear.push_back({y + i, value * problem.holdings[j]});
      for (Quadratic* account : {&owned, &owed}) {
        account->products.push_back({y + i, y + j, value / 2});
        if (period == 1) account->products.push_back({i, y + j, value});
      }
    });
    owned.tidy();
    owed.tidy();
  }
}

qcqp::Model formulate(const Problem& problem, Goal goal, const Deadline& deadline) {
  const Index m = std::ssize(problem.holdings);
  const Accounts accounts(problem);
  qcqp::Model model{Sense::max};
  for (Index j = 0; j < 2 * m; ++j) {
    model.add_variable({-problem.holdings[j % m], 0}, fmt::format("y{}_{}", 1 + j / m, j % m));
  }
  std::array<Quadratic, 2> excess = accounts.liabilities;
  for (const int period : {0, 1})
    excess[period].add(-problem.max_leverage[period], accounts.equity[period]);
  // A shock adds to the liabilities what it takes from the equity.
  const double excess_per_shock = 1 + problem.max_leverage[1];

  deadline.poll();
  model.add_row(excess[0], {-infinity, 0}, "leverage_1");
  if (goal == Goal::expected_equity) {
    model.add_row(excess[1], {-infinity, -excess_per_shock * problem.shock}, "leverage_2");
    model.objective.constant = -problem.shock_probability * problem.shock;
    model.objective.add(1 - problem.shock_probability, accounts.equity[0]);
    model.objective.add(problem.shock_probability, accounts.equity[1]);
  } else {
    model.objective.add(-1 / excess_per_shock, excess[1]);
  }
  deadline.poll();
  model.objective.tidy();
  for (Index i = 0; i < m; ++i) {
    model.add_row({{{i, 1}, {m + i, 1}}}, {-problem.holdings[i], infinity},
                  fmt::format("holding_{}", i));
  }
  return model;
}

}  // namespace quadbound::deleveraging
