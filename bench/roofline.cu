// Measures the two ceilings of GPU 0: memory bandwidth and double-precision arithmetic.

#include <iostream>

#include "core/deadline.hpp"
#include "cuda/device_array.hpp"
#include "cuda/launch.cuh"

namespace quadbound::cuda {
namespace {

constexpr Index count = Index{1} << 25;
constexpr int multiply_adds = 512;

struct Copy {
  const double* from;
  double* to;

  __device__ void operator()(Index i) const { to[i] = from[i]; }
};

struct MultiplyAdd {
  double* values;

  __device__ void operator()(Index i) const {
    const double factor = values[i];
    double chains[4] = {1, 2, 3, 4};
#pragma unroll 32
    for (int k = 0; k < multiply_adds; ++k) chains[k % 4] = chains[k % 4] * factor + factor;
    values[i] = chains[0] + chains[1] + chains[2] + chains[3];
  }
};

template <class Task>
double best_seconds(const Context& context, const Task& task) {
  double best = infinity;
  for (int round = 0; round < 10; ++round) {
    const Deadline clock;
    launch_threads(context, count, task);
    context.synchronize();
    best = std::min(best, clock.seconds());
  }
  return best;
}

void measure() {
  Context context(0, infinity);
  const DeviceArray<double> values(context, 2 * count);
  values.set_to_zero();
  const double copying = best_seconds(context, Copy{values.data(), values.data() + count});
  const double computing = best_seconds(context, MultiplyAdd{values.data()});
  std::cout << R"({"bytes": )" << 2.0 * sizeof(double) * count / copying << R"(, "flops": )"
            << 2.0 * multiply_adds * count / computing << "}\n";
}

}  // namespace
}  // namespace quadbound::cuda

int main() {
  try {
    quadbound::cuda::measure();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
