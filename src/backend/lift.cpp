#include <utility>

#include <Eigen/QR>

#include "backend/backend.hpp"

namespace quadbound {

Lift make_lift(std::vector<double> transposed, Index rank, Index order) {
  Lift lift{std::move(transposed), std::vector<double>(rank * order)};
  const Eigen::HouseholderQR<Eigen::MatrixXd> factors(
      Eigen::Map<const Eigen::MatrixXd>(lift.transposed.data(), order, rank));
  Eigen::Map<Eigen::MatrixXd>(lift.basis.data(), order, rank) =
      factors.householderQ() * Eigen::MatrixXd::Identity(order, rank);
  return lift;
}

}  // namespace quadbound
