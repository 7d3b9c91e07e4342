#include "engine/model/convex_objective.hpp"

#include "engine/model/block_matrix.hpp"

namespace quadbound::quadratic {
namespace {

/// A covariance matrix that is written with seven digits lacks about this share of its diagonal.
constexpr double largest_deficit = 1e-6;
constexpr double most_penalty_products = 2e6;

/// It returns the share of its diagonal that the block must gain to be convex.
std::optional<double> deficit_of(BlockMatrix& matrix, bool is_bounded) {
  if (!matrix.is_plausible()) return std::nullopt;
  if (matrix.dominance() >= 0) return 0;
  const double rounding = matrix.rounding();
  if (matrix.has_factor_without(rounding)) return 0;
  if (matrix.has_factor_without(-2 * rounding))
    return matrix.is_exactly_semidefinite() ? 0 : 3.1 * rounding;
  // More than the factor's own rounding can only be paid for on a finite box.
  if (!is_bounded || !matrix.has_factor_without(-largest_deficit)) return std::nullopt;
  Interval share{2 * rounding, largest_deficit};
  while (share.upper > 2 * share.lower) {
    const double middle = std::sqrt(share.lower * share.upper);
    (matrix.has_factor_without(-middle) ? share.upper : share.lower) = middle;
  }
  return share.upper + 1.1 * rounding;
}

/// It adds the deficits, as in a curvature that is twice the form's matrix.
bool add_deficits(const Block& block, const Model& model, int sign, Vector& deficits,
                  const Deadline& deadline) {
  BlockMatrix matrix(block, sign, deadline);
  const std::optional<double> share =
      deficit_of(matrix, std::ranges::all_of(block.variables, [&](Index j) {
                   return model.box[j].lower > -infinity || model.box[j].upper < infinity;
                 }));
  if (!share || *share == 0) return share.has_value();
  deficits.resize(model.variables());
  for (std::size_t k = 0; k < block.variables.size(); ++k)
    deficits[block.variables[k]] = 2 * *share * matrix.diagonal()[k];
  return true;
}

/// By Finsler's lemma, a form that is strictly convex where equations hold becomes so everywhere
/// with enough of their squares.
std::optional<Vector> penalties_of(const Model& model, int sign, const Deadline& deadline) {
  std::vector<bool> is_curved(model.variables());
  double largest = 0;
  for (const auto& [i, j, coefficient] : model.objective.products) {
    is_curved[i] = is_curved[j] = true;
    largest = std::max(largest, std::abs(coefficient));
  }
  Vector weights(model.rows.size());
  double products = 0;
  double longest_sum = 2;
  for (std::size_t i = 0; i < model.rows.size(); ++i) {
    const auto& [function, sides, name] = model.rows[i];
    const auto has_curvature = [&](const Term& term) { return is_curved[term.variable]; };
    if (sides.lower != sides.upper || !function.products.empty() || function.linear.empty() ||
        !std::ranges::all_of(function.linear, has_curvature))
      continue;
    weights[i] = power_of_two_below(largest) /
                 std::pow(power_of_two_below(function.largest_coefficient()), 2);
    products += std::pow(function.size(), 2) / 2;
    ++longest_sum;
  }
  if (products == 0 || products > most_penalty_products) return std::nullopt;
  const auto is_convex_with = [&](double factor) {
    Quadratic sum;
    sum.add(sign, {.products = model.objective.products});
    for (std::size_t i = 0; i < model.rows.size(); ++i) {
      const std::vector<Term>& terms = model.rows[i].function.linear;
      for (std::size_t a = 0; a < terms.size() && weights[i] > 0; ++a) {
        for (std::size_t b = 0; b <= a; ++b) {
          sum.products.push_back({terms[b].variable, terms[a].variable,
                                  (a == b ? 1 : 2) * factor * weights[i] * terms[a].coefficient *
                                      terms[b].coefficient});
        }
      }
    }
    // Each square gives up what the rounding of its row's sums could have added.
    for (std::size_t e = 0, count = sum.products.size(); e < count; ++e) {
      const auto [i, j, coefficient] = sum.products[e];
      for (const Index k : {i, j})
        sum.products.push_back({k, k, -epsilon * (longest_sum + 4) * std::abs(coefficient)});
    }
    sum.tidy();
    return std::ranges::all_of(blocks_of(sum), [&](const Block& block) {
      BlockMatrix matrix(block, 1, deadline);
      return matrix.is_plausible() &&
             matrix.has_factor_without(matrix.rounding() + 4 * epsilon * products);
    });
  };
  constexpr double largest_factor = 0x1p16;
  if (!is_convex_with(largest_factor)) return std::nullopt;
  double factor = 1;
  while (factor < largest_factor && !is_convex_with(factor)) factor *= 16;
  for (double& weight : weights) weight *= 2 * factor;
  return weights;
}

}  // namespace

std::optional<proof::Convexification> convexification_of(const Model& model, int sign,
                                                         const Deadline& deadline) {
  const auto is_convex_square = [&](const Product& term) {
    return term.first == term.second && sign * term.coefficient > 0;
  };
  if (std::ranges::all_of(model.objective.products, is_convex_square))
    return proof::Convexification{};
  Vector deficits;
  if (std::ranges::all_of(blocks_of(model.objective), [&](const Block& block) {
        return add_deficits(block, model, sign, deficits, deadline);
      }))
    return proof::Convexification{.deficits = std::move(deficits)};
  std::optional<Vector> penalties = penalties_of(model, sign, deadline);
  if (!penalties) return std::nullopt;
  return proof::Convexification{.penalties = std::move(*penalties)};
}

}  // namespace quadbound::quadratic
