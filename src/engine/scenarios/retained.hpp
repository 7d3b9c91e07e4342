#pragma once

#include "engine/scenarios/cut.hpp"

namespace quadbound::scenarios {

/// This is what one decomposition leaves to the next of a tree like it.
struct Retained {
  /// The cuts hold for any tree with this fingerprint, which leaves out the linear costs and the
  /// bounds of the first stage. Each cut names the box in which it holds.
  std::uint64_t recourse = 0;
  Cuts cuts;
};

}  // namespace quadbound::scenarios
