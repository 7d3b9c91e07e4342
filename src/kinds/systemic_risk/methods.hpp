#pragma once

#include <optional>

#include <quadbound/systemic_risk.hpp>

#include "core/options.hpp"
#include "engine/proof/ray.hpp"
#include "engine/worst_case/findings.hpp"
#include "engine/worst_case/methods.hpp"
#include "kinds/systemic_risk/network.hpp"
#include "kinds/systemic_risk/rule.hpp"

namespace quadbound::systemic_risk {

void search_defaults(const Reduction& reduction, worst_case::Branching branching,
                     worst_case::Findings& findings);

/// Debts cancel in the sum over all banks, so the assets must cover the sum of the shocks.
std::optional<proof::Ray> exhaustion_by(const Problem& problem, Values u);

/// It does the same for any weighted sum of the banks, which a linear program proposes.
std::optional<proof::Ray> ray_against(const Problem& problem, const Network& network, Values u);

MethodNames method_names();

}  // namespace quadbound::systemic_risk
