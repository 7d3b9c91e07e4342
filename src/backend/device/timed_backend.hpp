#pragma once

#include <atomic>
#include <memory>

#include "backend/backend.hpp"

namespace quadbound {

/// It adds up the wall time of the calls that the CUDA back end runs on the device, whichever back
/// end runs them here.
std::unique_ptr<Backend> with_timing(std::shared_ptr<Backend> backend,
                                     std::atomic<double>& kernel_seconds);

}  // namespace quadbound
