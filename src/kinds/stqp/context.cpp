#include "kinds/stqp/context.hpp"

#include <fmt/format.h>

#include "engine/device/devices.hpp"

namespace quadbound::stqp {

bool Context::offer(StoredPlan plan) {
  const double value = tree_backend.tangent_at(plan).value;
  return offer(std::move(plan), value);
}

bool Context::offer(StoredPlan plan, double value) {
  if (!(value < bracket.value())) return false;
  if (limited) kept_ = worker().fetch(plan);
  bracket.offer_value(value);
  incumbent = std::move(plan);
  return true;
}

void Context::restore_incumbent(Plan plan) {
  incumbent = worker().store(plan);
  if (limited) kept_ = std::move(plan);
}

Plan Context::fetch_incumbent() {
  if (!has_incumbent() || limited) return kept_;
  try {
    return worker().fetch(incumbent);
  } catch (const DeviceFault& fault) {
    const std::string warning =
        fmt::format("the GPU failed ({}); the last stage of the point was solved again on the CPU",
                    fault.what());
    if (std::ranges::count(summary.warnings, warning) == 0) warn(warning);
    const std::unique_ptr<Backend> cpu = open_cpu(options);
    const std::unique_ptr<TreeWorker> on_cpu = cpu->load_tree(model.tree());
    return on_cpu->fetch(rebuild(incumbent, *on_cpu));
  }
}

}  // namespace quadbound::stqp
