#pragma once

#include "engine/global/context.hpp"

namespace quadbound::qcqp {

using Method = quadbound::Method<Context>;

/// With "auto" first.
std::vector<Method> general_methods(Command command);

}  // namespace quadbound::qcqp
