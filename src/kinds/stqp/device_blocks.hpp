#pragma once

// The kernels use blocks on a GPU where they lie. The host still needs a copy, since it checks the
// data and values the final point without the kernels.

#include <quadbound/stqp.hpp>

#include "engine/device/devices.hpp"

namespace quadbound::stqp {

bool has_device_blocks(const Problem& problem);

/// All but the values of such blocks can be checked on this, with no download.
Problem with_zeros_for_device_blocks(Problem problem);

struct HostCopy {
  /// It throws an InputError unless all such blocks are on one GPU.
  HostCopy(Problem given, const GpuSource& gpus);

  /// It returns the options with that GPU as their device, unless they ask for the CPU.
  [[nodiscard]] Options placed(Options options) const;

  Problem problem;
  std::vector<Loan> loans;
  int device = -1;
};

}  // namespace quadbound::stqp
