#pragma once

#include "core/methods.hpp"

namespace quadbound::semidefinite {

MethodNames method_names();

}  // namespace quadbound::semidefinite
