#pragma once

// This file has the best W - ww' for given weights, as a product VV', by conjugate gradients on V.
//
// V acts on whitened returns, so it adds |V'd_t|^2 to the loss of period t, and the sum of its
// squares to their mean.

#include "core/deadline.hpp"
#include "kinds/robust_portfolio/history.hpp"

namespace quadbound::robust_portfolio {

class Spread {
 public:
  /// The history must outlive it, and have a positive aversion.
  Spread(const History& history, double radius);

  /// It lowers `price` times `mean()` plus the radius times the losses' standard deviation, from
  /// the last V. At the minimum, the losses' tilt penalises a larger W by at least -`price`.
  void improve(const Vector& weights, double price, const Deadline& deadline);

  /// What it adds to the mean loss.
  [[nodiscard]] double mean() const { return dot(root_.values(), root_.values()); }
  [[nodiscard]] Solution solution_with(const Vector& weights) const;

 private:
  const History& history_;
  double radius_;
  Matrix whitening_;
  Matrix whitened_;   // It has a row for each asset.
  Matrix by_period_;  // This is its transpose.
  Matrix root_;       // This is V'.
};

}  // namespace quadbound::robust_portfolio
