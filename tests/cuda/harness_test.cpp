// The harness must catch the mistakes that it is there for.

#include "cuda/harness/harness.hpp"

#include <catch2/catch.hpp>

#include "backend/backend.hpp"
#include "cuda/device_array.hpp"
#include "cuda/graph.hpp"
#include "cuda/launch.cuh"

namespace quadbound::test {
namespace {

using Catch::Contains;
using cuda::Context;
using Doubles = cuda::DeviceArray<double>;

/// `misuse` gets a context and 12 numbers on its device.
std::string violation_in(const std::function<void(Context&, double*)>& misuse) {
  harness::reset();
  try {
    Context context(0, infinity);
    const Doubles numbers(context, std::vector<double>(12, 1));
    misuse(context, numbers.data());
  } catch (const DeviceFault&) {
    return harness::record().violations.at(0);
  }
  return "none";
}

TEST_CASE("the harness catches a host pointer in a kernel") {
  std::vector<double> on_host(12);
  const auto fill = [](Context& context, double* target) {
    launch_threads(context, 12, [=](Index i) { target[i] = 1; });
  };
  CHECK(violation_in(fill) == "none");
  CHECK_THAT(violation_in([&](Context& context, double*) { fill(context, on_host.data()); }),
             Contains("points outside"));
}

TEST_CASE("the harness catches a barrier that some threads skip") {
  CHECK_THAT(violation_in([](Context& context, double*) {
               launch_blocks(context, 1, [](const cuda::BlockTeam& team, Index, double*) {
                 if (threadIdx.x != 7) team.sync();
               });
             }),
             Contains("never reach"));
}

TEST_CASE("the harness catches a shuffle outside its mask") {
  CHECK_THAT(violation_in([](Context& context, double*) {
               launch_threads(context, 4, [](Index) { __shfl_sync(0xF, 1.0, 5, 8); });
             }),
             Contains("outside its mask"));
}

TEST_CASE("the harness catches an allocation or a wait inside a graph") {
  CHECK_THAT(violation_in([](Context& context, double*) {
               cuda::Graph(context, [&] { Doubles(context, 1); });
             }),
             Contains("cudaMalloc during a stream capture"));
  CHECK_THAT(violation_in([](Context& context, double*) {
               cuda::Graph(context, [&] { context.synchronize(); });
             }),
             Contains("during a stream capture"));
}

TEST_CASE("the harness catches bad arguments to the libraries") {
  const auto multiply = [](int leading, int count) {
    return violation_in([=](Context& context, double* numbers) {
      const double one = 1;
      QUADBOUND_CUDA(cublasDgemmStridedBatched, context.blas(), CUBLAS_OP_N, CUBLAS_OP_N, 2, 2, 2,
                     &one, numbers, leading, 0, numbers + 4, 2, 0, &one, numbers + 8, 2, 4, count);
    });
  };
  CHECK(multiply(2, 1) == "none");
  CHECK_THAT(multiply(1, 1), Contains("leading dimension of A"));
  CHECK_THAT(multiply(2, 2), Contains("C is not inside an allocation"));
  CHECK_THAT(violation_in([](Context&, double* numbers) {
               cusparseSpMatDescr_t matrix = nullptr;
               QUADBOUND_CUDA(cusparseCreateCsr, &matrix, 2, 2, 2, numbers, numbers, numbers,
                              CUSPARSE_INDEX_64I, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_BASE_ZERO,
                              CUDA_R_64F);
             }),
             Contains("index types differ"));
}

TEST_CASE("the harness catches work on the wrong device") {
  CHECK_THAT(violation_in([](Context& context, double*) {
               QUADBOUND_CUDA(cudaSetDevice, 1);
               try {
                 context.synchronize();
               } catch (const DeviceFault&) {
                 context.activate();
                 throw;
               }
             }),
             Contains("another device"));
}

}  // namespace
}  // namespace quadbound::test
