// Like problems are solved in runs, one run to a thread. Each problem of a run starts where the one
// before it has ended. For the first-order method, a run is one batch on the back end.

#include <cstring>

#include "engine/convex/automatic.hpp"
#include "engine/convex/first_order/halpern.hpp"
#include "kinds/qcqp/solver.hpp"

namespace quadbound::qcqp {
namespace {

/// The answers must not depend on the threads, and so neither may the runs.
constexpr std::size_t longest_run = 500;
constexpr std::size_t longest_batch = 8192;
constexpr std::size_t compared_groups = 16;  // A problem is compared with so many recent leaders.
constexpr Index most_batch_steps = 100'000;

bool are_equal(const Array& left, const Array& right) {
  const Values first = left.values();
  const Values second = right.values();
  if (left.shape() != right.shape() || left.is_sparse() != right.is_sparse() ||
      first.size() != second.size())
    return false;
  const auto have_same_bytes = [](auto one, auto other) {
    return one.empty() || one.data() == other.data() ||
           std::memcmp(one.data(), other.data(), one.size_bytes()) == 0;
  };
  return have_same_bytes(first, second) && have_same_bytes(left.offsets(), right.offsets());
}

bool has_logic(const Problem& problem) {
  return !(problem.sos.empty() && problem.indicators.empty() && problem.general.empty() &&
           problem.semicontinuous.empty());
}

/// It says whether they differ only in their costs, bounds and sides.
bool are_alike(const Problem& left, const Problem& right) {
  const auto have_one_function = [](const Constraint& first, const Constraint& second) {
    return are_equal(first.Q, second.Q) && are_equal(first.q, second.q) &&
           first.name == second.name;
  };
  const auto are_one_cone = [](const Cone& first, const Cone& second) {
    return first.type == second.type && are_equal(first.A, second.A) &&
           are_equal(first.b, second.b);
  };
  const auto fits = [](const Vector& sides, const Array& matrix) {
    return sides.empty() ||
           (!matrix.empty() && (sides.size() == 1 || std::ssize(sides) == matrix.shape()[0]));
  };
  return !has_logic(left) && !has_logic(right) && left.sense == right.sense &&
         left.objective.q.shape() == right.objective.q.shape() &&
         count_variables(left) == count_variables(right) && left.integer == right.integer &&
         fits(right.rows.lower, right.rows.A) && fits(right.rows.upper, right.rows.A) &&
         are_equal(left.objective.Q, right.objective.Q) && are_equal(left.rows.A, right.rows.A) &&
         left.names == right.names && left.rows.names == right.rows.names &&
         std::ranges::equal(left.constraints, right.constraints, have_one_function) &&
         std::ranges::equal(left.cones, right.cones, are_one_cone);
}

/// It turns any problem that is like this one into this one.
Update vectors_of(const Problem& problem) {
  const auto or_else = [](const Vector& values, double none) {
    return values.empty() ? Vector{none} : values;
  };
  const Objective& objective = problem.objective;
  Update update{objective.q.empty() ? Vector{0} : objective.q.to_dense(), objective.constant,
                or_else(problem.lower, -infinity), or_else(problem.upper, infinity)};
  for (const Constraint& constraint : problem.constraints) {
    update.row_lower.push_back(constraint.lower);
    update.row_upper.push_back(constraint.upper);
  }
  const std::size_t rows = problem.rows.A.empty() ? 0 : problem.rows.A.shape()[0];
  const auto append = [&](Vector& all, const Vector& sides, double none) {
    if (sides.size() == rows) {
      all.insert(all.end(), sides.begin(), sides.end());
    } else {
      all.insert(all.end(), rows, sides.empty() ? none : sides[0]);
    }
  };
  append(update.row_lower, problem.rows.lower, -infinity);
  append(update.row_upper, problem.rows.upper, infinity);
  return update;
}

class Runs {
 public:
  Runs(std::span<const Problem> problems, const Options& options, const GpuSource& gpus)
      : problems_(problems),
        options_(options),
        gpus_(gpus),
        clock_(options.time_limit, options.stop),
        is_batched_(convex::asks_for_first_order(options) && options.engine != "admm") {}

