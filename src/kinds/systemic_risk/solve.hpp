#pragma once

#include "core/methods.hpp"

namespace quadbound::systemic_risk {

MethodNames method_names();

}  // namespace quadbound::systemic_risk
