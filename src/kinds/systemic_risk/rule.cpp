#include "kinds/systemic_risk/rule.hpp"

namespace quadbound::systemic_risk {
namespace {

Vector row_sizes(const Matrix& rows) {
  Vector sizes(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) sizes[i] = sum_of_sizes(rows[i]);
  return sizes;
}

/// These are first + factors' rows, rounded up over the cube. `sizes` are those of the rows.
void combine(Values first, Values factors, const Matrix& rows, Values sizes, Vector& sum) {
  sum.assign(first.begin(), first.end());
  for (Index j = 0; j < rows.rows(); ++j) {
    if (factors[j] * sizes[j] != 0) add_multiple(sum, factors[j], rows[j]);
  }
  const double size = sum_of_sizes(first) + dot(factors, sizes);
  sum.back() += static_cast<double>(rows.rows() + 8) * epsilon * size;
}

/// It returns the most by which each bank's need exceeds what the rule covers.
Vector uncovered(const Network& network, const Matrix& shortfalls) {
  const Vector sizes = row_sizes(shortfalls);
  const Cap ball(network.ball);
  Vector excesses(network.banks());
  Vector need;
  for (Index i = 0; i < network.banks(); ++i) {
    combine(network.deficits[i], network.passed[i], shortfalls, sizes, need);
    const double rounding = 2 * epsilon * (sum_of_sizes(need) + network.owed[i] * sizes[i]);
    add_multiple(need, -network.owed[i], shortfalls[i]);
    excesses[i] = ball.range(need).most + rounding;
  }
  return excesses;
}

}  // namespace

Vector Rule::loss(const Network& network) const {
  Vector sum;
  combine(network.base, network.weights, shortfalls, row_sizes(shortfalls), sum);
  return sum;
}

bool Rule::improve(const Network& network, const Cap& cap, Vector& doubts) {
  Vector sizes = row_sizes(shortfalls);
  doubts.assign(network.banks(), 0);
  Vector need;
  for (Index i = 0; i < network.banks(); ++i) {
    if (states[i] == BankState::solvent) continue;
    combine(network.deficits[i], network.passed[i], shortfalls, sizes, need);
    const auto [least, most] = cap.range(need);
    if (states[i] == BankState::defaulting && most < 0) return false;
    double share = 1;
    if (states[i] == BankState::open && most <= 0) {
      states[i] = BankState::solvent;
      share = 0;
    } else if (states[i] == BankState::open && least < 0) {
      share = most / (most - least);
      need.back() += 8 * epsilon * (most - least) - least;
      doubts[i] = -least * share / network.owed[i];
    }
    const std::span<double> row = shortfalls[i];
    std::ranges::transform(need, row.begin(), [factor = share / network.owed[i]](double entry) {
      return factor * entry;
    });
    sizes[i] = sum_of_sizes(row);
    row.back() += 4 * epsilon * sizes[i];
  }
  return true;
}

std::optional<Rule> covering_rule(const Network& network, const Banks& defaults,
                                  const Deadline& deadline) {
  const Index n = network.banks();
  const Matrix exact =
      solve_linear(network.balance_of(defaults), network.deficits.select_rows(defaults), deadline);
  Rule rule{Matrix(n, network.factors() + 1), std::vector(n, BankState::open)};
  for (Index k = 0; k < exact.rows(); ++k) {
    const std::span<double> row = rule.shortfalls[defaults[k]];
    std::ranges::copy(exact[k], row.begin());
    row.back() = network.ball.support(slope_of(row));  // It is then never negative.
    if (!(row.back() < 1e100)) return std::nullopt;
  }

  // The constants rise by the shortfalls of what is left uncovered, with a margin for rounding.
  Vector left = uncovered(network, rule.shortfalls);
  const double typical = 1 + largest_size(rule.shortfalls.values());
  for (Index i = 0; i < n; ++i) {
    left[i] +=
        1e-9 * (std::abs(left[i]) + typical * (network.owed[i] + sum_of_sizes(network.passed[i])));
  }
  const std::optional<Clearing> rise = clear(network, left, deadline);
  if (!rise) return std::nullopt;
  for (Index i = 0; i < n; ++i) {
    rule.shortfalls[i].back() += rise->shortfalls[i];
    if (network.owed[i] <= 0) rule.states[i] = BankState::solvent;
  }
  const auto is_covered = [](double excess) { return excess <= 0; };
  if (!std::ranges::all_of(uncovered(network, rule.shortfalls), is_covered)) return std::nullopt;
  return rule;
}

}  // namespace quadbound::systemic_risk
