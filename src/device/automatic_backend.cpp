#include "device/automatic_backend.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "device/module_loader.hpp"
#include "kernels/frank_wolfe.hpp"

namespace quadbound {
namespace {

/// For judging a job's work before it has run.
constexpr double usual_iterations = 100;
constexpr double usual_sweeps = 10;

class AutomaticBackend final : public Backend {
 public:
  AutomaticBackend(std::unique_ptr<Backend> cpu, std::function<std::unique_ptr<Backend>()> open_gpu,
                   std::vector<std::string>& warnings, GpuThresholds thresholds)
      : cpu_(std::move(cpu)),
        open_gpu_(std::move(open_gpu)),
        warnings_(warnings),
        thresholds_(thresholds) {}

  [[nodiscard]] std::string name() const override {
    return has_used_gpu_ ? preferred().name() : cpu_->name();
  }
  [[nodiscard]] double speed() const override { return preferred().speed(); }

  std::unique_ptr<Descent> descent_on(TreeView tree) override;

  [[nodiscard]] double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                 Index members) const override {
    return cpu_->dnn_bytes(shape, tree, members);  // every batch may end up there
  }
  [[nodiscard]] Index dnn_batch_size(const kernels::DnnShape& shape, TreeView tree) const override {
    return preferred().dnn_batch_size(shape, tree);
  }
  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override;

  [[nodiscard]] Index conic_batch_size() const override { return preferred().conic_batch_size(); }
  std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                         const Deadline& deadline) override;

  std::unique_ptr<RowScanner> scanner_of(const RowSystem& system) override;

  [[nodiscard]] Backend& cpu() const { return *cpu_; }

  /// Null if a job of this much work belongs on the CPU.
  Backend* gpu_for(double work) {
    work_so_far_ += work;
    if (open_gpu_ && work_so_far_ >= thresholds_.to_open) open();
    return is_gpu_usable_ && work >= thresholds_.for_a_job ? gpu_.get() : nullptr;
  }

  void note_use_of_gpu() { has_used_gpu_ = true; }

  void give_up_gpu(const DeviceFault& fault) {
    if (!std::exchange(is_gpu_usable_, false)) return;
    warnings_.push_back(std::string("the GPU failed, and the solve went on on the CPU: ") +
                        fault.what());
  }

  void note_lack_of_memory() {
    const char* const warning = "some work did not fit in the GPU's memory, and ran on the CPU";
    if (std::ranges::find(warnings_, warning) == warnings_.end()) warnings_.emplace_back(warning);
  }

  /// False if the GPU failed or lacked memory, and the work is left to the CPU.
  template <class Call>
  bool attempt(const Call& call) {
    try {
      call();
      return true;
    } catch (const DeviceFault& fault) {
      give_up_gpu(fault);
    } catch (const std::bad_alloc&) {
      note_lack_of_memory();
    }
    return false;
  }

  /// Loads a batch on the GPU if it is worth it and works. The caller halves one that is too large.
  template <class Load>
  bool load_on_gpu(Index members, double iteration_work, const Load& load) {
    Backend* const gpu = gpu_for(static_cast<double>(members) * usual_iterations * iteration_work);
    if (gpu == nullptr) return false;
    try {
      load(*gpu);
      note_use_of_gpu();
      return true;
    } catch (const DeviceFault& fault) {
      give_up_gpu(fault);
    } catch (const std::bad_alloc&) {
      if (members > 1) throw;
      note_lack_of_memory();
    }
    return false;
  }

 private:
  [[nodiscard]] const Backend& preferred() const { return is_gpu_usable_ ? *gpu_ : *cpu_; }

  void open() {
    try {
      gpu_ = std::exchange(open_gpu_, nullptr)();
      is_gpu_usable_ = true;
    } catch (const NoGpuDriver&) {
      return;  // an ordinary machine without a GPU
    } catch (const Error& error) {
      warnings_.push_back(std::string("the GPU was not used: ") + error.what());
    }
  }

  std::unique_ptr<Backend> cpu_;
  std::unique_ptr<Backend> gpu_;  // kept after a fault, for what it has made
  std::function<std::unique_ptr<Backend>()> open_gpu_;
  std::vector<std::string>& warnings_;
  GpuThresholds thresholds_;
  double work_so_far_ = 0;
  bool is_gpu_usable_ = false;
  bool has_used_gpu_ = false;
};

