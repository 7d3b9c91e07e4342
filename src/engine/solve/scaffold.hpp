#pragma once

// Every solve of every kind runs through this scaffold. It checks the options, starts the clock and
// opens the back end. The kind then builds its model and hands in a job, which the scaffold
// resumes, runs, has judged and reports.

#include "engine/device/kept_backend.hpp"
#include "engine/search/checkpoint.hpp"
#include "engine/solve/context.hpp"

namespace quadbound {

/// A call says what an entry point was asked for.
struct Call {
  const Options& options;
  Command command = Command::solve;
  BackendFactory open;  ///< The options choose the back end if this is empty.
  const quadbound_communicator* communicator = nullptr;
  GpuSource gpus = installed_gpu_module;
  /// A Solver has one. Its start is its own last point, and is left out in silence if infeasible.
  KeptBackend* kept = nullptr;
  std::span<const Loan> loans;
};

/// An outline says what is known of a solve before its problem has been looked at.
struct Outline {
  Sense sense;
  MethodNames methods;
  MethodNames steps;                ///< The option `without` may name these.
  bool has_witnesses = false;       ///< The status `unbounded` keeps its solution.
  bool explains_tolerance = false;  ///< The kind says itself why a bound is not certified.
  bool is_preemptible = true;       ///< Ranks must end in step, and so their work cannot be.
  bool has_scenarios = false;       ///< It answers Options::planning.
  bool has_distribution = false;    ///< It can also draw a sample.
};

struct Job {
  std::function<void()> method;
  std::function<std::uint64_t()> fingerprint;  ///< It tells a checkpoint's problem from others.
  search::Transfer point;                      ///< It saves or restores the incumbent.
  /// It writes the incumbent into the result, and values it on the user's own numbers.
  std::function<std::optional<Evaluation>()> judge;
};

class Scaffold {
 public:
  /// `body(scaffold, result)` validates the problem, and calls `run` once.
  template <class Result, class Body>
  static Result solve(const Call& call, const Outline& outline, const Body& body) {
    Result result;
    enter(call, outline, result, [&](Scaffold& scaffold) { body(scaffold, result); });
    const bool is_witness = outline.has_witnesses && result.status == Status::unbounded;
    if (!result.objective && !is_witness) result.solution = {};
    return result;
  }

  [[nodiscard]] const Ranks& ranks() const { return ranks_; }
  [[nodiscard]] const Resources& resources() const { return *resources_; }
  [[nodiscard]] const Deadline& deadline() const { return resources_->deadline; }
  [[nodiscard]] SolveContext context(proof::Units units) const {
    SolveContext made(*resources_, call_.options, units, call_.command);
    made.is_start_the_users = call_.kept == nullptr;
    return made;
  }
  /// It throws an InputError unless all ranks agree on all that steers the search.
  void require_one_request(bool has_start) const;
  /// Afterwards the result has its status and its figures.
  void run(const SolveContext& context, const Job& job);
  /// This ends `run`. A kind calls it itself only if it has no job to hand in.
  void report(const SolveContext& context, std::optional<Evaluation> point);

 private:
  Scaffold(const Call& call, const Outline& outline, Summary& result);
  static void enter(const Call& call, const Outline& outline, Summary& result,
                    const std::function<void(Scaffold&)>& body);
  void set_up();
  void describe_devices();

  const Call& call_;
  const Outline& outline_;
  Summary& result_;
  Deadline own_deadline_;
  Deadline common_deadline_;  // It passes on all ranks at once.
  Ranks ranks_;
  Options backend_options_;
  std::vector<std::string> device_warnings_;
  std::atomic<double> kernel_seconds_ = 0;
  std::unique_ptr<Backend> backend_;
  std::optional<Resources> resources_;
};

}  // namespace quadbound
