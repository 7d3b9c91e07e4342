#include "engine/worst_case/envelope.hpp"

namespace quadbound::worst_case {

Envelope::Envelope(const Model& model, const SlopeRegion& region)
    : weights_sum_to_one(!model.is_polytope()) {
  weights_sum_to_one ? cover_ball(model.ball, region.slopes) : cover_polytope(model, region);
  rounding_ =
      2 * epsilon *
      (model.ball.dual_norm() + static_cast<double>(model.factors() + std::ssize(costs) + 8));
}

// By Young's inequality, ||z||_q <= t / p + sum of t |z_i / t|^q / q for every t > 0.
void Envelope::cover_ball(const Ball& ball, const Box& slopes) {
  const double q = ball.dual_norm();
  Vector nearer;
  Vector farther;
  for (Index i = 0; i < std::ssize(slopes.lower); ++i) {
    pieces.push_back({i, false, slopes.lower[i], 0});
    pieces.push_back({i, true, slopes.upper[i], 0});
    nearer.push_back(std::min(std::abs(slopes.lower[i]), std::abs(slopes.upper[i])));
    farther.push_back(std::max(std::abs(slopes.lower[i]), std::abs(slopes.upper[i])));
  }
  const Index tangents = q == 1 ? 1 : 8;
  const double longest = std::max(ball.support(farther), 1e-100);
  // It keeps heights moderate.
  const double least_ratio = std::max(0.03, std::pow(1e-3, 1 / (q - 1)));
  const double ratio = std::clamp(ball.support(nearer) / longest, least_ratio, 1.0);

  heights = Matrix(std::ssize(pieces), tangents);
  for (Index k = 0; k < tangents; ++k) {
    const double length = longest * std::pow(ratio, static_cast<double>(k) / 7);  // This is t.
    costs.push_back(length / ball.norm());
    for (Index p = 0; p < heights.rows(); ++p) {
      const double share = std::abs(pieces[p].slope) / length;
      heights[p][k] = length * (q == 2 ? share * share : std::pow(share, q)) / q;
    }
  }
}

// z'u <= xi'w + (z - P'w)'u for w >= 0, which is largest at a corner of the two boxes.
void Envelope::cover_polytope(const Model& model, const SlopeRegion& region) {
  const SparseRows cuts_of = model.cuts.transposed(model.factors());
  costs = model.cut_sides;
  heights = Matrix(4 * model.factors(), model.cuts.count());
  for (Index i = 0; i < model.factors(); ++i) {
    for (const bool is_upper : {false, true}) {
      for (const double shock : {region.shocks.lower[i], region.shocks.upper[i]}) {
        const std::span<double> row = heights[std::ssize(pieces)];
        cuts_of.for_each_in_row(i, [&](Index k, double value) { row[k] = -shock * value; });
        pieces.push_back(
            {i, is_upper, (is_upper ? region.slopes.upper : region.slopes.lower)[i], shock});
      }
    }
  }
}

Envelope::Excess Envelope::excess(Values v, Vector weights) const {
  if (weights_sum_to_one) {
    const double sum = sum_of_sizes(weights);
    for (double& weight : weights) weight /= sum;
  }
  const auto size_of = [&](Values factors) {
    double size = 0;
    for (std::size_t k = 0; k < weights.size(); ++k) size += std::abs(factors[k]) * weights[k];
    return size;
  };
  Box ends{Vector(v.size(), -infinity), Vector(v.size(), -infinity)};
  double size = size_of(costs);
  for (Index p = 0; p < heights.rows(); ++p) {
    const auto& [i, is_upper, slope, shock] = pieces[p];
    double& end = (is_upper ? ends.upper : ends.lower)[i];
    end = std::max(end, (shock - v[i]) * slope + dot(heights[p], weights));
    size += (std::abs(shock) + std::abs(v[i])) * std::abs(slope) + size_of(heights[p]);
  }

  Excess found{dot(costs, weights) + rounding_ * size, ends};
  for (std::size_t i = 0; i < v.size(); ++i) {
    const double higher = std::max(ends.lower[i], ends.upper[i]);
    found.most += higher;
    found.shortfalls.lower[i] = higher - ends.lower[i];
    found.shortfalls.upper[i] = higher - ends.upper[i];
  }
  if (std::isnan(found.most)) found.most = infinity;
  return found;
}

}  // namespace quadbound::worst_case
