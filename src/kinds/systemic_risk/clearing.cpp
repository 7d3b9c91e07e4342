#include "kinds/systemic_risk/clearing.hpp"

#include "linalg/dense.hpp"

namespace quadbound::systemic_risk {
namespace {

constexpr Index least_iterative_order = 600;  // A smaller system is quicker to factor.
constexpr Index rows_for_a_step = 40;         // More steps would cost as much as a factor.

/// Where losses spread widely, a few steps solve a large system far sooner than a factor does.
Matrix solve_balance(const Matrix& balance, const Matrix& sides, const Deadline& deadline) {
  if (balance.rows() >= least_iterative_order && sides.columns() <= 2) {
    if (auto solution =
            solve_iteratively(balance, sides, balance.rows() / rows_for_a_step, deadline))
      return *solution;
  }
  return solve_linear(balance, sides, deadline);
}

/// Solves for `sides` and, in a last column, for `owed`. That column is the number of hands through
/// which a loss passes, and so tells whether the system is fit to be solved.
std::optional<Matrix> solve_with_reach(const Network& network, const Banks& banks,
                                       const Matrix& balance, Matrix& sides,
                                       const Deadline& deadline) {
  Matrix wider(sides.rows(), sides.columns() + 1);
  for (Index i = 0; i < sides.rows(); ++i) {
    std::ranges::copy(sides[i], wider[i].begin());
    wider[i].back() = network.owed[banks[i]];
  }
  sides = std::move(wider);
  Matrix solution = solve_balance(balance, sides, deadline);
  for (Index i = 0; i < solution.rows(); ++i) {
    const double reach = solution[i].back();
    if (!(sides[i].back() > 0 && reach > 0.5 && reach < 1e11)) return std::nullopt;
  }
  return solution;
}

}  // namespace

std::optional<Clearing> clear(const Network& network, Values deficits, const Deadline& deadline) {
  Clearing clearing{Vector(network.banks())};
  Vector& shortfalls = clearing.shortfalls;
  std::vector<bool> is_in_default(network.banks());
  // Shortfalls only rise, so these cheap sweeps name no bank wrongly, and save most of the systems.
  const auto sweep = [&] {
    const std::size_t before = clearing.defaults.size();
    for (Index i = 0; i < network.banks(); ++i) {
      const double losses = dot(network.passed[i], shortfalls);
      const double need = deficits[i] + losses;
      if (!is_in_default[i] && need > 1e-12 * (network.owed[i] + std::abs(deficits[i]) + losses)) {
        is_in_default[i] = true;
        clearing.defaults.push_back(i);
      }
      if (is_in_default[i] && network.owed[i] > 0)
        shortfalls[i] = std::max(shortfalls[i], need / network.owed[i]);
    }
    return clearing.defaults.size() > before;
  };

  while (sweep()) {
    for (int idle = 0, left = 50; idle < 4 && left > 0; --left) idle = sweep() ? 0 : idle + 1;
    if (deadline.passed()) return std::nullopt;
    Banks& defaults = clearing.defaults;
    std::ranges::sort(defaults);
    Matrix sides(std::ssize(defaults), 1);
    for (Index k = 0; k < sides.rows(); ++k) sides[k][0] = deficits[defaults[k]];
    const auto solution =
        solve_with_reach(network, defaults, network.balance_of(defaults), sides, deadline);
    if (!solution) return std::nullopt;
    for (Index k = 0; k < sides.rows(); ++k)
      shortfalls[defaults[k]] = std::max((*solution)[k][0], 0.0);
  }
  return clearing;
}

Vector loss_slope(const Network& network, const Banks& defaults, const Deadline& deadline) {
  Matrix weights(std::ssize(defaults), 1);
  for (Index k = 0; k < weights.rows(); ++k) weights[k][0] = network.weights[defaults[k]];
  const Matrix prices = solve_balance(network.balance_of(defaults).transposed(), weights, deadline);
  Vector slope(network.base.begin(), network.base.end() - 1);
  for (Index k = 0; k < prices.rows(); ++k)
    add_multiple(slope, prices[k][0], slope_of(network.deficits[defaults[k]]));
  return slope;
}

std::optional<Enclosure> enclose(const Network& network, const Banks& banks, const Matrix& sides,
                                 const Deadline& deadline) {
  const Matrix balance = network.balance_of(banks);
  Matrix wider = sides;
  std::optional<Matrix> solution = solve_with_reach(network, banks, balance, wider, deadline);
  if (!solution) return std::nullopt;

  // If every residual is at most e * owed, the error is at most e times the exact reach.
  const Index n = balance.rows();
  Vector largest(wider.columns());
  for (Index i = 0; i < n; ++i) {
    for (Index k = 0; k < wider.columns(); ++k)
      largest[k] = std::max(largest[k], std::abs((*solution)[i][k]));
  }
  const Matrix product = multiply(balance, *solution, deadline);
  Enclosure enclosure{std::move(*solution), Vector(wider.columns())};
  for (Index i = 0; i < n; ++i) {
    const double rounding = static_cast<double>(n + 2) * epsilon * sum_of_sizes(balance[i]);
    for (Index k = 0; k < wider.columns(); ++k) {
      const double residual = std::abs(product[i][k] - wider[i][k]) + rounding * largest[k];
      if (!std::isfinite(residual)) return std::nullopt;
      enclosure.errors[k] = std::max(enclosure.errors[k], 2 * residual / balance[i][i]);
    }
    enclosure.reach.push_back(enclosure.solution[i].back());
  }
  if (enclosure.errors.back() > 0.5) return std::nullopt;
  return enclosure;
}

}  // namespace quadbound::systemic_risk
