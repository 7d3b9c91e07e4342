#include "tree/running.hpp"

#include <new>

#include <fmt/format.h>

namespace quadbound::tree {

void run_guarded(const std::function<void()>& method, Bracket& bracket, Summary& summary) {
  try {
    method();
  } catch (const std::bad_alloc&) {
    bracket.note_obstacle(Status::memory_limit);
    summary.warnings.emplace_back("an allocation failed; this is the best answer until then");
  } catch (const DeviceFault& fault) {
    bracket.note_obstacle(Status::numerical_failure);
    summary.warnings.push_back(
        fmt::format("the GPU failed ({}); this is the best answer until then", fault.what()));
  }
}

void name_device(const Backend& backend, bool ran_on_host, std::string_view reason,
                 Summary& summary) {
  summary.device = ran_on_host ? "cpu" : backend.name();
  if (summary.device != backend.name()) {
    summary.warnings.push_back(fmt::format("{}, and runs on the CPU", reason));
  }
}

}  // namespace quadbound::tree
