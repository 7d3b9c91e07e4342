#include "core/spectrum.hpp"

#include <algorithm>
#include <limits>

#include <Eigen/Eigenvalues>

namespace quadbound {

void find_spectrum(Index order, const double* matrix, double* values, double* vectors) {
  const Eigen::MatrixXd copy = Eigen::Map<const Eigen::MatrixXd>(matrix, order, order);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      copy, vectors != nullptr ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly);
  std::copy_n(solver.eigenvalues().data(), order, values);
  if (vectors != nullptr) std::copy_n(solver.eigenvectors().data(), order * order, vectors);
  if (solver.info() != Eigen::Success) {
    std::fill_n(values, order, std::numeric_limits<double>::quiet_NaN());
  }
}

}  // namespace quadbound