  /// It checks every problem, so that a bad one costs no solves.
  std::vector<Index> form() {
    std::vector<Index> leaders;
    std::vector<std::size_t> open_runs;
    for (Index k = 0; k < std::ssize(problems_); ++k) {
      for_problem(k, [&] {
        const auto like = std::find_if(open_runs.rbegin(), open_runs.rend(), [&](std::size_t run) {
          return are_alike(problems_[runs_[run].leader], problems_[k]);
        });
        if (like == open_runs.rend()) {
          if (open_runs.size() == compared_groups) open_runs.erase(open_runs.begin());
          open_runs.push_back(runs_.size());
          runs_.push_back({k, std::make_shared<Model>(validate(problems_[k])), {k}});
          leaders.push_back(k);
          return;
        }
        apply(vectors_of(problems_[k]), 0, *runs_[*like].model);
        if (runs_[*like].members.size() == (is_batched_ ? longest_batch : longest_run)) {
          runs_.push_back({runs_[*like].leader, runs_[*like].model});
          *like = runs_.size() - 1;
        }
        runs_[*like].members.push_back(k);
        leaders.push_back(runs_[*like].leader);
      });
    }
    return leaders;
  }

  std::vector<Result> solve() {
    std::vector<Result> results(problems_.size());
    const int threads = resolve_threads(options_.threads);
    const bool shares_runs = !is_batched_ && std::ssize(runs_) >= threads && threads > 1;
    Options own = options_;
    own.on_progress = nullptr;
    own.threads = shares_runs ? 1 : threads;
    if (shares_runs)
      own.memory_limit =
          options_.memory_limit ? std::optional(*options_.memory_limit / threads) : std::nullopt;
    parallel_for(shares_runs ? threads : 1, std::ssize(runs_),
                 [&](Index run) { solve_run(runs_[run], own, results); });
    return results;
  }

 private:
  struct Run {
    Index leader;
    std::shared_ptr<Model> model;  ///< It has the vectors of one of the like problems.
    std::vector<Index> members;
  };

  /// It returns an iterate for each member, or none if they are not convex programs of one matrix.
  std::vector<convex::Result> solve_as_batch(const Run& run, const Options& options) {
    Model model = *run.model;
    if (run.members.size() < 2 || model.has_integers() || options.method != "auto") return {};
    std::optional<quadratic::ConvexForm> form = quadratic::ConvexForm::of(model, no_deadline);
    std::vector<convex::Program> programs;
    for (const Index k : run.members) {
      apply(vectors_of(problems_[k]), 0, model);
      if (!form || !form->take_vectors(model)) return {};
      programs.push_back(form->program);
    }
    const std::shared_ptr<Backend> backend = batch_backend_.for_solve(options, gpus_);
    backend->begin_solve({}, true);
    const Resources resources{*backend, clock_, options.threads, memory_budget(options)};
    try {
      return convex::HalpernSolver(resources).solve(
          programs, {},
          {.iterations = options.iteration_limit.value_or(most_batch_steps),
           .tolerance = std::clamp(options.gap / 2, 1e-12, 1e-3),
           .absolute = options.abs_gap.value_or(0) / 2,
           .accepts = [](const convex::Result& end) {
             return end.outcome != convex::Outcome::infeasible;
           }});
    } catch (const std::bad_alloc&) {
      return {};  // They may still fit one at a time.
    } catch (const DeviceFault&) {
      return {};  // Each solve then meets the fault, and reports it.
    }
  }

  void solve_run(const Run& run, Options options, std::vector<Result>& results) {
    const Deadline batch_clock;
    std::vector<convex::Result> iterates;
    if (is_batched_) iterates = solve_as_batch(run, options);
    const double batch_share = batch_clock.seconds() / static_cast<double>(run.members.size());
    Sequence sequence(*run.model, 0);
    for (std::size_t place = 0; place < run.members.size(); ++place) {
      const Index k = run.members[place];
      if (!has_logic(problems_[k])) sequence.update(vectors_of(problems_[k]));
      if (options_.time_limit)
        options.time_limit = std::max(*options_.time_limit - clock_.seconds(), 0.0);
      const bool has_iterate =
          !iterates.empty() && iterates[place].outcome == convex::Outcome::optimal;
      if (has_iterate) sequence.retained().engine.take_proposal(std::move(iterates[place]));
      results[k] = sequence.solve(options, gpus_);
      if (!has_iterate) continue;
      results[k].seconds += batch_share;
      results[k].kernel_seconds += batch_share;
    }
  }

  std::span<const Problem> problems_;
  const Options& options_;
  const GpuSource& gpus_;
  Deadline clock_;
  bool is_batched_;
  std::vector<Run> runs_;
  KeptBackend batch_backend_;
};

}  // namespace

std::vector<Result> solve_in_groups(std::span<const Problem> problems, const Options& options,
                                    std::vector<Index>& leaders, const GpuSource& gpus) {
  validate(options);
  require_no_checkpoint(options);
  Runs runs(problems, options, gpus);
  leaders = runs.form();
  return runs.solve();
}

std::vector<Result> solve_many(std::span<const Problem> problems, const Options& options) {
  std::vector<Index> leaders;
  return solve_in_groups(problems, options, leaders);
}

}  // namespace quadbound::qcqp
