#include <limits>

#include <Eigen/Eigenvalues>

#include "cpu/dnn_launchers.hpp"

namespace quadbound::cpu {
namespace {

struct BlockedEigensolver {
  static BlockedEigensolver for_positive_part() { return {}; }
  static BlockedEigensolver to_convergence() { return {}; }

  void operator()(const kernels::SerialTeam& /*team*/,
                  const kernels::Eigenproblem<double>& problem) const;
};

[[gnu::noinline]] void BlockedEigensolver::operator()(
    const kernels::SerialTeam& /*team*/, const kernels::Eigenproblem<double>& problem) const {
  const Eigen::Map<const Eigen::MatrixXd> matrix(problem.matrix, problem.order, problem.order);
  Eigen::Map<Eigen::MatrixXd> vectors(problem.vectors, problem.order, problem.rank);
  Eigen::Map<Eigen::VectorXd> values(problem.values, problem.rank);
  const Eigen::MatrixXd product = matrix * vectors;
  const Eigen::MatrixXd reduced = vectors.transpose() * product;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(reduced);
  if (solver.info() != Eigen::Success) {
    values.setConstant(std::numeric_limits<double>::quiet_NaN());
    return;
  }
  values = solver.eigenvalues();
  vectors = vectors * solver.eigenvectors();
}

}  // namespace

constinit const DnnKernels large_order_kernels = DnnLauncher<double, BlockedEigensolver>::table();

}  // namespace quadbound::cpu
