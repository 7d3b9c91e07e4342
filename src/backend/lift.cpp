#include <utility>

#include <Eigen/QR>

#include "backend/dnn_batch.hpp"

namespace quadbound {

Lift make_lift(Vector transposed, Index rank, Index order) {
  Lift lift{std::move(transposed), Vector(rank * order)};
  const Eigen::HouseholderQR<Eigen::MatrixXd> factors(
      Eigen::Map<const Eigen::MatrixXd>(lift.transposed.data(), order, rank));
  Eigen::Map<Eigen::MatrixXd>(lift.basis.data(), order, rank) =
      factors.householderQ() * Eigen::MatrixXd::Identity(order, rank);
  return lift;
}

}  // namespace quadbound
