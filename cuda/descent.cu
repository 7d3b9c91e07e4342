#include <deque>
#include <new>
#include <numeric>
#include <optional>

#include <thrust/extrema.h>
#include <thrust/remove.h>

#include "cuda/algorithms.cuh"
#include "cuda/descent.hpp"
#include "cuda/descent_kernels.cuh"
#include "cuda/launch.cuh"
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
  StageMemory(Context& context, const StageView& host, const SumLevels& levels,
              const StageOperators& operators, Index plans)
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
        adder(context, levels, plans * summary_width) {}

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
  CudaDescent(Context& context, const DeviceTree& tree)
      : context_(context), host_(tree.host()), tree_(tree), algorithms_(context) {
    for (Index d = 0; d < stages(); ++d) operators_.emplace_back(context, host_[d], tree_.stage(d));
  }

  Descended run(std::span<double* const> plans, DescentLimits limits,
                const Deadline& deadline) override {
    make_room(std::ssize(plans));
    Descended best;
    for (Index first = 0; first < std::ssize(plans); first += capacity_) {
      const auto wave = plans.subspan(first, std::min(capacity_, std::ssize(plans) - first));
      const Descended found = run_wave(wave, limits, deadline);
      if (!(found.value < best.value)) continue;
      best = {first + found.plan, found.value};
      copy_out(found.plan, wave[found.plan]);
    }
    return best;
  }

  void run_below_root(double* plan, std::span<double> root, double tolerance,
                      const Deadline& deadline, const RootStep& step) override {
    make_room(1);
    copy_in({&plan, 1});
    Vector children(summary_header + host_[1].above);
    for (bool goes_on = true; goes_on && !deadline.passed();) {
      sweep(1, 1, tolerance, 1);
      memory_[1].sums.download(children);
      goes_on = step(children, root);
      context_.activate();
      memory_[0].shares.upload(root);
    }
    copy_out(0, plan);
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
          memory_.emplace_back(context_, host_[d], tree_.levels(d), operators_[d], plans);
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

  Descended run_wave(std::span<double* const> plans, DescentLimits limits,
                     const Deadline& deadline) {
    if (limits.sweeps == 0 || deadline.passed()) return {};
    const Index count = std::ssize(plans);
    copy_in(plans);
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
    return best_of(count);
  }

  /// From the leaves up to the stage `top`.
  void sweep(Index plans, Index active, double tolerance, Index top) {
    for (Index d = 0; d + 1 < stages(); ++d) {
      launch_teams(context_, active * host_[d].count, team_for(host_[d + 1].above + 1),
                   ExtendPaths{plans_in(d), memory_[d + 1].paths.data()});
    }
    for (Index d = stages() - 1; d >= top; --d) descend_stage(d, plans, active, tolerance);
  }

  /// The sparse products need each stage's shares of all plans side by side.
  void copy_in(std::span<double* const> plans) const {
    for (Index d = 0; d < stages(); ++d) {
      const Index count = host_[d].count * host_[d].shares();
      for (Index p = 0; p < std::ssize(plans); ++p) {
        launch_threads(
            context_, count,
            CopyShares{plans[p] + host_[d].first_share, memory_[d].shares.data() + p * count});
      }
    }
    std::vector<std::int32_t> all(plans.size());
    std::iota(all.begin(), all.end(), 0);
    active_.upload(all);
  }

  void copy_out(Index number, double* plan) const {
    for (Index d = 0; d < stages(); ++d) {
      const Index count = host_[d].count * host_[d].shares();
      launch_threads(
          context_, count,
          CopyShares{memory_[d].shares.data() + number * count, plan + host_[d].first_share});
    }
  }

  Descended best_of(Index plans) {
    Descended best;
    best.plan = algorithms_.run([&](const auto& policy) {
      return thrust::min_element(policy, values_.data(), values_.data() + plans) - values_.data();
    });
    values_.download({&best.value, 1}, best.plan);
    return best;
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
    const Index width = memory.summary_width;
    const Index sum_width = summary_header + stage.above;
    memory.adder.run({memory.summaries.data(), width, stage.count * width},
                     {memory.sums.data(), sum_width, parents_of(stage) * sum_width}, plans, width);
    if (sparse.pull) sparse.pull->multiply(memory.shares.data(), plans, memory.sums.data());
  }

  Context& context_;
  TreeView host_;
  const DeviceTree& tree_;
  Algorithms algorithms_;
  std::deque<StageOperators> operators_;
  Index most_plans_ = 4096;
  Index capacity_ = 0;  // in plans, of what follows
  std::deque<StageMemory> memory_;
  DeviceArray<std::int32_t> active_;
  DeviceArray<double> values_;
};

}  // namespace

std::unique_ptr<Descent> make_descent(Context& context, const DeviceTree& tree) {
  return std::make_unique<CudaDescent>(context, tree);
}

}  // namespace quadbound::cuda
