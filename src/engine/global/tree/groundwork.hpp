#pragma once

#include "engine/global/cuts/product_cuts.hpp"
#include "engine/global/formulation/domain.hpp"
#include "engine/global/formulation/lattice.hpp"
#include "engine/global/presolve.hpp"

namespace quadbound::qcqp {

/// All nodes of a search rest on this. Threads share it, and so it changes only between batches.
struct Groundwork {
  Groundwork(Formulation its_formulation, const Steps& steps);
  Groundwork(const Groundwork&) = delete;
  Groundwork& operator=(const Groundwork&) = delete;

  Formulation formulation;
  const Watches watches;
  const ObjectiveLattice lattice;
  const ProductIndex product_index;
  std::optional<RltSeparator> rlt;
  std::optional<OddCycleSeparator> odd_cycles;
  bool has_minors;

  std::vector<Cut> steady_rows;  ///< Every relaxation has these.
  std::vector<Cut> lazy_rows;    ///< These join a relaxation whose point violates them.
  std::vector<Cut> pool;         ///< So do these cuts, as long as cuts pay.
  std::vector<Index> integers;   ///< These columns are branched on.
  /// Better points have allowed these since the root.
  std::vector<Domain::Change> later_fixings;
  /// Far out on a factor of a product, a tiny reduced cost can hide anything.
  bool tolerates_residuals;
};

}  // namespace quadbound::qcqp
