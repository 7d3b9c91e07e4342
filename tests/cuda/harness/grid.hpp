#pragma once

#include <functional>
#include <string>

#include <cuda_runtime.h>

namespace harness {

/// Runs every thread of a grid as a fiber, one block at a time. A thread runs until it must wait at
/// a barrier or shuffle, so threads are as far apart as the code allows. Under TSan, only barriers
/// order them. Returns what went wrong, or nothing.
std::string run_grid(const cudaLaunchConfig_t& config, const std::function<void()>& thread);

}  // namespace harness
