#include <catch2/catch.hpp>

#include "cuda/fixture.hpp"
#include "cuda/harness/harness.hpp"

extern "C" const quadbound::GpuModule quadbound_cuda_module;

namespace quadbound::test {

OnGpu::OnGpu() : module_(&quadbound_cuda_module) {
  harness::reset();
}

OnGpu::~OnGpu() {
  CHECK(harness::record().violations == std::vector<std::string>{});
  CHECK(harness::live_objects() == 0);
}

}  // namespace quadbound::test
