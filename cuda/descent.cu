#include <deque>
#include <new>
#include <numeric>
#include <optional>

#include <thrust/extrema.h>
#include <thrust/remove.h>

#include "cuda/algorithms.cuh"
#include "cuda/descent.hpp"
#include "cuda/descent_kernels.cuh"
#include "cuda/device_tree.hpp"
#include "cuda/launch.cuh"
#include "cuda/sibling_sums.hpp"
#include "cuda/sparse_operator.hpp"

namespace quadbound::cuda {
namespace {

using kernels::StageView;

/// Larger nodes get a block each.
constexpr Index largest_tile_node = 255;

Index parents_of(const StageView& host) {
  return host.parent[host.count - 1] + 1;
}

/// A stage's sparse blocks, for cuSPARSE.
struct StageOperators {
  StageOperators(Context& context, const StageView& host, const StageView& device) {
    const auto entries_of = [&](const kernels::MatrixView& stack) {
      return stack.is_sparse() ? stack.row_start[host.count * host.size] : 0;
    };
    using Kind = SparseOperator::Kind;
    if (const Index entries = entries_of(host.couplings); entries > 0) {
      coupling.emplace(context, Kind::coupling, device, parents_of(host), entries);
      pull.emplace(context, Kind::pull, device, parents_of(host), entries);
    }
    if (const Index entries = entries_of(host.curvatures); entries > 0) {
      curvature.emplace(context, Kind::curvature, device, parents_of(host), entries);
    }
  }

  std::optional<SparseOperator> coupling;
  std::optional<SparseOperator> pull;
  std::optional<SparseOperator> curvature;
};

/// The memory behind StagePlans, and the sums of the summaries for each parent.
struct StageMemory {
  StageMemory(Context& context, const StageView& host, const StageOperators& operators, Index plans)
      : summary_width(summary_header + (host.is_last && operators.pull ? 0 : host.above)),
        shares(context, plans * host.count * host.shares()),
        paths(context, plans * parents_of(host) * (host.above + 1)),
        summaries(context, plans * host.count * summary_width),
        sums(context, plans * parents_of(host) * (summary_header + host.above)),
        coupled(context, operators.coupling ? plans * host.count * host.size : 0),
        curved(context, operators.curvature ? plans * host.count * host.size : 0),
        scratch(context, host.size > largest_tile_node
                             ? plans * host.count * kernels::descent_scratch(host.size)
                             : 0),
        adder(context, host, plans, summary_width) {}

  Index summary_width;
  DeviceArray<double> shares;
  DeviceArray<double> paths;
  DeviceArray<double> summaries;
  DeviceArray<double> sums;
  DeviceArray<double> coupled;
  DeviceArray<double> curved;
  DeviceArray<double> scratch;
  SiblingSums adder;
};

class CudaDescent final : public Descent {
 public:
  CudaDescent(Context& context, TreeView tree)
      : context_(context),
        host_(tree),
        tree_(context, tree, DeviceTree::Contents::structure_and_blocks),
        algorithms_(context) {
    for (Index d = 0; d < stages(); ++d) operators_.emplace_back(context, tree[d], tree_.stage(d));
  }

  Descended run(std::span<Plan> plans, DescentLimits limits, const Deadline& deadline) override {
    context_.activate();
    make_room(std::ssize(plans));
    Descended best;
    for (Index first = 0; first < std::ssize(plans); first += capacity_) {
      const std::span<Plan> wave =
          plans.subspan(first, std::min(capacity_, std::ssize(plans) - first));
      const Descended found = run_wave(wave, limits, deadline);
      if (found.value < best.value) best = {first + found.plan, found.value};
    }
    return best;
  }

  void run_below_root(Plan& plan, double tolerance, const Deadline& deadline,
                      const RootStep& step) override {
    context_.activate();
    make_room(1);
    upload({&plan, 1});
    std::vector<double> children(summary_header + host_[1].above);
    while (!deadline.passed()) {
      sweep(1, 1, tolerance, 1);
      memory_[1].sums.download(children);
      if (!step(children)) break;
      memory_[0].shares.upload(plan[0]);
    }
    download(0, 1, plan);
  }

 private:
  [[nodiscard]] Index stages() const { return std::ssize(host_); }

  /// For as many plans as fit: their number is halved after each failed allocation.
  void make_room(Index plans) {
    for (plans = std::min(plans, most_plans_); plans > capacity_; plans = most_plans_ = plans / 2) {
      capacity_ = 0;
      try {
        memory_.clear();
        for (Index d = 0; d < stages(); ++d)
          memory_.emplace_back(context_, host_[d], operators_[d], plans);
        active_ = {context_, plans};
        values_ = {context_, plans};
      } catch (const std::bad_alloc&) {
        if (plans == 1) throw;
        continue;
      }
      memory_[0].paths.upload(std::vector<double>(plans, 1));
      capacity_ = plans;
      return;
    }
  }

