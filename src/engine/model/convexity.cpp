#include "engine/model/convexity.hpp"

#include <numeric>
#include <unordered_set>

#include "engine/proof/exact_vector.hpp"
#include "linalg/sparse_ldl.hpp"

namespace quadbound::quadratic {

void classify(Block& block, int sign, const Deadline& deadline) {
  const Index order = std::ssize(block.variables);
  std::vector<double> squares(order);
  for (const auto& [i, j, coefficient] : block.form.products) {
    if (i == j) squares[block.place_of(i)] = sign * coefficient;
  }
  if (std::ranges::min(squares) <= 0) return;
  if (order == 1) {
    block.sign = sign;
    block.margin = 1;
    return;
  }

  std::vector<Position> positions;
  for (const auto& [i, j, coefficient] : block.form.products) {
    const auto [row, column] =
        positions.emplace_back(Position{block.place_of(i), block.place_of(j)});
    if (coefficient * coefficient > 4.0001 * squares[row] * squares[column]) return;
  }
  const LdlPattern pattern(order, positions, deadline);
  SparseLdl ldl(pattern, deadline);
  const auto is_definite_without = [&](double share) {
    std::vector<double> values;
    for (const auto& [i, j, coefficient] : block.form.products)
      values.push_back(sign * coefficient * (i == j ? 1 - share : 0.5));
    return ldl.factor(values) && ldl.negative_pivots() == 0;
  };
  // This is the backward error of the factorisation, as a share of the diagonal.
  const double rounding = epsilon * static_cast<double>(order + 2) *
                          std::sqrt(2 * pattern.factor_entries() + static_cast<double>(order));
  if (!is_definite_without(-2 * rounding)) return;
  block.sign = sign;
  for (const double share : {0.1, 1e-3, 1e-6, -2 * rounding}) {
    block.margin = share - rounding;
    if (share > 0 && is_definite_without(share)) return;
  }
  // On a wide box even that rounding would hide the form's value, as for (x - y)^2.
  constexpr Index largest_exact_order = 30;
  if (order > largest_exact_order) return;
  Matrix twice(order, order);
  for (const auto& [i, j, coefficient] : block.form.products) {
    twice[block.place_of(i)][block.place_of(j)] += sign * coefficient;
    twice[block.place_of(j)][block.place_of(i)] += sign * coefficient;
  }
  if (proof::is_exactly_semidefinite(twice, {proof::brief_effort, deadline})) block.margin = 0;
}

std::vector<Block> blocks_of(const Quadratic& function) {
  Block all;
  std::unordered_set<Index> seen;
  for (const Product& term : function.products) seen.insert({term.first, term.second});
  all.variables.assign(seen.begin(), seen.end());
  std::sort(all.variables.begin(), all.variables.end());

  std::vector<Index> leader(all.variables.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto leader_of = [&](Index variable) {
    Index k = all.place_of(variable);
    while (leader[k] != k) k = leader[k] = leader[leader[k]];
    return k;
  };
  for (const Product& term : function.products)
    leader[leader_of(term.second)] = leader_of(term.first);

  std::vector<Block> blocks(all.variables.size());
  for (const Index variable : all.variables)
    blocks[leader_of(variable)].variables.push_back(variable);
  for (const Product& term : function.products)
    blocks[leader_of(term.first)].form.products.push_back(term);
  std::erase_if(blocks, [](const Block& block) { return block.variables.empty(); });
  return blocks;
}

Quadratic Block::tangent(std::span<const double> x, const Box& box) const {
  Quadratic line{.constant = -sign * form(x)};
  for (const Index j : variables) line.linear.push_back({j, 0});
  form.for_each_slope(
      x, [&](Index j, double slope) { line.linear[place_of(j)].coefficient += sign * slope; });
  const auto distance = [&](Index j) {
    return std::abs(x[j]) + (box[j].is_finite() ? box[j].reach() : 0);
  };
  const double rounding = epsilon * static_cast<double>(form.size() + 4);
  for (const auto& [i, j, coefficient] : form.products) {
    line.constant -= std::abs(coefficient) *
                     (rounding * (std::abs(x[i]) * distance(j) + std::abs(x[j]) * distance(i)) +
                      (i == j && margin < 0 ? -margin * distance(i) * distance(i) : 0));
  }
  return line;
}

Convexity::Convexity(const Model& model, const Deadline& deadline)
    : is_nonconvex(model.variables()) {
  const auto classified = [&](const Quadratic& function, int sign) {
    deadline.poll();
    std::vector<Block> blocks = blocks_of(function);
    for (Block& block : blocks) {
      if (sign != 0) classify(block, sign, deadline);
      if (block.sign != 0) continue;
      is_convex = false;
      for (const Index j : block.variables) is_nonconvex[j] = true;
    }
    return blocks;
  };
  objective = classified(model.objective, 1);
  for (const Row& row : model.rows) rows.push_back(classified(row.function, row.limited_sign()));
}

}  // namespace quadbound::quadratic