class AutomaticDescent final : public Descent {
 public:
  AutomaticDescent(AutomaticBackend& owner, TreeView tree)
      : owner_(owner), tree_(tree), on_cpu_(owner.cpu().descent_on(tree)) {
    for (const kernels::StageView& stage : tree) {
      const Index coupling = stage.couplings.is_sparse() ? 0 : stage.above;
      sweep_work_ += static_cast<double>(stage.count * stage.size *
                                         (kernels::descent_steps(stage) + coupling));
    }
  }

  Descended run(std::span<Plan> plans, DescentLimits limits, const Deadline& deadline) override {
    const double sweeps = std::min(usual_sweeps, static_cast<double>(limits.sweeps));
    Descended best;
    place(sweeps * static_cast<double>(plans.size()),
          [&](Descent& descent) { best = descent.run(plans, limits, deadline); });
    return best;
  }

  void run_below_root(Plan& plan, double tolerance, const Deadline& deadline,
                      const RootStep& step) override {
    place(usual_sweeps,
          [&](Descent& descent) { descent.run_below_root(plan, tolerance, deadline, step); });
  }

 private:
  void place(double sweeps, const std::function<void(Descent&)>& job) {
    Backend* const gpu = owner_.gpu_for(sweep_work_ * sweeps);
    if (gpu != nullptr && fits_) {
      fits_ = owner_.attempt([&] {
        if (!on_gpu_) on_gpu_ = gpu->descent_on(tree_);
        job(*on_gpu_);
        owner_.note_use_of_gpu();
      });
      if (fits_) return;
      on_gpu_.reset();
    }
    job(*on_cpu_);
  }

  AutomaticBackend& owner_;
  TreeView tree_;
  std::unique_ptr<Descent> on_cpu_;
  std::unique_ptr<Descent> on_gpu_;
  double sweep_work_ = 0;
  bool fits_ = true;
};

class AutomaticScanner final : public RowScanner {
 public:
  AutomaticScanner(AutomaticBackend& owner, const RowSystem& system)
      : owner_(owner), system_(system), on_cpu_(owner.cpu().scanner_of(system)) {}

  bool scan(std::span<const double> points, std::span<WorstRow> worst,
            const Deadline& deadline) override {
    const Index packs = divide_up(std::ssize(points) / system_.columns, 8);
    Backend* const gpu = owner_.gpu_for(static_cast<double>(packs * system_.entries()));
    if (gpu != nullptr && fits_) {
      bool is_complete = false;
      fits_ = owner_.attempt([&] {
        if (!on_gpu_) on_gpu_ = gpu->scanner_of(system_);
        is_complete = on_gpu_->scan(points, worst, deadline);
        owner_.note_use_of_gpu();
      });
      if (fits_) return is_complete;
      on_gpu_.reset();
    }
    return on_cpu_->scan(points, worst, deadline);
  }

 private:
  AutomaticBackend& owner_;
  RowSystem system_;
  std::unique_ptr<RowScanner> on_cpu_;
  std::unique_ptr<RowScanner> on_gpu_;
  bool fits_ = true;
};

/// A batch on the GPU that starts again on the CPU after a fault. Bounds that it has reported stay
/// valid, and so the caller need not know.
class RecoveringBatch final : public LocalDnnBatch {
 public:
  RecoveringBatch(AutomaticBackend& owner, std::unique_ptr<LocalDnnBatch> on_gpu,
                  const DnnProblems& problems, const Deadline& deadline)
      : owner_(owner),
        problems_(problems),
        deadline_(deadline),
        batch_(std::move(on_gpu)),
        is_retired_(problems.penalties.size()) {}

  bool certify(std::span<DnnReport> reports) override {
    return recovering([&] { return batch_->certify(reports); });
  }
  bool iterate(Index iterations) override {
    return recovering([&] { return batch_->iterate(iterations); });
  }
  void set_penalty(Index member, double penalty) override { batch_->set_penalty(member, penalty); }
  void retire(Index member) override {
    is_retired_[member] = true;
    batch_->retire(member);
  }
  std::unique_ptr<DnnIterate> fetch(Index member) override {
    return recovering([&] { return batch_->fetch(member); });
  }
  bool certify_totals(std::span<double> totals) override {
    return recovering([&] { return batch_->certify_totals(totals); });
  }
  bool read_proposals(std::span<double> proposals) override {
    return recovering([&] { return batch_->read_proposals(proposals); });
  }
  bool replace_roots(std::span<const double> blocks) override {
    return recovering([&] { return batch_->replace_roots(blocks); });
  }

