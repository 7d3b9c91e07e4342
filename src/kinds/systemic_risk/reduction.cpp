// Most banks default under every shock, or under none. The first kind is eliminated and the second
// dropped, which leaves a small network with the same loss.

#include "kinds/systemic_risk/rule.hpp"

namespace quadbound::systemic_risk {
namespace {

constexpr int most_reduction_sweeps = 1000;  // Losses can go round almost without end.
constexpr double reduction_progress = 1e-3;  // A sweep that gains less is the last.

template <class Keep>
Banks banks_where(Index count, const Keep& keep) {
  Banks kept;
  for (Index i = 0; i < count; ++i) {
    if (keep(i)) kept.push_back(i);
  }
  return kept;
}

/// The shortfalls that solve the equations of any set of banks are never above the true ones.
Banks sure_defaults(const Network& network, const Banks& defaults, const Deadline& deadline) {
  const auto lower = enclose(network, defaults, network.deficits.select_rows(defaults), deadline);
  if (!lower) return {};
  const Cap ball(network.ball);
  const double error = sum_of_sizes(slope_of(lower->errors));
  Banks sure = banks_where(std::ssize(defaults), [&](Index k) {
    return ball.range(slope_of(lower->solution[k])).least > error * lower->reach[k];
  });
  for (Index& bank : sure) bank = defaults[bank];
  return sure;
}

/// It bounds the shortfalls of the banks that are gone, as functions of u and of the others'.
std::optional<Matrix> responses_of(const Network& network, const Banks& gone, const Banks& kept,
                                   const Deadline& deadline) {
  const Index r = network.factors();
  Matrix sides(std::ssize(gone), r + 1 + std::ssize(kept));
  for (Index k = 0; k < sides.rows(); ++k) {
    std::ranges::copy(network.deficits[gone[k]], sides[k].begin());
    for (Index j = 0; j < std::ssize(kept); ++j)
      sides[k][r + 1 + j] = network.passed[gone[k]][kept[j]];
  }
  const std::optional<Enclosure> found = enclose(network, gone, sides, deadline);
  if (!found) return std::nullopt;
  // The allowance also covers the sums that these rows go into.
  const double rounding = static_cast<double>(sides.rows() + 4) * epsilon;
  const double affine_error = sum_of_sizes(Values(found->errors).first(r + 1));
  for (Index k = 0; k < sides.rows(); ++k) {
    const std::span<double> row = sides[k];
    std::ranges::copy(slope_of(found->solution[k]), row.begin());
    row[r] += affine_error * found->reach[k] + rounding * sum_of_sizes(row.first(r + 1));
    for (Index j = r + 1; j < sides.columns(); ++j)
      row[j] = std::max(row[j] + found->errors[j] * found->reach[k], 0.0) * (1 + rounding);
  }
  return sides;
}

/// It adds to an affine function, and rounds up over the cube.
void add_affine(std::span<double> sum, Values term) {
  add_multiple(sum, 1, term);
  sum.back() += 2 * epsilon * sum_of_sizes(sum);
}

std::optional<Network> eliminate(const Network& network, const Banks& gone, const Banks& kept,
                                 const Deadline& deadline) {
  const std::optional<Matrix> responses = responses_of(network, gone, kept, deadline);
  if (!responses) return std::nullopt;
  const Index affine = network.factors() + 1;
  constexpr double up = 1 + 2 * epsilon;
  Network rest = network.among(kept);
  const Matrix received = multiply(network.passed.select(kept, gone), *responses, deadline);
  for (Index i = 0; i < rest.banks(); ++i) {
    add_affine(rest.deficits[i], received[i].first(affine));
    for (Index j = 0; j < rest.banks(); ++j)
      rest.passed[i][j] = (rest.passed[i][j] + received[i][affine + j]) * up;
    // If a bank's whole shortfall comes back to it, a rule must keep it solvent.
    const double left = (rest.owed[i] - rest.passed[i][i]) / up;
    rest.owed[i] = left > 1e-9 * rest.owed[i] ? left : 0;
    rest.passed[i][i] = 0;
  }
  Vector losses(responses->columns());
  for (Index k = 0; k < responses->rows(); ++k)
    add_multiple(losses, network.weights[gone[k]], (*responses)[k]);
  add_affine(rest.base, Values(losses).first(affine));
  for (Index j = 0; j < rest.banks(); ++j)
    rest.weights[j] = (rest.weights[j] + losses[affine + j]) * up;
  return rest;
}

/// Each solvent bank needs a reserve for its own range. If those cannot all be had, one bank takes
/// all the shocks, and that always works in a network whose every bank reaches every other.
std::optional<Rule> first_rule(const Network& network, const Deadline& deadline) {
  const auto unshocked = clear(network, network.deficits_at(Vector(network.factors())), deadline);
  if (!unshocked) return std::nullopt;
  if (auto rule = covering_rule(network, unshocked->defaults, deadline)) return rule;
  Vector needs = network.deficits_at(Vector(network.factors()));
  for (Index i = 0; i < network.banks(); ++i)
    needs[i] += dot(network.passed[i], unshocked->shortfalls);
  const Index richest = std::ranges::min_element(needs) - needs.begin();
  const auto can_default = [&](Index i) { return i != richest && network.owed[i] > 0; };
  return covering_rule(network, banks_where(network.banks(), can_default), deadline);
}

void sharpen(const Network& network, Rule& rule, const Deadline& deadline) {
  const Cap ball(network.ball);
  Vector doubts;
  double before = infinity;
  for (int sweep = 0; sweep < most_reduction_sweeps && !deadline.passed(); ++sweep) {
    rule.improve(network, ball, doubts);
    const auto [least, most] = ball.range(rule.loss(network));
    if (!(before - most > reduction_progress * (most - least))) return;
    before = most;
  }
}

/// On owed'prices at every vertex, if the prices need one and it can be had. There some bank is
/// solvent, and prices only rise as further banks default.
std::optional<double> price_limit(const Network& network, const Deadline& deadline) {
  constexpr Index most_banks = 100;
  const Index n = network.banks();
  const auto all_but = [&](Index solvent) {
    return banks_where(n, [&](Index i) { return i != solvent; });
  };
  if (n > most_banks || enclose(network, all_but(-1), Matrix(n, 0), deadline)) return std::nullopt;
  double limit = 0;
  for (Index solvent = 0; solvent < n; ++solvent) {
    const auto found = enclose(network, all_but(solvent), Matrix(n - 1, 0), deadline);
    if (!found) return std::nullopt;
    const double sum = dot(network.among(all_but(solvent)).weights, found->reach);
    limit = std::max(limit, (1.001 + found->errors.back()) * sum);
  }
  return limit;
}

}  // namespace

worst_case::Model Reduction::to_model(const Deadline& deadline) const {
  worst_case::Model model = network.to_model();
  const std::optional<double> limit = price_limit(network, deadline);
  if (!limit) return model;
  // One more variable covers a share of every bank's debts, at that price.
  SparseRows rows;
  for (Index i = 0; i < network.banks(); ++i) {
    model.rows.for_each_in_row(i, [&](Index j, double value) { rows.add(j, value); });
    rows.add(network.banks(), -network.owed[i]);
    rows.end_row();
  }
  model.rows = std::move(rows);
  model.cost.push_back(*limit);
  return model;
}

std::optional<Reduction> reduce(const Network& network, const Banks& defaults, bool eliminates,
                                const Deadline& deadline) {
  const Banks gone = eliminates ? sure_defaults(network, defaults, deadline) : Banks();
  if (deadline.passed()) return std::nullopt;
  const Banks kept =
      banks_where(network.banks(), [&](Index i) { return !std::ranges::binary_search(gone, i); });
  const Network rest = eliminate(network, gone, kept, deadline).value_or(network);
  std::optional<Rule> rule = first_rule(rest, deadline);
  if (!rule) return std::nullopt;
  sharpen(rest, *rule, deadline);
  const Banks open =
      banks_where(rest.banks(), [&](Index i) { return rule->states[i] == BankState::open; });
  return Reduction{rest.among(open),
                   {rule->shortfalls.select_rows(open), std::vector(open.size(), BankState::open)}};
}

}  // namespace quadbound::systemic_risk
