#include <algorithm>
#include <numeric>

#include <Eigen/LU>

#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Indices = std::vector<Index>;

/// z'Qz + q'z over {z >= 0 : Pz = 1}, with all decisions of the tree in z.
struct FlatProblem {
  MatrixXd quadratic;
  VectorXd linear;
  MatrixXd paths;
};

MatrixXd block_of(const Array& array, Index k, Index rows, Index columns) {
  MatrixXd block = MatrixXd::Zero(rows, columns);
  const std::vector<double> values = array.to_dense();
  for (Index e = 0; e < block.size() && !array.empty(); ++e) {
    block(e / columns, e % columns) = values[k * block.size() + e];
  }
  return block;
}

Indices run_of(Index first, Index count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), first);
  return indices;
}

/// Stages must state their probabilities unless there is only one.
FlatProblem flatten(const stqp::Problem& problem) {
  Index used = problem.A.shape()[0];
  Index total = used;
  for (const stqp::Stage& stage : problem.stages) total += stage.C.shape()[0] * stage.C.shape()[1];
  FlatProblem flat{MatrixXd::Zero(total, total), VectorXd::Zero(total), {}};
  flat.quadratic.topLeftCorner(used, used) = block_of(problem.A, 0, used, used);
  flat.linear.head(used) = block_of(problem.a, 0, used, 1);

  std::vector<Indices> paths{run_of(0, used)};
  for (const stqp::Stage& stage : problem.stages) {
    const Index count = stage.C.shape()[0];
    const Index size = stage.C.shape()[1];
    std::vector<Indices> longer;
    for (Index k = 0; k < count; ++k, used += size) {
      const double chance =
          stage.probabilities.empty() ? 1 / static_cast<double>(count) : stage.probabilities[k];
      Indices path = paths[stage.parent.empty() ? 0 : stage.parent[k]];
      const Indices own = run_of(used, size);
      flat.quadratic(own, path) = 2 * chance * block_of(stage.B, k, size, std::ssize(path));
      flat.quadratic(own, own) = chance * block_of(stage.C, k, size, size);
      flat.linear(own) = chance * block_of(stage.c, k, size, 1);
      path.insert(path.end(), own.begin(), own.end());
      longer.push_back(path);
    }
    paths = longer;
  }
  flat.paths = MatrixXd::Zero(std::ssize(paths), total);
  for (Index row = 0; row < flat.paths.rows(); ++row) flat.paths(row, paths[row]).setOnes();
  return flat;
}

}  // namespace

// A minimiser of least support is the only stationary point of its face, and any feasible point
// that a singular face yields is harmless.
double optimum_by_enumeration(const stqp::Problem& problem) {
  const FlatProblem flat = flatten(problem);
  const double sign = problem.sense == Sense::min ? 1 : -1;
  const Index rows = flat.paths.rows();
  double best = infinity;
  for (Index mask = 1; mask < Index{1} << flat.linear.size(); ++mask) {
    Indices support;
    for (Index i = 0; i < flat.linear.size(); ++i) {
      if ((mask >> i) % 2 == 1) support.push_back(i);
    }
    const MatrixXd paths = flat.paths(Eigen::all, support);
    if (paths.rowwise().sum().minCoeff() == 0) continue;
    const MatrixXd quadratic = flat.quadratic(support, support);
    const VectorXd linear = flat.linear(support);
    MatrixXd system(linear.size() + rows, linear.size() + rows);
    system << quadratic + quadratic.transpose(), paths.transpose(), paths,
        MatrixXd::Zero(rows, rows);
    VectorXd right_side(system.rows());
    right_side << -linear, VectorXd::Ones(rows);
    const VectorXd z = system.fullPivLu().solve(right_side).head(linear.size());
    if (z.minCoeff() < -1e-13 || ((paths * z).array() - 1).abs().maxCoeff() > 1e-13) continue;
    best = std::min(best, sign * (z.dot(quadratic * z) + z.dot(linear)));
  }
  return sign * best;
}

}  // namespace quadbound::test
