#pragma once

// A DNN bound is often exact in all but a few scenarios. Branching in those would multiply their
// gaps, so each is solved alone instead, with what the certificate says of the others as a cost on
// its first stage. docs/stqp.md derives it.

#include "kinds/stqp/context.hpp"
#include "kinds/stqp/dnn_layout.hpp"

namespace quadbound::stqp {

struct SettledBound {
  double bound = -infinity;  ///< It holds for the member.
  double gain = 0;           ///< This part of it is due to the scenarios that were solved alone.
  double work = 0;
};

/// The tree must have two stages, and no forbidden pairs. `variances` has one for each leaf.
SettledBound settle_scenarios(Context& context, DnnBatch& batch, Index member,
                              const DnnLayout& layout, const std::vector<Row>& rows,
                              Values variances, double root_variance);

}  // namespace quadbound::stqp
