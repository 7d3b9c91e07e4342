#pragma once

#include <memory>

#include "kinds/generator.hpp"

namespace quadbound::stqp {

/// The command `generate stqp`.
std::unique_ptr<kinds::Generator> random_trees();

}  // namespace quadbound::stqp
