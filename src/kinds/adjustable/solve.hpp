#pragma once

#include "core/methods.hpp"

namespace quadbound::adjustable {

MethodNames method_names();

}  // namespace quadbound::adjustable
