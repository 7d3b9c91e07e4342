#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "backend/device/placement.hpp"

namespace quadbound {

/// This is a worker on each device. The GPU's is made when a job first needs it.
template <class Worker>
class OnEither {
 public:
  OnEither(Placement& placement, std::function<std::unique_ptr<Worker>(Backend&)> make)
      : placement_(placement), make_(std::move(make)), on_cpu_(make_(placement.cpu())) {}

  [[nodiscard]] Worker& on_cpu() const { return *on_cpu_; }
  /// It is null until a job has gone there.
  [[nodiscard]] Worker* on_gpu() const { return on_gpu_.get(); }

  /// It returns false if the job belongs on the CPU, or has failed on the GPU.
  bool try_on_gpu(const JobSize& size, const std::function<void(Worker&)>& job,
                  bool can_be_halved = false) {
    Backend* const gpu = placement_.gpu_for(size);
    if (gpu == nullptr || !fits_) return false;
    if (!on_gpu_) fits_ = placement_.attempt([&] { on_gpu_ = make_(*gpu); });
    return fits_ && placement_.attempt([&] { job(*on_gpu_); }, can_be_halved);
  }

  void run(const JobSize& size, const std::function<void(Worker&)>& job) {
    if (!try_on_gpu(size, job)) job(*on_cpu_);
  }

 private:
  Placement& placement_;
  std::function<std::unique_ptr<Worker>(Backend&)> make_;
  std::unique_ptr<Worker> on_cpu_;
  std::unique_ptr<Worker> on_gpu_;
  bool fits_ = true;
};

}  // namespace quadbound
