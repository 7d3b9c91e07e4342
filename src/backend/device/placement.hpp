#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "backend/backend.hpp"

namespace quadbound {

/// A batch's work is judged before it has run, as so many iterations.
inline constexpr double usual_iterations = 100;

struct JobSize {
  double work;       ///< This is in nominal nanoseconds of one CPU core.
  double waits = 1;  ///< The host waits so often for the device.
  Precision precision = Precision::fp64;
};

/// These are assumed times, in nanoseconds, and the CPU cores that a GPU has to beat.
struct GpuCosts {
  double to_open = 3e8;   ///< This creates a CUDA context and runs the first-use check.
  double per_wait = 1e5;  ///< This is for a few launches and a small copy each way.
  int cores = 1;
};

/// It decides for each job between the CPU and the GPU, and keeps account of the GPU's failures.
class Placement {
 public:
  Placement(std::unique_ptr<Backend> cpu, std::function<std::unique_ptr<Backend>()> open_gpu,
            std::vector<std::string>& warnings, GpuCosts costs);

  [[nodiscard]] Backend& cpu() const { return *cpu_; }
  [[nodiscard]] const Backend& preferred() const { return is_gpu_usable_ ? *gpu_ : *cpu_; }
  [[nodiscard]] bool has_used_gpu() const { return has_used_gpu_; }

  void begin_solve(bool keeps_memory);
  /// The GPU is opened once the CPU would take longer for the whole solve than opening does. The
  /// whole is the work announced here, or else that of the jobs so far.
  void expect(double work);
  /// It returns null if the CPU would finish the job first.
  Backend* gpu_for(const JobSize& job);

  /// It is false if the GPU failed or lacked memory, and the work is left to the CPU. For a job
  /// that the caller can halve, the lack of memory is thrown on.
  bool attempt(const std::function<void()>& on_gpu, bool can_be_halved = false);

 private:
  void open_if_repaid(double work);

  std::unique_ptr<Backend> cpu_;
  std::unique_ptr<Backend> gpu_;  // It is kept after a fault, for what it has made.
  std::function<std::unique_ptr<Backend>()> open_gpu_;
  std::vector<std::string>& warnings_;
  GpuCosts costs_;
  double work_so_far_ = 0;
  bool is_gpu_usable_ = false;
  bool has_used_gpu_ = false;
  bool keeps_memory_ = false;
};

}  // namespace quadbound
