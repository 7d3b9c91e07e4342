#pragma once

// A DNN bound is often exact in all but a few scenarios. Branching in those would multiply their
// gaps, so each is solved alone instead, with what the certificate says of the others as a cost on
// its first stage. docs/stqp.md derives it.

#include "kinds/stqp/context.hpp"
#include "kinds/stqp/dnn_moments.hpp"

namespace quadbound::stqp {

/// This is one member of a batch. Its tree must have limits, two stages and no forbidden pairs.
struct SolvedRelaxation {
  DnnBatch& batch;
  Index member;
  const DnnLayout& layout;
  const std::vector<Row>& rows;
  const Moments& moments;
};

/// It lists this rank's leaves whose variance is their own. It lists none if all of that variance
/// could not explain the relaxation's `shortfall`.
std::vector<Index> unsettled_leaves(const Context& context, const Moments& moments,
                                    double shortfall);

struct Settlement {
  double bound = -infinity;  ///< It holds for the member.
  double gain = 0;           ///< This part of it is due to the scenarios that were solved alone.
  double work = 0;
  StoredPlan plan;  ///< This is the relaxation's mean, with those scenarios' own answers.
  /// They disagree most about this coordinate of the first stage, and by this weighted variance.
  Row split{};
  double disagreement = 0;
  double variance_left = 0;  ///< No leaf that is still unsolved has a larger weighted variance.
};

/// It returns nothing if no rank has such a leaf, or if there is no certificate.
std::optional<Settlement> settle_scenarios(Context& context, const SolvedRelaxation& relaxation,
                                           const std::vector<Index>& leaves);

}  // namespace quadbound::stqp
