#pragma once

#include <vector>

#include "kinds/stqp/dnn_layout.hpp"

namespace quadbound::stqp {

struct Moments {
  /// This is the mean, which is the paper's rounded point, and then the columns of W that belong to
  /// the first-stage coordinates of largest variance.
  std::vector<StoredPlan> plans;

  /// This is the coordinate whose variance, weighted by its node's probability, is largest, with
  /// its mean as the threshold. Its side and slot are not set.
  Row split{};
  double weighted_variance = 0;
  Row root_split{};  ///< This is the same within the first stage.
  double root_variance = 0;
  Vector leaf_variances;  ///< Only a tree with limits has them.
};

/// Variance below a node is partly inherited from above, where one split removes it for all.
inline constexpr double inherited_discount = 0.1;

/// It gives no plan if the deadline has passed.
Moments read_moments(const Model& model, DnnBatch& batch, Index member, Index columns);

}  // namespace quadbound::stqp
