#include "backend/device/placement.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "backend/device/module_loader.hpp"
#include "core/device_fault.hpp"

namespace quadbound {

Placement::Placement(std::unique_ptr<Backend> cpu,
                     std::function<std::unique_ptr<Backend>()> open_gpu,
                     std::vector<std::string>& warnings, GpuCosts costs)
    : cpu_(std::move(cpu)), open_gpu_(std::move(open_gpu)), warnings_(warnings), costs_(costs) {}

void Placement::begin_solve(bool keeps_memory) {
  has_used_gpu_ = false;
  keeps_memory_ = keeps_memory;
}

void Placement::expect(double work) {
  open_if_repaid(work_so_far_ + work);
}

Backend* Placement::gpu_for(const JobSize& job) {
  open_if_repaid(work_so_far_ += job.work);
  if (!is_gpu_usable_) return nullptr;
  const double on_gpu = job.work / gpu_->speed(job.precision) + job.waits * costs_.per_wait;
  return on_gpu * costs_.cores <= job.work ? gpu_.get() : nullptr;
}

bool Placement::attempt(const std::function<void()>& on_gpu, bool can_be_halved) {
  try {
    on_gpu();
    has_used_gpu_ = true;
    return true;
  } catch (const DeviceFault& fault) {
    if (std::exchange(is_gpu_usable_, false)) {
      warnings_.push_back(std::string("the GPU failed, and the solve went on on the CPU: ") +
                          fault.what());
    }
  } catch (const std::bad_alloc&) {
    if (can_be_halved) throw;
    const char* const warning = "some work did not fit in the GPU's memory, and ran on the CPU";
    if (std::ranges::find(warnings_, warning) == warnings_.end()) warnings_.emplace_back(warning);
  }
  return false;
}

void Placement::open_if_repaid(double work) {
  if (!open_gpu_ || work < costs_.to_open * costs_.cores) return;
  try {
    gpu_ = std::exchange(open_gpu_, nullptr)();
    gpu_->begin_solve({}, keeps_memory_);
    is_gpu_usable_ = true;
  } catch (const NoGpuDriver&) {
    return;  // An ordinary machine has no GPU.
  } catch (const Error& error) {
    warnings_.push_back(std::string("the GPU was not used: ") + error.what());
  }
}

}  // namespace quadbound
