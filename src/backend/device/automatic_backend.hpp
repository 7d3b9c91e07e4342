#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "backend/device/placement.hpp"

namespace quadbound {

std::unique_ptr<LocalDnnBatch> with_recovery(std::unique_ptr<LocalDnnBatch> on_gpu,
                                             Placement& placement, const DnnProblems& problems,
                                             const Deadline& deadline);
std::unique_ptr<ConicBatch> with_recovery(std::unique_ptr<ConicBatch> on_gpu, Placement& placement,
                                          const ConicProblems& problems, const Deadline& deadline);

/// It starts on the CPU, and opens the GPU when the work so far and at hand has become large. A job
/// that does not fit on the GPU runs on the CPU. After a fault, the job at hand starts again on the
/// CPU, and all later ones stay there.
///
/// `open_gpu` throws NoGpuDriver, which is no cause for a warning, or any other Error, which is.
std::unique_ptr<Backend> make_automatic_backend(std::unique_ptr<Backend> cpu,
                                                std::function<std::unique_ptr<Backend>()> open_gpu,
                                                std::vector<std::string>& warnings,
                                                GpuThresholds thresholds = {});

}  // namespace quadbound
