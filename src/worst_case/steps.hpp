#pragma once

#include <algorithm>

#include <quadbound/options.hpp>

#include "core/names.hpp"

namespace quadbound::worst_case {

/// The steps that Options::without leaves in.
struct Steps {
  explicit Steps(const Options& options) {
    for (const std::string& name : options.without) {
      require_known("without", "step", name,
                    {"obbt", "reduced-costs", "reduction", "simplex", "cbc"});
    }
    const auto keeps = [&](const char* name) {
      return std::ranges::count(options.without, name) == 0;
    };
    obbt = keeps("obbt");
    reduced_costs = keeps("reduced-costs");
    reduction = keeps("reduction");
    simplex = keeps("simplex") && !options.device.starts_with("cuda");
    cbc = keeps("cbc");
  }

  bool obbt;
  bool reduced_costs;
  bool reduction;  ///< of a network to the banks whose fate is open
  bool simplex;    ///< for starts and nodes, which otherwise go to the back end
  bool cbc;
};

}  // namespace quadbound::worst_case
