#include "backend/device/automatic_backend.hpp"

#include <utility>

#include "backend/device/on_either.hpp"
#include "backend/device/recovery.hpp"
#include "backend/recourse_batch.hpp"

namespace quadbound {
namespace {

constexpr double usual_rounds = 5;  // The host waits after each round of a conic batch.
constexpr double usual_halpern_steps = 2000;

class AutomaticScanner final : public RowScanner {
 public:
  AutomaticScanner(Placement& placement, const RowSystem& system)
      : system_(system),
        scanners_(placement, [this](Backend& backend) { return backend.scanner_of(system_); }) {}

  bool scan(std::span<const double> points, std::span<WorstRow> worst,
            const Deadline& deadline) override {
    const Index packs = divide_up(std::ssize(points) / system_.columns, 8);
    bool is_complete = false;
    scanners_.run({static_cast<double>(packs * system_.entries())}, [&](RowScanner& scanner) {
      is_complete = scanner.scan(points, worst, deadline);
    });
    return is_complete;
  }

 private:
  RowSystem system_;
  OnEither<RowScanner> scanners_;
};

class AutomaticRecourseBatch final : public RecourseBatch {
 public:
  AutomaticRecourseBatch(Placement& placement, const RecourseProblems& problems)
      : placement_(placement),
        problems_(problems),
        batches_(placement, [this](Backend& backend) { return backend.load_recourse(problems_); }) {
  }

  bool solve(const RecourseQuery& query, std::span<double> tallies,
             const Deadline& deadline) override {
    constexpr double usual_search_nodes = 20;
    const double work = static_cast<double>(problems_.scenarios()) /
                        static_cast<double>(query.stride) * problems_.scenario_work() *
                        (query.mode == RecourseMode::relaxed ? 1 : usual_search_nodes);
    bool is_complete = false;
    batches_.run({work}, [&](RecourseBatch& batch) {
      is_complete = batch.solve(query, tallies, deadline);
      last_ = &batch;
    });
    last_query_ = query;
    return is_complete;
  }

  /// If the GPU has lost them, the CPU solves the scenarios again.
  void take_decisions(Vector& decisions) override {
    RecourseBatch& on_cpu = batches_.on_cpu();
    if (last_ != &on_cpu) {
      if (placement_.attempt([&] { last_->take_decisions(decisions); })) return;
      Vector tallies(problems_.groups * problems_.width());
      on_cpu.solve(last_query_, tallies, no_deadline);
    }
    on_cpu.take_decisions(decisions);
  }

 private:
  Placement& placement_;
  const RecourseProblems& problems_;
  OnEither<RecourseBatch> batches_;
  RecourseBatch* last_ = nullptr;
  RecourseQuery last_query_{};
};

class AutomaticBackend final : public Backend {
 public:
  explicit AutomaticBackend(Placement placement) : placement_(std::move(placement)) {}

  [[nodiscard]] std::string name() const override {
    return placement_.has_used_gpu() ? placement_.preferred().name() : placement_.cpu().name();
  }
  void begin_solve(std::span<const Loan> /*loans*/, bool keeps_memory) override {
    placement_.begin_solve(keeps_memory);
  }
  void expect(double work) override { placement_.expect(work); }

  std::unique_ptr<TreeWorker> load_tree(TreeView tree) override {
    return make_automatic_tree(placement_, tree);
  }
  [[nodiscard]] double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                 Index members) const override {
    return placement_.cpu().dnn_bytes(shape, tree, members);  // Every batch may end up there.
  }
  [[nodiscard]] Index dnn_batch_size(const kernels::DnnShape& shape, TreeView tree) const override {
    return placement_.preferred().dnn_batch_size(shape, tree);
  }

  [[nodiscard]] Index conic_batch_size() const override {
    return placement_.preferred().conic_batch_size();
  }
  std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                         const Deadline& deadline) override {
    Backend* const gpu = placement_.gpu_for(
        {static_cast<double>(problems.members) * usual_iterations * problems.iteration_work,
         usual_rounds});
    std::unique_ptr<ConicBatch> batch;
    if (gpu == nullptr || !placement_.attempt([&] { batch = gpu->load_conic(problems, deadline); },
                                              problems.members > 1)) {
      return placement_.cpu().load_conic(problems, deadline);
    }
    return batch ? with_recovery(std::move(batch), placement_, problems, deadline) : nullptr;
  }

  std::unique_ptr<HalpernBatch> load_halpern(const HalpernProblems& problems,
                                             const Deadline& deadline) override {
    const double work = static_cast<double>(problems.members) * problems.step_work;
    Backend* const gpu =
        placement_.gpu_for({usual_halpern_steps * work,
                            2 * usual_halpern_steps / static_cast<double>(problems.round_length)});
    std::unique_ptr<HalpernBatch> batch;
    if (gpu == nullptr ||
        !placement_.attempt([&] { batch = gpu->load_halpern(problems, deadline); }))
      return placement_.cpu().load_halpern(problems, deadline);
    return with_recovery(std::move(batch), placement_, problems, deadline);
  }

  std::unique_ptr<RowScanner> scanner_of(const RowSystem& system) override {
    return std::make_unique<AutomaticScanner>(placement_, system);
  }
  std::unique_ptr<RecourseBatch> load_recourse(const RecourseProblems& problems) override {
    return std::make_unique<AutomaticRecourseBatch>(placement_, problems);
  }

 private:
  [[nodiscard]] double speed_in(Precision precision) const override {
    return placement_.preferred().speed(precision);
  }

  Placement placement_;
};

}  // namespace

std::unique_ptr<Backend> make_automatic_backend(std::unique_ptr<Backend> cpu,
                                                std::function<std::unique_ptr<Backend>()> open_gpu,
                                                std::vector<std::string>& warnings,
                                                GpuCosts costs) {
  return std::make_unique<AutomaticBackend>(
      Placement(std::move(cpu), std::move(open_gpu), warnings, costs));
}

}  // namespace quadbound
