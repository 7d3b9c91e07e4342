#include "linalg/spectrum.hpp"

#include <algorithm>
#include <limits>

#include <Eigen/Eigenvalues>

#include "core/abandonable.hpp"

namespace quadbound {

void find_spectrum(Index order, const double* matrix, double* values, double* vectors) {
  const auto size = static_cast<double>(order);
  const int wanted = vectors != nullptr ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly;
  expect_memory(16 * size * size);
  const auto solver = abandonable(
      size * size * size * (vectors != nullptr ? 2 : 0.4),
      [wanted, copy = Eigen::MatrixXd(Eigen::Map<const Eigen::MatrixXd>(matrix, order, order))] {
        return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(copy, wanted);
      });
  std::copy_n(solver.eigenvalues().data(), order, values);
  if (vectors != nullptr) std::copy_n(solver.eigenvectors().data(), order * order, vectors);
  if (solver.info() != Eigen::Success) {
    std::fill_n(values, order, std::numeric_limits<double>::quiet_NaN());
  }
}

}  // namespace quadbound
