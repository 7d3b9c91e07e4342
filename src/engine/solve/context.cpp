#include "engine/solve/context.hpp"

#include <fmt/format.h>

namespace quadbound {

SolveContext::SolveContext(const Resources& resources, const Options& chosen, proof::Units units,
                           Command its_command)
    : Resources(resources),
      record_(std::make_shared<Record>(Record{{chosen, units, deadline}})),
      options(chosen),
      command(its_command) {}

bool SolveContext::accepts_start(double violation) const {
  if (violation <= proof::feasibility_tolerance) return true;
  if (is_start_the_users)
    warn(
        fmt::format("the start was left out, since it violates a constraint by {:.3g}", violation));
  return false;
}

void SolveContext::run_guarded(const std::function<void()>& method, const Ranks& ranks) const {
  try {
    ranks.together(method);
  } catch (const Overdue&) {
    deadline.stop_enforcing();
  } catch (const std::bad_alloc&) {
    bracket.note_obstacle(Status::memory_limit);
    warn("the memory ran out; this is the best answer until then");
  } catch (const DeviceFault& fault) {
    bracket.note_obstacle(Status::numerical_failure);
    warn(fmt::format("the GPU failed ({}); this is the best answer until then", fault.what()));
  }
}

void require_feasible_start(double violation) {
  if (violation <= proof::feasibility_tolerance) return;
  throw InputError("start",
                   fmt::format("is not feasible: a constraint is violated by {:.3g}", violation));
}

}  // namespace quadbound
