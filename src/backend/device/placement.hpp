#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "backend/backend.hpp"

namespace quadbound {

/// This much CPU work, in nominal nanoseconds, repays opening a GPU, or one job on it.
struct GpuThresholds {
  double to_open = 2e9;
  double for_a_job = 2e6;
};

/// Decides for each job between the CPU and the GPU, and keeps account of the GPU's failures.
class Placement {
 public:
  Placement(std::unique_ptr<Backend> cpu, std::function<std::unique_ptr<Backend>()> open_gpu,
            std::vector<std::string>& warnings, GpuThresholds thresholds);

  [[nodiscard]] Backend& cpu() const { return *cpu_; }
  [[nodiscard]] const Backend& preferred() const { return is_gpu_usable_ ? *gpu_ : *cpu_; }
  [[nodiscard]] bool has_used_gpu() const { return has_used_gpu_; }

  /// It returns null if a job of this much work belongs on the CPU.
  Backend* gpu_for(double work);

  /// It is false if the GPU failed or lacked memory, and the work is left to the CPU. For a job
  /// that the caller can halve, the lack of memory is thrown on.
  bool attempt(const std::function<void()>& on_gpu, bool can_be_halved = false);

 private:
  void open();

  std::unique_ptr<Backend> cpu_;
  std::unique_ptr<Backend> gpu_;  // It is kept after a fault, for what it has made.
  std::function<std::unique_ptr<Backend>()> open_gpu_;
  std::vector<std::string>& warnings_;
  GpuThresholds thresholds_;
  double work_so_far_ = 0;
  bool is_gpu_usable_ = false;
  bool has_used_gpu_ = false;
};

}  // namespace quadbound
