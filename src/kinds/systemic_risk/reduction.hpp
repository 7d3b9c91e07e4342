#pragma once

// Most banks default under every shock, or under none. The first kind is eliminated and the second
// dropped, which leaves a small network with the same loss.

#include "kinds/systemic_risk/rule.hpp"

namespace quadbound::systemic_risk {

struct Reduction {
  Network network;  ///< with its rounding errors turned against it
  Rule rule;        ///< for the whole ball

  /// Where no bank is left out as solvent, a derived price limit keeps the prices bounded.
  [[nodiscard]] worst_case::Model to_model(const Deadline& deadline) const;
};

/// Nothing unless every shock is proved to clear. `defaults` are those under some shock.
std::optional<Reduction> reduce(const Network& network, const Banks& defaults, bool eliminates,
                                const Deadline& deadline);

}  // namespace quadbound::systemic_risk
