#include "cuda/descent.hpp"
#include "cuda/dnn_batch.hpp"
#include "cuda/scenario_search.hpp"
#include "cuda/stage_runner.cuh"
#include "cuda/tree_worker.hpp"

namespace quadbound::cuda {
namespace {

class CudaTreeWorker final : public TreePasses<StageRunner> {
 public:
  CudaTreeWorker(Context& context, TreeView tree, HostLoop host_loop)
      : TreePasses(tree, context),
        context_(context),
        host_loop_(std::move(host_loop)),
        search_(context, runner_.device_tree()) {}
  CudaTreeWorker(const CudaTreeWorker&) = delete;
  CudaTreeWorker& operator=(const CudaTreeWorker&) = delete;
  ~CudaTreeWorker() override { context_.leave_callers_stream(); }

  Descended descend(std::span<StoredPlan> plans, DescentLimits limits,
                    const Deadline& deadline) override {
    std::vector<double*> shares;
    for (const StoredPlan& plan : plans) shares.push_back(plan.shares.get());
    const Descended best = descent().run(shares, limits, deadline);
    copy_upper_stages(plans[best.plan]);
    return best;
  }

  void descend_below_root(StoredPlan& plan, double tolerance, const Deadline& deadline,
                          const RootStep& step) override {
    descent().run_below_root(plan.shares.get(), plan.upper[0], tolerance, deadline, step);
    copy_upper_stages(plan);
  }

  bool sum_slopes(const SlopeQueries& queries, std::span<SlopeRange> sums,
                  const Deadline& deadline) override {
    context_.activate();
    return search_.sum_slopes(queries, sums, deadline);
  }

  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override {
    context_.activate();
    return load_dnn_batch({context_, runner_.device_tree(), *this, host_loop_}, problems, deadline);
  }

 private:
  void write_responses(const double* paths, double budget, const Deadline& deadline,
                       double* shares) override {
    search_.write_responses(paths, budget, deadline, shares);
  }

  /// It is made on first use, because it sorts the sparse blocks.
  Descent& descent() {
    context_.activate();
    if (!descent_) descent_ = make_descent(context_, runner_.device_tree());
    return *descent_;
  }

  Context& context_;
  HostLoop host_loop_;
  LeafSearch search_;
  std::unique_ptr<Descent> descent_;
};

}  // namespace

std::unique_ptr<TreeWorker> make_tree_worker(Context& context, TreeView tree, HostLoop host_loop) {
  context.activate();
  return std::make_unique<CudaTreeWorker>(context, tree, std::move(host_loop));
}

}  // namespace quadbound::cuda
