// Counts what a whole solve asks of the GPU, on the test harness. Usage: quadbound_traffic PROBLEM

#include <exception>

#include <fmt/format.h>

#include "cuda/harness/harness.hpp"
#include "engine/device/devices.hpp"
#include "kinds/stqp/methods.hpp"

extern "C" const quadbound::GpuModule quadbound_cuda_module;

namespace quadbound {
namespace {

/// It leaves out the first-use check, whose counts are the same for every problem.
std::unique_ptr<Backend> open_harness() {
  const auto host_loop = [](Index count, Index /*operations*/,
                            const std::function<void(Index)>& task) {
    for (Index i = 0; i < count; ++i) task(i);
  };
  return quadbound_cuda_module.open({0, infinity, host_loop});
}

void count_traffic(const char* file) {
  const stqp::Problem problem = stqp::read(file);
  const stqp::Model model(stqp::validate(problem, 1), 1);
  harness::reset();
  open_harness()->load_tree(model.tree());
  const std::int64_t tree_bytes = harness::record().bytes_up;
  const std::int64_t point_bytes = Index{sizeof(double)} * shares_in(model.tree());

  harness::reset();
  const stqp::Result result = stqp::run(
      problem, {{.threads = 1, .starts = 1}, Command::solve, [](auto&) { return open_harness(); }});
  if (result.status != Status::optimal) throw std::runtime_error("the gap was not closed");
  const harness::Record solve = harness::record();
  fmt::print(R"({{"nodes": {}, "kernels": {}, "waits": {}, "tree_bytes": {}, "point_bytes": {}, )"
             R"("other_bytes_up": {}, "other_bytes_down": {}}})"
             "\n",
             result.nodes, solve.kernels, solve.waits, tree_bytes, point_bytes,
             solve.bytes_up - tree_bytes, solve.bytes_down - point_bytes);
}

}  // namespace
}  // namespace quadbound

int main(int count, char** arguments) {
  try {
    if (count != 2) throw std::invalid_argument("usage: quadbound_traffic PROBLEM");
    quadbound::count_traffic(arguments[1]);
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
