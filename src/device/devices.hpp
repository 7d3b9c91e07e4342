#pragma once

#include <memory>
#include <string>
#include <vector>

#include <quadbound/options.hpp>

#include "backend/backend.hpp"

namespace quadbound {

/// The back end that the options ask for. Throws ResourceError if it is not there.
std::unique_ptr<Backend> open_backend(const Options& options);

struct Devices {
  std::vector<std::string> instruction_sets;  ///< the one in use first
  int threads = 0;
  std::string why_no_gpu;
};

Devices list_devices();

}  // namespace quadbound
