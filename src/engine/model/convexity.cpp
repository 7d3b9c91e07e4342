#include "engine/model/convexity.hpp"

#include <numeric>

#include "engine/model/block_matrix.hpp"

namespace quadbound::quadratic {

void classify(Block& block, int sign, const Deadline& deadline) {
  if (block.variables.size() == 1) {
    if (sign * block.form.products[0].coefficient <= 0) return;
    block.sign = sign;
    block.margin = 1;
    return;
  }
  BlockMatrix matrix(block, sign, deadline);
  if (!matrix.is_plausible()) return;
  const double rounding = matrix.rounding();
  if (!matrix.has_factor_without(-2 * rounding)) return;
  block.sign = sign;
  for (const double share : {0.1, 1e-3, 1e-6, -2 * rounding}) {
    block.margin = share - rounding;
    if (share > 0 && matrix.has_factor_without(share)) return;
  }
  // On a wide box even that rounding would hide the form's value, as for (x - y)^2.
  if (matrix.dominance() >= 0 || matrix.is_exactly_semidefinite()) block.margin = 0;
}

std::vector<Block> blocks_of(const Quadratic& function) {
  Block all;
  for (const Product& term : function.products) {
    if (all.variables.empty() || term.first != all.variables.back())
      all.variables.push_back(term.first);
  }
  // The first of a tidy product rises, and a convex form has the square of each second.
  const Index firsts = std::ssize(all.variables);
  for (const Product& term : function.products) {
    if (!std::binary_search(all.variables.begin(), all.variables.begin() + firsts, term.second))
      all.variables.push_back(term.second);
  }
  std::ranges::sort(all.variables);
  all.variables.erase(std::unique(all.variables.begin(), all.variables.end()), all.variables.end());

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
