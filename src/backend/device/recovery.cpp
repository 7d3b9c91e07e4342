#include "backend/device/recovery.hpp"

#include <type_traits>
#include <utility>

namespace quadbound {
namespace {

class RecoveringBatch final : public LocalDnnBatch {
 public:
  RecoveringBatch(Placement& placement, std::unique_ptr<LocalDnnBatch> on_gpu, DnnProblems problems,
                  DnnLoader load_on_cpu)
      : placement_(placement),
        problems_(std::move(problems)),
        load_on_cpu_(std::move(load_on_cpu)),
        batch_(std::move(on_gpu)),
        is_retired_(problems_.members.size()) {}

  bool certify(std::span<DnnReport> reports) override {
    return recovering([&] { return batch_->certify(reports); });
  }
  bool iterate(Index iterations) override {
    return recovering([&] { return batch_->iterate(iterations); });
  }
  void set_penalty(Index member, double penalty) override { batch_->set_penalty(member, penalty); }
  void raise_precision() override {
    problems_.precision = Precision::fp64;
    recovering([&] {
      batch_->raise_precision();
      return true;
    });
  }
  void retire(Index member) override {
    is_retired_[member] = true;
    batch_->retire(member);
  }
  std::optional<Vector> root_block(Index member) override {
    return recovering([&] { return batch_->root_block(member); });
  }
  std::optional<Rounding> round(Index member, const RoundingRule& rule) override {
    return recovering([&] { return batch_->round(member, rule); });
  }
  StoredIterate save(Index member) override {
    return recovering([&] { return batch_->save(member); });
  }
  bool certify_totals(std::span<double> totals) override {
    return recovering([&] { return batch_->certify_totals(totals); });
  }
  std::optional<Vector> certify_apart(Index member, std::span<const Index> leaves) override {
    return recovering([&] { return batch_->certify_apart(member, leaves); });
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
    if (std::invoke_result_t<Call> result{}; placement_.attempt([&] { result = call(); }))
      return result;
    std::unique_ptr<LocalDnnBatch> on_cpu = load_on_cpu_(problems_);
    std::vector<DnnReport> unused(is_retired_.size());
    if (!on_cpu || !on_cpu->certify(unused)) return {};
    for (Index member = 0; member < std::ssize(is_retired_); ++member) {
      if (is_retired_[member]) on_cpu->retire(member);
    }
    batch_ = std::move(on_cpu);
    return call();
  }

  Placement& placement_;
  DnnProblems problems_;
  DnnLoader load_on_cpu_;
  std::unique_ptr<LocalDnnBatch> batch_;
  std::vector<bool> is_retired_;
};

class RecoveringConicBatch final : public ConicBatch {
 public:
  RecoveringConicBatch(Placement& placement, std::unique_ptr<ConicBatch> on_gpu,
                       ConicProblems problems, const Deadline& deadline)
      : placement_(placement),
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
    if (placement_.attempt(call)) return;
    batch_ = placement_.cpu().load_conic(problems_, deadline_);
    call();
  }

  Placement& placement_;
  ConicProblems problems_;
  const Deadline& deadline_;
  std::unique_ptr<ConicBatch> batch_;
};

/// After a fault the CPU starts again, from the problems' own start.
class RecoveringHalpernBatch final : public HalpernBatch {
 public:
  RecoveringHalpernBatch(Placement& placement, std::unique_ptr<HalpernBatch> on_gpu,
                         HalpernProblems problems, const Deadline& deadline)
      : placement_(placement),
        problems_(std::move(problems)),
        deadline_(deadline),
        batch_(std::move(on_gpu)) {}

  [[nodiscard]] bool is_on_gpu() const override { return !is_on_cpu_; }
  Norms estimate_norms(Index steps) override {
    return recovering([&] { return batch_->estimate_norms(steps); });
  }
  bool run_round(std::span<const HalpernControl> controls,
                 std::span<HalpernReport> reports) override {
    return recovering([&] { return batch_->run_round(controls, reports); });
  }
  Vector read(Part part) override {
    return recovering([&] { return batch_->read(part); });
  }

 private:
  template <class Call>
  std::invoke_result_t<Call> recovering(const Call& call) {
    std::invoke_result_t<Call> result{};
    if (is_on_cpu_) return call();
    if (placement_.attempt([&] { result = call(); })) return result;
    batch_ = placement_.cpu().load_halpern(problems_, deadline_);
    is_on_cpu_ = true;
    return call();
  }

  Placement& placement_;
  HalpernProblems problems_;
  const Deadline& deadline_;
  std::unique_ptr<HalpernBatch> batch_;
  bool is_on_cpu_ = false;
};

}  // namespace

std::unique_ptr<HalpernBatch> with_recovery(std::unique_ptr<HalpernBatch> on_gpu,
                                            Placement& placement, const HalpernProblems& problems,
                                            const Deadline& deadline) {
  return std::make_unique<RecoveringHalpernBatch>(placement, std::move(on_gpu), problems, deadline);
}

std::unique_ptr<LocalDnnBatch> with_recovery(std::unique_ptr<LocalDnnBatch> on_gpu,
                                             Placement& placement, const DnnProblems& problems,
                                             DnnLoader load_on_cpu) {
  return std::make_unique<RecoveringBatch>(placement, std::move(on_gpu), problems,
                                           std::move(load_on_cpu));
}

std::unique_ptr<ConicBatch> with_recovery(std::unique_ptr<ConicBatch> on_gpu, Placement& placement,
                                          const ConicProblems& problems, const Deadline& deadline) {
  return std::make_unique<RecoveringConicBatch>(placement, std::move(on_gpu), problems, deadline);
}

}  // namespace quadbound