  Descended run_wave(std::span<Plan> plans, DescentLimits limits, const Deadline& deadline) {
    if (limits.sweeps == 0 || deadline.passed()) return {};
    const Index count = std::ssize(plans);
    upload(plans);
    const double* const summaries = memory_[0].sums.data();
    for (Index done = 0, active = count; done < limits.sweeps && active > 0; ++done) {
      sweep(count, active, limits.tolerance, 0);
      launch_threads(context_, active, RecordValues{active_.data(), summaries, values_.data()});
      active = algorithms_.run([&](const auto& policy) {
        return thrust::remove_if(policy, active_.data(), active_.data() + active,
                                 IsStationary{summaries, limits.tolerance}) -
               active_.data();
      });
      if (deadline.passed()) break;
    }
    return download_best(plans);
  }

  /// From the leaves up to the stage `top`.
  void sweep(Index plans, Index active, double tolerance, Index top) {
    for (Index d = 0; d + 1 < stages(); ++d) {
      launch_teams(context_, active * host_[d].count, host_[d + 1].above + 1,
                   ExtendPaths{plans_in(d), memory_[d + 1].paths.data()});
    }
    for (Index d = stages() - 1; d >= top; --d) descend_stage(d, plans, active, tolerance);
  }

  void upload(std::span<const Plan> plans) const {
    for (Index d = 0; d < stages(); ++d) {
      for (Index p = 0; p < std::ssize(plans); ++p)
        memory_[d].shares.upload(plans[p][d], p * std::ssize(plans[p][d]));
    }
    std::vector<std::int32_t> all(plans.size());
    std::iota(all.begin(), all.end(), 0);
    active_.upload(all);
  }

  Descended download_best(std::span<Plan> plans) {
    Descended best;
    best.plan = algorithms_.run([&](const auto& policy) {
      return thrust::min_element(policy, values_.data(), values_.data() + plans.size()) -
             values_.data();
    });
    values_.download({&best.value, 1}, best.plan);
    download(best.plan, 0, plans[best.plan]);
    return best;
  }

  /// The stages from `top` on.
  void download(Index number, Index top, Plan& plan) const {
    Plan copy = plan;  // a fault must not leave half a plan
    for (Index d = top; d < stages(); ++d)
      memory_[d].shares.download(copy[d], number * std::ssize(copy[d]));
    plan = std::move(copy);
  }

  [[nodiscard]] StagePlans plans_in(Index d) const {
    const StageMemory& memory = memory_[d];
    return {tree_.stage(d),       parents_of(host_[d]),  active_.data(),
            memory.shares.data(), memory.paths.data(),   memory.summaries.data(),
            memory.summary_width, memory.coupled.data(), memory.curved.data()};
  }

  /// The products and sums cover the finished plans too, which costs less than gathering the rest.
  void descend_stage(Index d, Index plans, Index active, double tolerance) {
    const StageView& stage = host_[d];
    const StageMemory& memory = memory_[d];
    StageOperators& sparse = operators_[d];
    if (sparse.coupling)
      sparse.coupling->multiply(memory.paths.data(), plans, memory.coupled.data());
    if (sparse.curvature)
      sparse.curvature->multiply(memory.shares.data(), plans, memory.curved.data());

    const DescendNodes task{plans_in(d), stage.is_last ? nullptr : memory_[d + 1].sums.data(),
                            memory.scratch.data(), kernels::descent_steps(stage),
                            kernels::step_tolerance(tolerance, stages())};
    if (stage.size <= largest_tile_node) {
      launch_tiles(context_, active * stage.count,
                   {tile_width(stage.shares()), kernels::descent_scratch(stage.size)}, task);
    } else {
      launch_blocks(context_, active * stage.count, task);
    }

    if (sparse.pull) memory.sums.set_to_zero();
    memory.adder.run(memory.summaries.data(), plans, memory.summary_width, memory.sums.data(),
                     summary_header + stage.above);
    if (sparse.pull) sparse.pull->multiply(memory.shares.data(), plans, memory.sums.data());
  }

  Context& context_;
  TreeView host_;
  DeviceTree tree_;
  Algorithms algorithms_;
  std::deque<StageOperators> operators_;
  Index most_plans_ = 4096;
  Index capacity_ = 0;  // in plans, of what follows
  std::deque<StageMemory> memory_;
  DeviceArray<std::int32_t> active_;
  DeviceArray<double> values_;
};

}  // namespace

std::unique_ptr<Descent> make_descent(Context& context, TreeView tree) {
  context.activate();
  return std::make_unique<CudaDescent>(context, tree);
}

}  // namespace quadbound::cuda
