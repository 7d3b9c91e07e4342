#pragma once

#include <memory>

#include "engine/device/devices.hpp"
#include "support/on_backend.hpp"

namespace quadbound::test {

/// The GPU of a test: the harness in one program, and real hardware in another.
class OnGpu {
 public:
  /// Without a GPU, this ends the program with the status that CTest reports as skipped.
  OnGpu();
  OnGpu(const OnGpu&) = delete;
  OnGpu& operator=(const OnGpu&) = delete;
  ~OnGpu();  // NOLINT(performance-trivially-destructible): the harness checks for leaks here

  /// A back end that has not been compared with the CPU.
  [[nodiscard]] std::unique_ptr<Backend> open(double memory_limit = infinity,
                                              int device = 0) const {
    const auto host_loop = [](Index count, Index /*operations*/,
                              const std::function<void(Index)>& task) {
      for (Index i = 0; i < count; ++i) task(i);
    };
    return module_->open({device, memory_limit, host_loop});
  }

  [[nodiscard]] GpuSource source() const {
    return [module = module_]() -> const GpuModule& { return *module; };
  }

  /// As a user's solve would be, first-use check included.
  Call call_of(const Options& options, Command command = Command::solve) {
    return {options, command,
            [&](auto& warnings) { return open_backend(options, source(), warnings); }};
  }

  [[nodiscard]] stqp::Result solve(const stqp::Problem& problem, const Options& options) const {
    return test::solve_on(problem, options, [&](auto& warnings) {
      return open_backend(options, source(), warnings);
    });
  }

 private:
  const GpuModule* module_ = nullptr;
};

}  // namespace quadbound::test
