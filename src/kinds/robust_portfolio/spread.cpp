#include "kinds/robust_portfolio/spread.hpp"

#include <boost/math/tools/minima.hpp>

#include "core/random.hpp"
#include "linalg/blas.hpp"

namespace quadbound::robust_portfolio {
namespace {

constexpr int most_spread_steps = 40;  // The next round goes on from where this one ends.

/// It adds the inner products of their columns, and takes the mean off.
Vector centred_products(const Matrix& left, const Matrix& right, Vector sums) {
  for (Index k = 0; k < left.rows(); ++k) {
    for (Index t = 0; t < left.columns(); ++t) sums[t] += left[k][t] * right[k][t];
  }
  const double mean = mean_of(sums);
  for (double& sum : sums) sum -= mean;
  return sums;
}

double mean_product(Values left, Values right) {
  return dot(left, right) / static_cast<double>(left.size());
}

/// This is a local minimum at a positive step, near `guess` if there is one.
double best_step(const std::function<double(double)>& cost, double guess) {
  for (int k = 0; k < 40 && !(cost(guess) < cost(0)); ++k) guess /= 2;
  for (int k = 0; k < 20 && cost(2 * guess) < cost(guess); ++k) guess *= 2;
  const auto scaled = [&](double share) { return cost(share * guess); };
  return guess * boost::math::tools::brent_find_minima(scaled, 0.0, 2.0, 20).first;
}

/// With their rows first, the BLAS sees the transposes.
Matrix product(const Matrix& left, const Matrix& right) {
  Matrix sum(left.rows(), right.columns());
  blas::multiply(1, {right.values().data(), right.columns(), right.rows()},
                 {left.values().data(), left.columns(), left.rows()}, blas::Turn::none, 0,
                 {sum.data(), sum.columns(), sum.rows()});
  return sum;
}

}  // namespace

Spread::Spread(const History& history, double radius)
    : history_(history),
      radius_(radius),
      whitening_(history.whitening()),
      whitened_(product(whitening_, history.centred)),
      by_period_(whitened_.transposed()) {}

void Spread::improve(const Vector& weights, double price, const Deadline& deadline) {
  const Index periods = history_.periods();
  const double share = 1 / static_cast<double>(periods);
  const Vector losses = history_.losses({weights});
  if (root_.rows() == 0) {
    // Some best spread has a rank below the root of twice the periods, and more eases the descent.
    const auto rank = static_cast<Index>(3 * std::sqrt(static_cast<double>(periods)));
    root_ = Matrix(std::min(rank, history_.assets()), history_.assets());
    const double deviation = mean_product(losses, tilt_along(losses, 1));
    const double size =
        std::sqrt(std::abs(deviation) / static_cast<double>(10 * root_.values().size()));
    Random random(0);
    for (double& entry : root_.entries()) entry = size * random.normal();
  }
  Matrix images = product(root_, whitened_);
  Matrix direction(root_.rows(), root_.columns());
  Vector last_gradient;
  for (int iteration = 0; iteration < most_spread_steps && !deadline.passed(); ++iteration) {
    const Vector level = centred_products(images, images, losses);
    const double variance = mean_product(level, level);
    Matrix weighted = images;
    for (Index k = 0; k < weighted.rows(); ++k) {
      for (Index t = 0; t < periods; ++t) weighted[k][t] *= level[t] * share;
    }
    // Times the deviation, which keeps it smooth where that is zero.
    Vector gradient = product(weighted, by_period_).values();
    add_multiple(gradient, price * std::sqrt(variance) / radius_, root_.values());

    const double memory = last_gradient.empty()  // The formula is Polak and Ribiere's.
                              ? 0
                              : (dot(gradient, gradient) - dot(gradient, last_gradient)) /
                                    dot(last_gradient, last_gradient);
    for (double& entry : direction.entries()) entry *= std::max(memory, 0.0);
    add_multiple(direction.entries(), -1, gradient);
    last_gradient = std::move(gradient);

    // After a step s, the centred losses are level + 2 s slope + s^2 bend.
    const Matrix moves = product(direction, whitened_);
    const Vector slope = centred_products(images, moves, Vector(periods));
    const Vector bend = centred_products(moves, moves, Vector(periods));
    const std::array growth{4 * mean_product(level, slope),
                            4 * mean_product(slope, slope) + 2 * mean_product(level, bend),
                            4 * mean_product(slope, bend), mean_product(bend, bend)};
    const double along = dot(root_.values(), direction.values());
    const double square = dot(direction.values(), direction.values());
    const auto change = [&](double s) {
      const double more = s * (growth[0] + s * (growth[1] + s * (growth[2] + s * growth[3])));
      const double deviations = std::sqrt(std::max(variance + more, 0.0)) + std::sqrt(variance);
      return price * s * (2 * along + s * square) + radius_ * more / deviations;
    };
    if (!(square > 0 && variance > 0)) return;
    const double step = best_step(change, 0.1 * std::sqrt(mean() / square));
    if (!(change(step) < 0)) return;
    add_multiple(root_.entries(), step, direction.values());
    add_multiple(images.entries(), step, moves.values());
  }
}

Solution Spread::solution_with(const Vector& weights) const {
  const Matrix root = multiply(root_, whitening_, history_.deadline);
  Matrix W = multiply(root.transposed(), root, history_.deadline);
  for (double& entry : W.entries()) entry /= history_.aversion;
  for (Index i = 0; i < W.rows(); ++i) add_multiple(W[i], weights[i], weights);
  return {weights, {{W.rows(), W.rows()}, W.values()}};
}

}  // namespace quadbound::robust_portfolio
