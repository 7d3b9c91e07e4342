#pragma once

#include "backend/backend.hpp"

namespace quadbound {

/// Runs a small DNN batch and a small descent on both back ends. Throws a DeviceFault if their
/// answers differ by more than rounding.
void compare_back_ends(Backend& gpu, Backend& cpu);

}  // namespace quadbound
