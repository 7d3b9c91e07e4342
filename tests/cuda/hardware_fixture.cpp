#include <cstdlib>
#include <iostream>

#include "cuda/fixture.hpp"

namespace quadbound::test {

OnGpu::OnGpu() {
  if (const Devices devices = list_devices(installed_gpu_module); devices.gpus.empty()) {
    std::cout << "skipped: " << devices.why_no_gpu << std::endl;
    std::_Exit(77);
  }
  module_ = &installed_gpu_module();
}

OnGpu::~OnGpu() = default;

}  // namespace quadbound::test
