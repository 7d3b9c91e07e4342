#include "backend/cpu/batches.hpp"
#include "backend/cpu/stage_runner.hpp"
#include "backend/cpu/tree_jobs.hpp"

namespace quadbound::cpu {
namespace {

class CpuTreeWorker final : public TreePasses<StageRunner> {
 public:
  CpuTreeWorker(TreeView tree, const LaneKernels& kernels, int threads)
      : TreePasses(tree, threads), job_{tree, kernels, threads} {}

  Descended descend(std::span<StoredPlan> plans, DescentLimits limits,
                    const Deadline& deadline) override {
    std::vector<double*> shares;
    for (const StoredPlan& plan : plans) shares.push_back(plan.shares.get());
    const Descended best = cpu::descend(job_, shares, limits, deadline);
    for (StoredPlan& plan : plans) copy_upper_stages(plan);
    return best;
  }

  void descend_below_root(StoredPlan& plan, double tolerance, const Deadline& deadline,
                          const RootStep& step) override {
    cpu::descend_below_root(job_, plan.shares.get(), tolerance, deadline, step);
    copy_upper_stages(plan);
  }

  bool sum_slopes(const SlopeQueries& queries, std::span<SlopeRange> sums,
                  const Deadline& deadline) override {
    if (queries.meanwhile) queries.meanwhile();
    return cpu::sum_slopes(job_, queries, sums, deadline);
  }

  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override {
    const TreeJob job{tree_.first(problems.shape.stages), job_.kernels, job_.threads};
    return load_dnn_batch(job, problems, *this, deadline);
  }

 private:
  void write_responses(const double* paths, double budget, const Deadline& deadline,
                       double* shares) override {
    cpu::write_responses(job_, paths, budget, deadline, shares);
  }

  TreeJob job_;
};

}  // namespace

std::unique_ptr<TreeWorker> make_tree_worker(TreeView tree, const LaneKernels& kernels,
                                             int threads) {
  return std::make_unique<CpuTreeWorker>(tree, kernels, threads);
}

}  // namespace quadbound::cpu
