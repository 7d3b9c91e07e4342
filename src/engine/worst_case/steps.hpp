#pragma once

#include "core/methods.hpp"
#include "core/options.hpp"

namespace quadbound::worst_case {

/// These are the steps that Options::without leaves in.
struct Steps {
  explicit Steps(const Options& options)
      : obbt(keeps(options, "obbt")),
        reduced_costs(keeps(options, "reduced-costs")),
        reduction(keeps(options, "reduction")),
        simplex(keeps(options, "simplex") && !options.device.starts_with("cuda")),
        cbc(keeps(options, "cbc")) {}

  static MethodNames names() { return {"obbt", "reduced-costs", "reduction", "simplex", "cbc"}; }

  bool obbt;
  bool reduced_costs;
  bool reduction;  ///< It reduces a network to the banks whose fate is open.
  bool simplex;    ///< Without it, starts and nodes go to the back end.
  bool cbc;
};

}  // namespace quadbound::worst_case
