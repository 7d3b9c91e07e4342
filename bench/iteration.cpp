// Times the DNN iteration alone. Usage: quadbound_iteration PROBLEM DEVICE

#include <algorithm>
#include <exception>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "engine/device/devices.hpp"
#include "kinds/stqp/dnn_items.hpp"

namespace quadbound {
namespace {

constexpr Index iterations = 20;

void measure(const char* file, const char* device) {
  const int threads = resolve_threads(0);
  const stqp::Model model(stqp::validate(stqp::read(file), threads), threads);
  const stqp::DnnLayout layout(model);
  const Lift lift = layout.lift({});
  const auto fill = [&](Index, Index leaf, double* cost, double* state) {
    stqp::fill_cost(model, layout, leaf, cost);
    std::fill_n(state, layout.entries(), 0.0);
  };
  const Options options{.device = device};
  std::vector<std::string> warnings;
  const std::unique_ptr<Backend> backend = open_backend(options, installed_gpu_module, warnings);
  const Deadline clock;
  const std::unique_ptr<DnnBatch> batch =
      backend->load({layout.shape(),
                     model.tree(),
                     model.cost_size(),
                     {stqp::first_penalty},
                     [&](Index, Index) -> const Lift& { return lift; },
                     fill},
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
    if (count != 3) throw std::invalid_argument("usage: quadbound_iteration PROBLEM DEVICE");
    quadbound::measure(arguments[1], arguments[2]);
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
