#pragma once

#include <vector>

#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>

#include "backend/backend.hpp"
#include "cuda/device_array.hpp"

namespace quadbound::cuda {

/// Runs Thrust's algorithms on the context's stream, and keeps their temporary memory for the next.
class Algorithms {
 public:
  using value_type = char;  // with the two functions below, an allocator for Thrust

  explicit Algorithms(Context& context) : context_(context) {}

  /// Calls `algorithm(execution policy)`.
  template <class Algorithm>
  auto run(const Algorithm& algorithm) {
    try {
      return algorithm(thrust::cuda::par(*this).on(context_.stream()));
    } catch (const thrust::system_error& error) {
      throw DeviceFault(std::string("Thrust failed: ") + error.what());
    }
  }

  char* allocate(std::ptrdiff_t bytes) {
    for (Block& block : blocks_) {
      if (block.is_lent || block.memory.size() < bytes) continue;
      block.is_lent = true;
      return block.memory.data();
    }
    blocks_.push_back({DeviceArray<char>(context_, bytes), true});
    return blocks_.back().memory.data();
  }

  void deallocate(const char* memory, std::size_t /*bytes*/) {
    for (Block& block : blocks_) block.is_lent = block.is_lent && block.memory.data() != memory;
  }

 private:
  struct Block {
    DeviceArray<char> memory;
    bool is_lent;
  };

  Context& context_;
  std::vector<Block> blocks_;
};

}  // namespace quadbound::cuda
