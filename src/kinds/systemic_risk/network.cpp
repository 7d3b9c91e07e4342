#include "kinds/systemic_risk/network.hpp"

#include <set>

#include <fmt/format.h>

#include "engine/worst_case/fields.hpp"

namespace quadbound::systemic_risk {
namespace {

void check_names(const std::vector<std::string>& names, Index banks) {
  if (!names.empty() && std::ssize(names) != banks) {
    throw InputError("names",
                     fmt::format("has {} entries, but there are {} banks", names.size(), banks));
  }
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    if (!seen.insert(name).second) {
      throw InputError(fmt::format("names[{}]", seen.size()),
                       fmt::format("{:?} appears twice", name));
    }
  }
}

void check_debts(const Matrix& liabilities, const std::vector<std::string>& names) {
  for (Index i = 0; i < liabilities.rows(); ++i) {
    for (Index j = 0; j < liabilities.rows(); ++j) {
      if (liabilities[i][j] >= 0) continue;
      const std::string who =
          names.empty() ? "" : fmt::format(" (what {:?} owes {:?})", names[i], names[j]);
      throw InputError(fmt::format("liabilities[{}][{}]", i, j),
                       fmt::format("is {}{}, but must not be negative", liabilities[i][j], who));
    }
  }
}

template <class T>
std::vector<T> entries_of(const std::vector<T>& values, const Banks& some) {
  std::vector<T> chosen(some.size());
  std::ranges::transform(some, chosen.begin(), [&](Index i) { return values[i]; });
  return chosen;
}

}  // namespace

Vector Network::deficits_at(Values u) const {
  Vector values(banks());
  for (Index i = 0; i < banks(); ++i) values[i] = value_at(deficits[i], u);
  return values;
}

Matrix Network::balance_of(const Banks& some) const {
  Matrix balance = passed.select(some, some);
  for (Index i = 0; i < balance.rows(); ++i) {
    for (double& entry : balance[i]) entry = -entry;
    balance[i][i] = owed[some[i]];
  }
  return balance;
}

Network Network::among(const Banks& some) const {
  return {entries_of(owed, some),
          passed.select(some, some),
          deficits.select_rows(some),
          entries_of(weights, some),
          base,
          ball};
}

worst_case::Model Network::to_model() const {
  worst_case::Model model{
      .cost = weights, .shocks = Matrix(banks(), factors()), .ball = ball, .constant = base.back()};
  model.slope.assign(base.begin(), base.end() - 1);
  for (Index i = 0; i < banks(); ++i) {
    for (Index j = 0; j < banks(); ++j) {
      if (const double entry = i == j ? -owed[i] : passed[i][j]; entry != 0)
        model.rows.add(j, entry);
    }
    model.rows.end_row();
    model.sides.push_back(-deficits[i].back());
    add_multiple(model.shocks[i], -1, slope_of(deficits[i]));
  }
  return model;
}

Network validate(const Problem& problem) {
  using namespace worst_case;
  const Index n = count_of("assets", problem.assets);
  Matrix liabilities = dense_field("liabilities", problem.liabilities, n, n,
                                   "a row and a column for each of assets");
  const Matrix shocks = shocks_field("shocks", problem.shocks, n, "a row for each of assets");
  check_names(problem.names, n);
  check_debts(liabilities, problem.names);
  for (Index i = 0; i < n; ++i) liabilities[i][i] = 0;  // A debt to oneself cancels.

  const Index r = shocks.columns();
  Network network{Vector(n),     liabilities.transposed(), Matrix(n, r + 1), Vector(n, 1),
                  Vector(r + 1), norm_field(problem.norm)};
  for (Index i = 0; i < n; ++i) {
    network.owed[i] = sum_of_sizes(liabilities[i]);
    add_multiple(network.deficits[i], -1, shocks[i]);
    network.deficits[i][r] = network.owed[i] - sum_of_sizes(network.passed[i]) - problem.assets[i];
  }
  return network;
}

Banks defaults_of(Values payments) {
  Banks defaults;
  for (Index i = 0; i < std::ssize(payments); ++i) {
    if (payments[i] < 1 - 1e-9) defaults.push_back(i);
  }
  return defaults;
}

Network pessimistic(Network network) {
  const double rounding = static_cast<double>(network.banks() + 4) * epsilon;
  for (Index i = 0; i < network.banks(); ++i) {
    double& deficit = network.deficits[i].back();
    deficit += rounding * (network.owed[i] + sum_of_sizes(network.passed[i])) +
               2 * epsilon * std::abs(deficit);
    network.owed[i] *= 1 - rounding;
  }
  return network;
}

}  // namespace quadbound::systemic_risk
