#include "engine/scenarios/curvature.hpp"

#include "engine/model/block_matrix.hpp"

namespace quadbound::scenarios {
namespace {

/// A modulus only has to outweigh the rounding of a gradient, and so this share of the diagonal
/// does.
constexpr double modest_share = 1e-7;
/// What the blocks lack of convexity may cost this share of their usual size.
constexpr double most_loss = 1e-9;

/// It returns the share of its diagonal that the block can lose, which is negative if it must gain.
std::optional<double> spare_share(quadratic::BlockMatrix& matrix) {
  if (!matrix.is_plausible()) return std::nullopt;
  if (matrix.dominance() >= 2 * modest_share) return modest_share;
  const double rounding = matrix.rounding();
  if (matrix.has_factor_without(modest_share + 2 * rounding)) return modest_share;
  if (matrix.dominance() >= 0 || matrix.is_exactly_semidefinite()) return 0;
  if (matrix.has_factor_without(-2 * rounding)) return -3.1 * rounding;
  return std::nullopt;
}

}  // namespace

std::optional<Curvature> curvature_of(const Tree& tree, Values units, const Deadline& deadline) {
  const Model& core = tree.core;
  Ranges box = core.box;
  for (const Place& place : tree.places) {
    if (place.kind == Place::lower || place.kind == Place::upper)
      box[place.variable] = {place.kind == Place::lower ? -infinity : box[place.variable].lower,
                             place.kind == Place::upper ? infinity : box[place.variable].upper};
  }
  quadratic::Quadratic products{.products = core.objective.products};
  products.tidy();
  Curvature curvature{Vector(core.variables())};
  double size = 0;
  for (const quadratic::Block& block : quadratic::blocks_of(products)) {
    quadratic::BlockMatrix matrix(block, static_cast<int>(tree.sign()), deadline);
    const std::optional<double> share = spare_share(matrix);
    if (!share) return std::nullopt;
    for (std::size_t k = 0; k < block.variables.size(); ++k) {
      const Index j = block.variables[k];
      const double modulus = *share * matrix.diagonal()[k];
      const bool is_free = box[j].lower == -infinity && box[j].upper == infinity;
      if (modulus == 0 && is_free && tree.stage_of[j] > 0) return std::nullopt;
      curvature.moduli[j] = std::max(modulus, 0.0);
      if (modulus < 0) curvature.loss -= 1.01 * modulus * box[j].width() * box[j].width();
      size += matrix.diagonal()[k] * units[j] * units[j];
    }
  }
  return curvature.loss <= most_loss * size ? std::optional(std::move(curvature)) : std::nullopt;
}

}  // namespace quadbound::scenarios