 private:
  template <class Call>
  std::invoke_result_t<Call> recovering(const Call& call) {
    if (std::invoke_result_t<Call> result{}; owner_.attempt([&] { result = call(); }))
      return result;
    std::unique_ptr<LocalDnnBatch> on_cpu = owner_.cpu().load(problems_, deadline_);
    std::vector<DnnReport> unused(is_retired_.size());
    if (!on_cpu || !on_cpu->certify(unused)) return {};
    for (Index member = 0; member < std::ssize(is_retired_); ++member) {
      if (is_retired_[member]) on_cpu->retire(member);
    }
    batch_ = std::move(on_cpu);
    return call();
  }

  AutomaticBackend& owner_;
  DnnProblems problems_;
  const Deadline& deadline_;
  std::unique_ptr<LocalDnnBatch> batch_;
  std::vector<bool> is_retired_;
};

/// The same for conic programs.
class RecoveringConicBatch final : public ConicBatch {
 public:
  RecoveringConicBatch(AutomaticBackend& owner, std::unique_ptr<ConicBatch> on_gpu,
                       ConicProblems problems, const Deadline& deadline)
      : owner_(owner),
        problems_(std::move(problems)),
        deadline_(deadline),
        batch_(std::move(on_gpu)) {}

  bool run_round(std::span<const Index> members, Index iterations,
                 std::span<ConicReport> reports) override {
    bool is_complete = false;
    recovering([&] { is_complete = batch_->run_round(members, iterations, reports); });
    return is_complete;
  }
  void write(Index member, Index first, std::span<const double> values) override {
    recovering([&] { batch_->write(member, first, values); });
  }
  void read(Index member, Index first, std::span<double> values) override {
    recovering([&] { batch_->read(member, first, values); });
  }

 private:
  template <class Call>
  void recovering(const Call& call) {
    if (owner_.attempt(call)) return;
    batch_ = owner_.cpu().load_conic(problems_, deadline_);
    call();
  }

  AutomaticBackend& owner_;
  ConicProblems problems_;
  const Deadline& deadline_;
  std::unique_ptr<ConicBatch> batch_;
};

std::unique_ptr<Descent> AutomaticBackend::descent_on(TreeView tree) {
  return std::make_unique<AutomaticDescent>(*this, tree);
}

std::unique_ptr<RowScanner> AutomaticBackend::scanner_of(const RowSystem& system) {
  return std::make_unique<AutomaticScanner>(*this, system);
}

std::unique_ptr<LocalDnnBatch> AutomaticBackend::load(const DnnProblems& problems,
                                                      const Deadline& deadline) {
  std::unique_ptr<LocalDnnBatch> batch;
  if (!load_on_gpu(std::ssize(problems.penalties),
                   dnn_iteration_work(problems.shape.order, problems.tree.back().count),
                   [&](Backend& gpu) { batch = gpu.load(problems, deadline); })) {
    return cpu_->load(problems, deadline);
  }
  if (!batch) return nullptr;
  return std::make_unique<RecoveringBatch>(*this, std::move(batch), problems, deadline);
}

std::unique_ptr<ConicBatch> AutomaticBackend::load_conic(const ConicProblems& problems,
                                                         const Deadline& deadline) {
  std::unique_ptr<ConicBatch> batch;
  if (!load_on_gpu(problems.members, problems.iteration_work,
                   [&](Backend& gpu) { batch = gpu.load_conic(problems, deadline); })) {
    return cpu_->load_conic(problems, deadline);
  }
  return std::make_unique<RecoveringConicBatch>(*this, std::move(batch), problems, deadline);
}

}  // namespace

std::unique_ptr<Backend> make_automatic_backend(std::unique_ptr<Backend> cpu,
                                                std::function<std::unique_ptr<Backend>()> open_gpu,
                                                std::vector<std::string>& warnings,
                                                GpuThresholds thresholds) {
  return std::make_unique<AutomaticBackend>(std::move(cpu), std::move(open_gpu), warnings,
                                            thresholds);
}

}  // namespace quadbound
