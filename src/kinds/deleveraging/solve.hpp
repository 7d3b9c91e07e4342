#pragma once

#include "core/methods.hpp"

namespace quadbound::deleveraging {

MethodNames method_names();

}  // namespace quadbound::deleveraging
