#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "backend/device/placement.hpp"

namespace quadbound {

/// It starts on the CPU, and opens the GPU when the solve has enough work to repay that. A job
/// that does not fit on the GPU runs on the CPU. After a fault, the job at hand starts again on the
/// CPU, and all later ones stay there.
///
/// `open_gpu` throws NoGpuDriver, which is no cause for a warning, or any other Error, which is.
std::unique_ptr<Backend> make_automatic_backend(std::unique_ptr<Backend> cpu,
                                                std::function<std::unique_ptr<Backend>()> open_gpu,
                                                std::vector<std::string>& warnings, GpuCosts costs);

}  // namespace quadbound
