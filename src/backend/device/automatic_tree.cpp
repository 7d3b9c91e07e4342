// This file places the jobs of a tree. A plan follows its job to the other device if need be. That
// is rare on a large tree, all of whose jobs repay a GPU, and cheap on a small one.

#include <algorithm>

#include "backend/device/on_either.hpp"
#include "backend/device/recovery.hpp"

namespace quadbound {
namespace {

constexpr double usual_sweeps = 10;     // A descent's work is judged before it has run.
constexpr double passes_per_sweep = 3;  // Its steps cost more than reading the blocks.

class AutomaticTree final : public TreeWorker {
 public:
  AutomaticTree(Placement& placement, TreeView tree)
      : placement_(placement),
        tree_(tree),
        workers_(placement, [tree](Backend& backend) { return backend.load_tree(tree); }),
        pass_{pass_work(tree)} {}

  StoredPlan store(const Plan& plan) override { return workers_.on_cpu().store(plan); }

  Plan fetch(const StoredPlan& plan) override {
    TreeWorker& cpu = workers_.on_cpu();
    if (plan.owner == &cpu) return cpu.fetch(plan);
    Plan copy;
    if (!placement_.attempt([&] { copy = workers_.on_gpu()->fetch(plan); }))
      return cpu.fetch(rebuild(plan, cpu));
    copy[0] = plan.upper[0];  // The ranks agree on it, and a fault may have kept it from the GPU.
    return copy;
  }

  StoredPlan draw_start(const StartRule& rule) override {
    return placed(pass_, [&](TreeWorker& worker) { return worker.draw_start(rule); });
  }

  StoredPlan respond(const Plan& upper, double budget, const Deadline& deadline) override {
    return placed({usual_search_work(tree_.back()) * static_cast<double>(tree_.back().count)},
                  [&](TreeWorker& worker) { return worker.respond(upper, budget, deadline); });
  }

  LimitedResponse respond_within_limits(const LimitedQuery& query,
                                        const Deadline& deadline) override {
    const auto starts = static_cast<double>(tree_.back().count * (query.restarts + 1));
    return placed({limited_descent_work(tree_.back()) * starts}, [&](TreeWorker& worker) {
      LimitedQuery moved = query;
      moved.anchor = moved_to(worker, query.anchor);
      return worker.respond_within_limits(moved, deadline);
    });
  }

  Vector search_paths(const PathQuery& query, const Deadline& deadline) override {
    const auto paths = static_cast<double>(query.leaves.size());
    return placed({path_search_work(tree_.back(), query.budget) * paths},
                  [&](TreeWorker& worker) { return worker.search_paths(query, deadline); });
  }

  Descended descend(std::span<StoredPlan> plans, DescentLimits limits,
                    const Deadline& deadline) override {
    const double sweeps = std::min(usual_sweeps, static_cast<double>(limits.sweeps));
    return placed(descent_of(static_cast<double>(plans.size()), sweeps), [&](TreeWorker& worker) {
      for (StoredPlan& plan : plans) plan = moved_to(worker, plan);
      return worker.descend(plans, limits, deadline);
    });
  }

  void descend_below_root(StoredPlan& plan, double tolerance, const Deadline& deadline,
                          const RootStep& step) override {
    workers_.run(descent_of(1, usual_sweeps), [&](TreeWorker& worker) {
      plan = moved_to(worker, plan);
      worker.descend_below_root(plan, tolerance, deadline, step);
    });
  }

  Vector sum_tangents(const StoredPlan& plan) override {
    return placed(pass_,
                  [&](TreeWorker& worker) { return worker.sum_tangents(moved_to(worker, plan)); });
  }
  ClosedForms sum_closed_forms(std::span<double> of_leaves) override {
    return placed(pass_, [&](TreeWorker& worker) { return worker.sum_closed_forms(of_leaves); });
  }
  bool has_convex_paths(double shift, const Deadline& deadline) override {
    return placed(pass_,
                  [&](TreeWorker& worker) { return worker.has_convex_paths(shift, deadline); });
  }
  std::vector<Vector> sum_corner_slopes() override {
    return placed(pass_, [&](TreeWorker& worker) { return worker.sum_corner_slopes(); });
  }

  bool sum_slopes(const SlopeQueries& queries, std::span<SlopeRange> sums,
                  const Deadline& deadline) override {
    // A job that starts again after a fault must not repeat the host's part.
    SlopeQueries once = queries;
    once.meanwhile = [&, is_due = std::make_shared<bool>(true)] {
      if (std::exchange(*is_due, false) && queries.meanwhile) queries.meanwhile();
    };
    const double leaves = static_cast<double>(tree_.back().count * std::ssize(queries.parents)) /
                          static_cast<double>(tree_[tree_.size() - 2].count);
    return placed({usual_search_work(tree_.back()) * leaves},
                  [&](TreeWorker& worker) { return worker.sum_slopes(once, sums, deadline); });
  }

  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override {
    const auto load_on = [this, &deadline](TreeWorker& worker, DnnProblems given) {
      if (given.plan.shares) given.plan = moved_to(worker, given.plan);
      return worker.load(given, deadline);
    };
    const auto members = static_cast<double>(problems.members.size());
    const double iteration = dnn_iteration_work(
        problems.shape.order, tree_[problems.shape.stages - 1].count, problems.precision);
    std::unique_ptr<LocalDnnBatch> batch;
    if (!workers_.try_on_gpu(
            {members * usual_iterations * iteration, usual_iterations / 10, problems.precision},
            [&](TreeWorker& worker) { batch = load_on(worker, problems); }, members > 1)) {
      return load_on(workers_.on_cpu(), problems);
    }
    if (!batch) return nullptr;
    return with_recovery(
        std::move(batch), placement_, problems,
        [=, this](const DnnProblems& again) { return load_on(workers_.on_cpu(), again); });
  }

 private:
  [[nodiscard]] JobSize descent_of(double plans, double sweeps) const {
    return {plans * sweeps * passes_per_sweep * pass_.work, sweeps};
  }

  StoredPlan moved_to(TreeWorker& worker, const StoredPlan& plan) {
    return plan.owner == &worker ? plan : worker.store(fetch(plan));
  }

  template <class Job>
  std::invoke_result_t<Job, TreeWorker&> placed(const JobSize& size, const Job& job) {
    std::invoke_result_t<Job, TreeWorker&> result{};
    workers_.run(size, [&](TreeWorker& worker) { result = job(worker); });
    return result;
  }

  Placement& placement_;
  TreeView tree_;
  OnEither<TreeWorker> workers_;
  JobSize pass_;
};

}  // namespace

std::unique_ptr<TreeWorker> make_automatic_tree(Placement& placement, TreeView tree) {
  return std::make_unique<AutomaticTree>(placement, tree);
}

}  // namespace quadbound
