// Times the DNN iteration alone. Usage: quadbound_iteration PROBLEM DEVICE single|double

#include <algorithm>
#include <exception>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "engine/device/devices.hpp"
#include "kinds/stqp/dnn_iteration.hpp"
#include "kinds/stqp/dnn_layout.hpp"

namespace quadbound {
namespace {

constexpr Index iterations = 20;

void measure(const char* file, const char* device, Precision precision) {
  const int threads = resolve_threads(0);
  const stqp::Model model(stqp::validate(stqp::read(file), threads), threads);
  const stqp::DnnLayout layout(model);
  const Options options{.device = device};
  std::vector<std::string> warnings;
  const std::unique_ptr<Backend> backend = open_backend(options, installed_gpu_module, warnings);
  const Deadline clock;
  const std::unique_ptr<TreeWorker> worker = backend->load_tree(model.tree());
  const std::unique_ptr<DnnBatch> batch =
      worker->load({.shape = layout.shape(),
                    .cost_size = model.cost_size(),
                    .members = {{stqp::first_penalty, {{0, layout.lift({})}}}},
                    .precision = precision},
                   clock);

  DnnReport report;
  batch->certify({&report, 1});
  double best = infinity;
  for (int round = 0; round < 3; ++round) {
    const double start = clock.seconds();
    batch->iterate(iterations);
    best = std::min(best, (clock.seconds() - start) / iterations);
  }
  batch->certify({&report, 1});
  const kernels::DnnShape shape = layout.shape();
  fmt::print(R"({{"seconds": {}, "bound": {}, "order": {}, "rank": {}, "shared_order": {}}})"
             "\n",
             best, report.bound / model.units().factor, shape.order, shape.rank,
             shape.shared_order);
}

}  // namespace
}  // namespace quadbound

int main(int count, char** arguments) {
  try {
    if (count != 4)
      throw std::invalid_argument("usage: quadbound_iteration PROBLEM DEVICE single|double");
    using quadbound::Precision;
    quadbound::measure(
        arguments[1], arguments[2],
        std::string_view(arguments[3]) == "single" ? Precision::fp32 : Precision::fp64);
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
