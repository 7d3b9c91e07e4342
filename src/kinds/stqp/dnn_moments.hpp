#pragma once

// A relaxation's W holds the second moments of a random point. Its mean and its conditional means
// are points to descend from, and its variances say where to branch.

#include <vector>

#include "kinds/stqp/context.hpp"
#include "kinds/stqp/dnn_layout.hpp"

namespace quadbound::stqp {

struct Moments {
  /// This is the mean, which is the paper's rounded point, and then the columns of W that belong to
  /// the first-stage coordinates of largest variance.
  std::vector<Plan> plans;

  /// This is the coordinate whose variance, weighted by its node's probability, is largest, with
  /// its mean as the threshold. Its side and slot are not set.
  Row split{};
  double weighted_variance = 0;
};

Moments read_moments(const Context& context, const DnnLayout& layout, const DnnIterate& iterate,
                     Index columns);

}  // namespace quadbound::stqp
