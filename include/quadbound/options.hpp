#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include <quadbound/result.hpp>

namespace quadbound {

/// One level of the bounded-degree sum-of-squares hierarchy.
struct Hierarchy {
  /// How many constraints are multiplied. Default: 2.
  std::optional<int> level;
  /// The degree of the polynomials that are squared; 0 leaves a linear program. Default: 1, or what
  /// the objective's degree needs.
  std::optional<int> kappa;
  /// "auto", the default, scales each constraint g >= 0 so that g <= 1 is proven. "as-written"
  /// takes that on trust.
  std::optional<std::string> scaling;
  /// Variants: "reduced-multipliers", "mccormick", "merging", and for pooling "elimination".
  std::vector<std::string> with;
};

/// Further questions about a scenario tree: an "stqp" or a "stochastic" problem.
struct Planning {
  /// Adds `details["evpi"]`: what it would be worth to know the scenario in advance.
  bool evpi = false;
  /// Adds `details["vss"]`: what the plan gains over the best one for the mean scenario.
  bool vss = false;
  /// Fixes the first stage, to value a plan.
  std::vector<double> first_stage;
  /// For "stochastic": solves so many scenarios, which are drawn by Options::seed.
  std::optional<std::int64_t> sample;
};

/// Without a time limit or a stop, a result depends on neither `threads` nor `on_progress`.
struct Options {
  /// The solve is finished when |objective - bound| <= gap * max(|objective|, |bound|),
  double gap = 1e-4;
  /// or when |objective - bound| <= abs_gap. The default counts only for an optimum of zero: it is
  /// 1e-8 times the least that the objective changes over the range of one variable.
  std::optional<double> abs_gap;

  /// Wall-clock seconds for the whole call.
  std::optional<double> time_limit;
  /// MiB of working memory, beside the problem itself. Default: 3/4 of the machine's.
  std::optional<double> memory_limit;
  /// The search ends after the batch in which it reaches this many nodes.
  std::optional<std::int64_t> node_limit;
  /// Iterations for each relaxation or local search. Bounds stay valid however low it is.
  std::optional<std::int64_t> iteration_limit;

  /// 0 uses every core.
  int threads = 0;
  /// "auto", "cpu", "cuda", or "cuda:N" for GPU number N. "auto" uses GPU 0, or a rank's own, for
  /// large work, and goes on on the CPU if that fails. A GPU that is used becomes the thread's
  /// current CUDA device.
  std::string device = "auto";
  /// The CPU's instruction set: "auto", "avx512", "avx2" or "portable".
  std::string simd = "auto";

  /// "auto", or a method that the family's header lists.
  std::string method = "auto";
  std::uint64_t seed = 0;
  /// Starting points of a multistart method. Default: the method's own choice.
  std::optional<int> starts;
  /// For "dissection": how many groups of one level form a group of the next,
  int group_size = 2;
  /// and how many levels to compute. Default: all, up to the whole problem.
  std::optional<int> levels;
  /// Steps to leave out; the optimum does not depend on them. For QCQPs, docs/branch-and-cut.md
  /// lists them. For worst-case problems: "obbt", "reduced-costs", "reduction", "simplex" and
  /// "cbc". For mean-risk: "reduced-costs", "pseudo-costs" and "rounding".
  std::vector<std::string> without;

  /// A stop request ends the solve with Status::interrupted and the best answer so far.
  std::stop_token stop;
  /// Called on the solving thread when the point or the bound improves, and after each batch.
  std::function<void(const Progress&)> on_progress;

  /// For "bsos" and "sparse-bsos".
  Hierarchy hierarchy;
  /// What solves convex programs: "auto", "first-order", "interior-point", "simplex" or "admm".
  /// The first-order method and ADMM run on a GPU, so "auto" tries them when `device` asks for one.
  std::string engine = "auto";

  /// The solve's state is written to this file at the start, at intervals and at the end.
  std::filesystem::path checkpoint;
  /// Seconds. Intervals grow if writing would take more than a tenth of the time.
  double checkpoint_interval = 60;
  /// Goes on from a checkpoint of the same problem and method. The file must exist, unless it is
  /// also `checkpoint`.
  std::filesystem::path resume;

  Planning planning;

  /// For a QCQP with a start that is optimal: the start is not used, but every cut and reduction is
  /// checked against it. `details` then counts the checks and the failures, which also warn.
  bool audit = false;
};

}  // namespace quadbound
