#pragma once

#include "core/random.hpp"
#include "engine/convex/simplex/warm_simplex.hpp"
#include "engine/global/context.hpp"

namespace quadbound::qcqp {

/// These are Frank-Wolfe steps on the polytope of the linear rows, from many starts in step, so
/// that their linear programs can be one batch. Quadratic rows become penalties. A term in x (1 -
/// x) first holds the binaries inside, where the starts feel the whole objective, and then drives
/// them to a vertex.
class FrankWolfe {
 public:
  static bool suits(const Model& model);
  explicit FrankWolfe(const Context& context);

  /// It returns the ends, the most promising first. They need not be whole or feasible.
  std::vector<Point> descend(std::vector<Point> points, Random& random, double budget,
                             double& work);

 private:
  struct Weights {
    double penalty;
    double push;  ///< This multiplies x (1 - x).
  };

  [[nodiscard]] double merit(const Point& x, Weights weights) const;
  [[nodiscard]] Vector gradient(const Point& x, Weights weights) const;
  [[nodiscard]] double best_step(const Point& x, const Point& vertex, Weights weights) const;
  /// A vertex is empty if its program has failed.
  std::vector<Point> best_vertices(std::vector<Vector> costs, double& work);

  const Context& context_;
  lp::WarmSimplex simplex_;
  std::vector<convex::Basis> bases_;
  std::vector<const Row*> penalised_;
  std::vector<Index> binaries_;
  double curvature_ = 0;  // This estimates the size of the objective's eigenvalues.
  double terms_;
  double vertices_ = 0;  // The simplex method has found so many.
};

}  // namespace quadbound::qcqp
