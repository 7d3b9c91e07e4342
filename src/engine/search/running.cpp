#include "engine/search/running.hpp"

#include <new>

#include <fmt/format.h>

#include "core/options.hpp"

namespace quadbound::search {

void run_guarded(const std::function<void()>& method, proof::Bracket& bracket, Summary& summary,
                 const Ranks& ranks) {
  try {
    ranks.together(method);
  } catch (const Overdue&) {
    if (Watch* const watch = Watch::current()) watch->stand_down();
  } catch (const std::bad_alloc&) {
    bracket.note_obstacle(Status::memory_limit);
    summary.warnings.emplace_back("the memory ran out; this is the best answer until then");
  } catch (const DeviceFault& fault) {
    bracket.note_obstacle(Status::numerical_failure);
    summary.warnings.push_back(
        fmt::format("the GPU failed ({}); this is the best answer until then", fault.what()));
  }
}

void run_resumably(const std::function<void()>& method, const Options& options,
                   const Subject& subject, proof::Bracket& bracket, Summary& summary) {
  std::optional<Checkpoint> checkpoint;
  if (!options.checkpoint.empty() || !options.resume.empty())
    checkpoint.emplace(options, subject, bracket, summary);
  Watch* const watch = Watch::current();
  if (watch != nullptr && options.memory_limit) watch->limit_memory(memory_budget(options));
  run_guarded(method, bracket, summary, subject.ranks);
  if (watch != nullptr) watch->stand_down();
  if (checkpoint) checkpoint->finish();
}

Summary unbegun(const Overdue& overdue, Sense sense, const Options& options) {
  return {.status = overdue.reason,
          .sense = sense,
          .method = options.method,
          .device = "cpu",
          .warnings = {"the problem was still being prepared, so there is no point and no bound"},
          .seconds = overdue.seconds};
}

bool accepts_start(double violation, Summary& summary) {
  if (violation <= proof::feasibility_tolerance) return true;
  summary.warnings.push_back(
      fmt::format("the start was left out, since it violates a constraint by {:.3g}", violation));
  return false;
}

void require_feasible_start(double violation) {
  if (violation <= proof::feasibility_tolerance) return;
  throw InputError("start",
                   fmt::format("is not feasible: a constraint is violated by {:.3g}", violation));
}

void name_device(const Backend& backend, bool ran_on_host, std::string_view reason,
                 Summary& summary) {
  summary.device = ran_on_host ? "cpu" : backend.name();
  if (summary.device != backend.name()) {
    summary.warnings.push_back(fmt::format("{}, and runs on the CPU", reason));
  }
}

}  // namespace quadbound::search
