#include <Eigen/Core>

#include "backend/cpu/dnn_launchers.hpp"
#include "backend/cpu/wide_jacobi.hpp"
#include "linalg/square.hpp"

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
  const Eigen::MatrixXd product = matrix * vectors;
  Eigen::MatrixXd reduced = vectors.transpose() * product;
  find_spectrum(problem.rank, reduced.data(), problem.values, reduced.data(), no_deadline);
  vectors = vectors * reduced;
}

}  // namespace

void solve_blocked(const kernels::Eigenproblem<double>& problem) {
  find_spectrum(problem.order, problem.matrix, problem.values, problem.vectors, no_deadline);
}

constinit const DnnKernels large_order_kernels = DnnLauncher<double, BlockedEigensolver>::table();

}  // namespace quadbound::cpu
