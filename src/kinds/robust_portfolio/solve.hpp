#pragma once

#include "core/methods.hpp"

namespace quadbound::robust_portfolio {

MethodNames method_names();

}  // namespace quadbound::robust_portfolio
