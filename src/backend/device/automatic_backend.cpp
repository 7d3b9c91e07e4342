#include "backend/device/automatic_backend.hpp"

#include <algorithm>
#include <utility>

#include "backend/kernels/frank_wolfe.hpp"

namespace quadbound {
namespace {

constexpr double usual_iterations = 100;  // For judging a job's work before it has run.
constexpr double usual_sweeps = 10;

/// This is a worker on each device. The GPU's is made when a job first needs it.
template <class Worker>
class OnEither {
 public:
  OnEither(Placement& placement, std::function<std::unique_ptr<Worker>(Backend&)> make)
      : placement_(placement), make_(std::move(make)), on_cpu_(make_(placement.cpu())) {}

  void run(double work, const std::function<void(Worker&)>& job) {
    Backend* const gpu = placement_.gpu_for(work);
    if (gpu != nullptr && fits_) {
      fits_ = placement_.attempt([&] {
        if (!on_gpu_) on_gpu_ = make_(*gpu);
        job(*on_gpu_);
      });
      if (fits_) return;
      on_gpu_.reset();
    }
    job(*on_cpu_);
  }

 private:
  Placement& placement_;
  std::function<std::unique_ptr<Worker>(Backend&)> make_;
  std::unique_ptr<Worker> on_cpu_;
  std::unique_ptr<Worker> on_gpu_;
  bool fits_ = true;
};

class AutomaticDescent final : public Descent {
 public:
  AutomaticDescent(Placement& placement, TreeView tree)
      : descents_(placement, [tree](Backend& backend) { return backend.descent_on(tree); }) {
    for (const kernels::StageView& stage : tree) {
      const Index coupling = stage.couplings.is_sparse() ? 0 : stage.above;
      sweep_work_ += static_cast<double>(stage.count * stage.size *
                                         (kernels::descent_steps(stage) + coupling));
    }
  }

  Descended run(std::span<Plan> plans, DescentLimits limits, const Deadline& deadline) override {
    const double sweeps = std::min(usual_sweeps, static_cast<double>(limits.sweeps));
    Descended best;
    descents_.run(sweep_work_ * sweeps * static_cast<double>(plans.size()),
                  [&](Descent& descent) { best = descent.run(plans, limits, deadline); });
    return best;
  }

  void run_below_root(Plan& plan, double tolerance, const Deadline& deadline,
                      const RootStep& step) override {
    descents_.run(sweep_work_ * usual_sweeps, [&](Descent& descent) {
      descent.run_below_root(plan, tolerance, deadline, step);
    });
  }

 private:
  OnEither<Descent> descents_;
  double sweep_work_ = 0;
};

class AutomaticScanner final : public RowScanner {
 public:
  AutomaticScanner(Placement& placement, const RowSystem& system)
      : system_(system),
        scanners_(placement, [this](Backend& backend) { return backend.scanner_of(system_); }) {}

  bool scan(std::span<const double> points, std::span<WorstRow> worst,
            const Deadline& deadline) override {
    const Index packs = divide_up(std::ssize(points) / system_.columns, 8);
    bool is_complete = false;
    scanners_.run(static_cast<double>(packs * system_.entries()), [&](RowScanner& scanner) {
      is_complete = scanner.scan(points, worst, deadline);
    });
    return is_complete;
  }

 private:
  RowSystem system_;
  OnEither<RowScanner> scanners_;
};

class AutomaticBackend final : public Backend {
 public:
  explicit AutomaticBackend(Placement placement) : placement_(std::move(placement)) {}

  [[nodiscard]] std::string name() const override {
    return placement_.has_used_gpu() ? placement_.preferred().name() : placement_.cpu().name();
  }
  [[nodiscard]] double speed() const override { return placement_.preferred().speed(); }

  std::unique_ptr<Descent> descent_on(TreeView tree) override {
    return std::make_unique<AutomaticDescent>(placement_, tree);
  }

  [[nodiscard]] double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                 Index members) const override {
    return placement_.cpu().dnn_bytes(shape, tree, members);  // Every batch may end up there.
  }
  [[nodiscard]] Index dnn_batch_size(const kernels::DnnShape& shape, TreeView tree) const override {
    return placement_.preferred().dnn_batch_size(shape, tree);
  }
  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override {
    return place(problems, std::ssize(problems.penalties),
                 dnn_iteration_work(problems.shape.order, problems.tree.back().count),
                 &Backend::load, deadline);
  }

  [[nodiscard]] Index conic_batch_size() const override {
    return placement_.preferred().conic_batch_size();
  }
  std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                         const Deadline& deadline) override {
    return place(problems, problems.members, problems.iteration_work, &Backend::load_conic,
                 deadline);
  }

  std::unique_ptr<RowScanner> scanner_of(const RowSystem& system) override {
    return std::make_unique<AutomaticScanner>(placement_, system);
  }

 private:
  /// It loads a batch on the GPU if that is worth it and works.
  template <class Batch, class Problems>
  std::unique_ptr<Batch> place(const Problems& problems, Index members, double iteration_work,
                               std::unique_ptr<Batch> (Backend::*load_on)(const Problems&,
                                                                          const Deadline&),
                               const Deadline& deadline) {
    Backend* const gpu =
        placement_.gpu_for(static_cast<double>(members) * usual_iterations * iteration_work);
    std::unique_ptr<Batch> batch;
    if (gpu == nullptr ||
        !placement_.attempt([&] { batch = (gpu->*load_on)(problems, deadline); }, members > 1)) {
      return (placement_.cpu().*load_on)(problems, deadline);
    }
    return batch ? with_recovery(std::move(batch), placement_, problems, deadline) : nullptr;
  }

  Placement placement_;
};

}  // namespace

std::unique_ptr<Backend> make_automatic_backend(std::unique_ptr<Backend> cpu,
                                                std::function<std::unique_ptr<Backend>()> open_gpu,
                                                std::vector<std::string>& warnings,
                                                GpuThresholds thresholds) {
  return std::make_unique<AutomaticBackend>(
      Placement(std::move(cpu), std::move(open_gpu), warnings, thresholds));
}

}  // namespace quadbound
