#pragma once

#include <any>

#include "engine/device/devices.hpp"

namespace quadbound {

/// It holds a back end from one solve to the next, with its stream, its handles and its memory.
class KeptBackend {
 public:
  KeptBackend() = default;
  KeptBackend(const KeptBackend&) = delete;
  KeptBackend& operator=(const KeptBackend&) = delete;
  ~KeptBackend() { iterates.reset(); }

  /// It opens another if the options ask for another.
  std::shared_ptr<Backend> for_solve(const Options& options, const GpuSource& source) {
    const auto choices = [](const Options& of) {
      return std::tie(of.device, of.simd, of.threads, of.memory_limit);
    };
    warnings.clear();
    if (backend_ && choices(options) == choices(options_)) return backend_;
    iterates.reset();
    backend_.reset();
    options_ = {.memory_limit = options.memory_limit,
                .threads = options.threads,
                .device = options.device,
                .simd = options.simd};
    return backend_ = open_backend(options_, source, warnings);
  }

  std::vector<std::string> warnings;  ///< These are of the solve in hand.
  std::any iterates;                  ///< A kind keeps here what lies in the back end's memory.

 private:
  Options options_;  // The back end refers to them.
  std::shared_ptr<Backend> backend_;
};

}  // namespace quadbound
