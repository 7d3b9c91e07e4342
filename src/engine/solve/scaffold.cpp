#include "engine/solve/scaffold.hpp"

#include <fmt/format.h>

#include "backend/device/timed_backend.hpp"
#include "core/fingerprint.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"

namespace quadbound {
namespace {

constexpr double method_grace = 0.2;  // A method has so many seconds to end by itself.

void require_answerable(const Planning& asked, const Outline& outline) {
  if (asked.sample && !outline.has_distribution)
    throw InputError("sample", "is only for problems of the kind stochastic");
  if (outline.has_scenarios || !(asked.evpi || asked.vss || !asked.first_stage.empty())) return;
  throw InputError(asked.first_stage.empty() ? "with" : "first_stage",
                   "is only for scenario trees: the kinds stqp and stochastic");
}

}  // namespace

Scaffold::Scaffold(const Call& call, const Outline& outline, Summary& result)
    : call_(call),
      outline_(outline),
      result_(result),
      own_deadline_(call.options.time_limit, call.options.stop),
      ranks_(call.communicator),
      backend_options_(call.options) {
  ranks_.watch(own_deadline_, common_deadline_);
  if (outline.is_preemptible) own_deadline_.enforce(method_grace);
}

void Scaffold::enter(const Call& call, const Outline& outline, Summary& result,
                     const std::function<void(Scaffold&)>& body) try {
  Scaffold scaffold(call, outline, result);
  scaffold.ranks_.together([&] {
    scaffold.set_up();
    body(scaffold);
  });
} catch (const Overdue& overdue) {
  result = {.status = overdue.reason,
            .sense = outline.sense,
            .method = call.options.method,
            .device = "cpu",
            .warnings = {"the problem was still being prepared, so there is no point and no bound"},
            .seconds = overdue.seconds};
}

void Scaffold::set_up() {
  const Options& options = call_.options;
  validate(options);
  require_known("method", "method", options.method, outline_.methods);
  for (const std::string& step : options.without)
    require_known("without", "step", step, outline_.steps);
  require_answerable(options.planning, outline_);
  const int threads = backend_options_.threads = ranks_.threads_for(options.threads);
  if (ranks_.is_single_threaded() && resolve_threads(options.threads, ranks_.size_on_host()) > 1) {
    device_warnings_.push_back(fmt::format(
        "MPI was initialised for a single thread, {}; ask MPI_Init_thread for MPI_THREAD_FUNNELED",
        threads > 1 ? "but the options ask for more" : "so the solve has used one"));
  }
  const std::shared_ptr<Backend> opened =
      call_.kept != nullptr ? call_.kept->for_solve(backend_options_, call_.gpus)
      : call_.open
          ? call_.open(device_warnings_)
          : open_backend(backend_options_, call_.gpus, device_warnings_, ranks_.rank_on_host());
  opened->begin_solve(call_.loans, call_.kept != nullptr);
  backend_ = with_timing(opened, kernel_seconds_);
  const double memory = memory_budget(options) / (options.memory_limit ? 1 : ranks_.size_on_host());
  resources_.emplace(Resources{*backend_, ranks_.is_shared() ? common_deadline_ : own_deadline_,
                               threads, ranks_.least(memory)});
}

void Scaffold::require_one_request(bool has_start) const {
  const Options& given = call_.options;
  const Planning& asked = given.planning;
  if (ranks_.agree_on(fingerprint_of(
          call_.command, has_start, given.gap, given.abs_gap, given.node_limit,
          given.iteration_limit, given.method, given.seed, given.starts, given.without,
          given.checkpoint.empty(), given.resume.empty(), given.resume == given.checkpoint,
          asked.evpi, asked.vss, asked.first_stage, asked.sample))) {
    return;
  }
  throw InputError(
      "options",
      "only the limits on time and memory, the threads and the device may differ between ranks");
}

void Scaffold::run(const SolveContext& context, const Job& job) {
  const Options& options = call_.options;
  own_deadline_.poll();
  std::optional<search::Checkpoint> checkpoint;
  if (!options.checkpoint.empty() || !options.resume.empty()) {
    checkpoint.emplace(options,
                       search::CheckpointSubject{call_.command, job.fingerprint, job.point, ranks_},
                       context.bracket, context.summary);
  }
  if (options.memory_limit) own_deadline_.limit_memory(memory_budget(options));
  context.run_guarded(job.method, ranks_);
  own_deadline_.stop_enforcing();  // The answer must be put together whatever the limits.
  if (checkpoint) checkpoint->finish();
  report(context, job.judge());
}

void Scaffold::report(const SolveContext& context, std::optional<Evaluation> point) {
  result_ = std::move(context.summary);
  result_.method = call_.options.method;
  result_.ranks = ranks_.size();
  describe_devices();
  context.bracket.conclude(point, result_);
  result_.kernel_seconds = std::min(kernel_seconds_.load(), result_.seconds);
  if (result_.certified || outline_.explains_tolerance) return;
  result_.warnings.emplace_back(
      "the bound rests on convex programs whose solutions have no finite bounds, and holds only "
      "to their tolerance");
}

/// The result names a GPU if any rank has used one, and has the warnings of the first that has any.
void Scaffold::describe_devices() {
  std::vector<std::string>& warnings = result_.warnings;
  if (call_.kept != nullptr) device_warnings_ = call_.kept->warnings;
  result_.device = *resources_->has_used_backend ? backend_->name() : "cpu";
  if (result_.device != backend_->name())
    warnings.push_back(fmt::format(
        "the method {} has no GPU part for this problem, and runs on the CPU", result_.method));
  if (!ranks_.is_shared()) {
    warnings.insert(warnings.end(), device_warnings_.begin(), device_warnings_.end());
    return;
  }
  std::optional<std::string> own;
  if (!device_warnings_.empty())
    own = fmt::format("{} (on rank {})", fmt::join(device_warnings_, "; "), ranks_.rank());
  if (const auto first = ranks_.first_text(own)) warnings.push_back(*first);
  const double on_gpu = ranks_.sum_of(result_.device == "cpu" ? 0 : 1);
  if (on_gpu == 0) return;
  result_.device = "cuda";
  result_.details["ranks_on_gpu"] = {on_gpu};
}

}  // namespace quadbound
