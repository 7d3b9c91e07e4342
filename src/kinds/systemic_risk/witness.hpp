#pragma once

// Proves that no payments clear a shock, from the problem's own numbers.

#include <optional>

#include <quadbound/systemic_risk.hpp>

#include "engine/proof/ray.hpp"
#include "kinds/systemic_risk/network.hpp"

namespace quadbound::systemic_risk {

/// Debts cancel in the sum over all banks, so the assets must cover the sum of the shocks.
std::optional<proof::Ray> exhaustion_by(const Problem& problem, Values u);

/// The same for any weighted sum of the banks, which a linear program proposes.
std::optional<proof::Ray> ray_against(const Problem& problem, const Network& network, Values u);

}  // namespace quadbound::systemic_risk
