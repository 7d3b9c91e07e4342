#include "backend/device/module_loader.hpp"

#include <catch2/catch.hpp>

#include "engine/device/devices.hpp"
#include "support/files.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

TEST_CASE("a module that cannot be loaded is a reason, not a crash") {
  const auto reason = [](const Path& file) {
    return list_devices([&]() -> const GpuModule& { return load_gpu_module(file); }).why_no_gpu;
  };
  CHECK_THAT(reason("absent/libquadbound_cuda.so"), Contains("cannot be loaded"));
  CHECK_THAT(reason(source_file("CMakeLists.txt")), Contains("cannot be loaded"));
  CHECK_THAT(reason("libz.so.1"), Contains("is not the CUDA module"));
}

TEST_CASE("a small solve maps no CUDA library") {
  CHECK(stqp::solve(tiny_tree(2)).device == "cpu");
  CHECK_THAT(contents_of("/proc/self/maps"),
             Contains("libc.so") && !Contains("libcu") && !Contains("_cuda"));
}

#ifdef QUADBOUND_BUILT_MODULE
TEST_CASE("the real module loads with no driver, and answers through the real runtime") {
  const Devices devices =
      list_devices([]() -> const GpuModule& { return load_gpu_module(QUADBOUND_BUILT_MODULE); });
  if (devices.gpus.empty()) {
    CHECK_THAT(devices.why_no_gpu, Catch::StartsWith("cudaGetDeviceCount failed: "));
  } else {
    CHECK(devices.gpus[0].multiprocessors > 0);
  }
}
#endif

}  // namespace
}  // namespace quadbound::test
