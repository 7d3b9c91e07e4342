// This file measures the time that a solve spends in kernels. Copies to and from the device count
// as the host's, and so do the host's callbacks and the loading of what the host has built.

#include "backend/device/timed_backend.hpp"

#include <utility>

#include "backend/halpern_batch.hpp"
#include "backend/recourse_batch.hpp"
#include "backend/tree_worker.hpp"

namespace quadbound {
namespace {

/// It adds its lifetime, times a sign, to a total.
class Stopwatch {
 public:
  explicit Stopwatch(std::atomic<double>& total, double sign = 1) : total_(total), sign_(sign) {}
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() { total_ += sign_ * clock_.seconds(); }

 private:
  std::atomic<double>& total_;
  double sign_;
  Deadline clock_;
};

template <class Worker>
class Timed : public Worker {
 public:
  Timed(std::shared_ptr<Worker> inner, std::atomic<double>& seconds)
      : inner_(std::move(inner)), seconds_(seconds) {}

 protected:
  template <class Method, class... Arguments>
  auto timed(Method method, Arguments&&... arguments) {
    const Stopwatch watch(seconds_);
    return (*inner_.*method)(std::forward<Arguments>(arguments)...);
  }

  template <class Wrapper, class Made>
  std::unique_ptr<Made> wrap(std::unique_ptr<Made> made) {
    return made ? std::make_unique<Wrapper>(std::move(made), seconds_) : nullptr;
  }

  std::shared_ptr<Worker> inner_;
  std::atomic<double>& seconds_;
};

struct TimedDnnBatch final : Timed<LocalDnnBatch> {
  using Timed::Timed;
  bool certify(std::span<DnnReport> reports) override { return timed(&DnnBatch::certify, reports); }
  bool iterate(Index iterations) override { return timed(&DnnBatch::iterate, iterations); }
  bool certify_totals(std::span<double> totals) override {
    return timed(&LocalDnnBatch::certify_totals, totals);
  }
  std::optional<Vector> certify_apart(Index member, std::span<const Index> leaves) override {
    return timed(&DnnBatch::certify_apart, member, leaves);
  }
  void raise_precision() override { timed(&DnnBatch::raise_precision); }
  std::optional<Rounding> round(Index member, const RoundingRule& rule) override {
    return timed(&DnnBatch::round, member, rule);
  }
  StoredIterate save(Index member) override { return timed(&DnnBatch::save, member); }

  void set_penalty(Index member, double penalty) override { inner_->set_penalty(member, penalty); }
  void retire(Index member) override { inner_->retire(member); }
  std::optional<Vector> root_block(Index member) override { return inner_->root_block(member); }
  bool read_proposals(std::span<double> sums) override { return inner_->read_proposals(sums); }
  bool replace_roots(std::span<const double> roots) override {
    return inner_->replace_roots(roots);
  }
};

struct TimedTree final : Timed<TreeWorker> {
  using Timed::Timed;
  StoredPlan store(const Plan& plan) override { return inner_->store(plan); }
  Plan fetch(const StoredPlan& plan) override { return inner_->fetch(plan); }

  StoredPlan draw_start(const StartRule& rule) override {
    return timed(&TreeWorker::draw_start, rule);
  }
  StoredPlan respond(const Plan& upper, double budget, const Deadline& deadline) override {
    return timed(&TreeWorker::respond, upper, budget, deadline);
  }
  LimitedResponse respond_within_limits(const LimitedQuery& query,
                                        const Deadline& deadline) override {
    return timed(&TreeWorker::respond_within_limits, query, deadline);
  }
  Vector search_paths(const PathQuery& query, const Deadline& deadline) override {
    return timed(&TreeWorker::search_paths, query, deadline);
  }
  Descended descend(std::span<StoredPlan> plans, DescentLimits limits,
                    const Deadline& deadline) override {
    return timed(&TreeWorker::descend, plans, limits, deadline);
  }
  void descend_below_root(StoredPlan& plan, double tolerance, const Deadline& deadline,
                          const RootStep& step) override {
    timed(&TreeWorker::descend_below_root, plan, tolerance, deadline,
          [&](Values children, std::span<double> shares) {
            const Stopwatch on_host(seconds_, -1);
            return step(children, shares);
          });
  }
  Vector sum_tangents(const StoredPlan& plan) override {
    return timed(&TreeWorker::sum_tangents, plan);
  }
  ClosedForms sum_closed_forms(std::span<double> of_leaves) override {
    return timed(&TreeWorker::sum_closed_forms, of_leaves);
  }
  bool has_convex_paths(double shift, const Deadline& deadline) override {
    return timed(&TreeWorker::has_convex_paths, shift, deadline);
  }
  std::vector<Vector> sum_corner_slopes() override { return timed(&TreeWorker::sum_corner_slopes); }
  bool sum_slopes(const SlopeQueries& queries, std::span<SlopeRange> sums,
                  const Deadline& deadline) override {
    SlopeQueries watched = queries;
    watched.meanwhile = [&] {
      const Stopwatch on_host(seconds_, -1);
      if (queries.meanwhile) queries.meanwhile();
    };
    return timed(&TreeWorker::sum_slopes, watched, sums, deadline);
  }
  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override {
    return wrap<TimedDnnBatch>(problems.fill ? inner_->load(problems, deadline)
                                             : timed(&TreeWorker::load, problems, deadline));
  }
};

struct TimedConicBatch final : Timed<ConicBatch> {
  using Timed::Timed;
  bool run_round(std::span<const Index> members, Index iterations,
                 std::span<ConicReport> reports) override {
    return timed(&ConicBatch::run_round, members, iterations, reports);
  }
  void write(Index member, Index first, std::span<const double> values) override {
    inner_->write(member, first, values);
  }
  void read(Index member, Index first, std::span<double> values) override {
    inner_->read(member, first, values);
  }
};

struct TimedHalpernBatch final : Timed<HalpernBatch> {
  using Timed::Timed;
  [[nodiscard]] bool is_on_gpu() const override { return inner_->is_on_gpu(); }
  Norms estimate_norms(Index steps) override { return timed(&HalpernBatch::estimate_norms, steps); }
  bool run_round(std::span<const HalpernControl> controls,
                 std::span<HalpernReport> reports) override {
    return timed(&HalpernBatch::run_round, controls, reports);
  }
  Vector read(Part part) override { return inner_->read(part); }
};

struct TimedScanner final : Timed<RowScanner> {
  using Timed::Timed;
  bool scan(std::span<const double> points, std::span<WorstRow> worst,
            const Deadline& deadline) override {
    return timed(&RowScanner::scan, points, worst, deadline);
  }
};

struct TimedRecourseBatch final : Timed<RecourseBatch> {
  using Timed::Timed;
  bool solve(const RecourseQuery& query, std::span<double> tallies,
             const Deadline& deadline) override {
    return timed(&RecourseBatch::solve, query, tallies, deadline);
  }
  void take_decisions(Vector& decisions) override { inner_->take_decisions(decisions); }
};

class TimedBackend final : public Timed<Backend> {
 public:
  using Timed::Timed;

  [[nodiscard]] std::string name() const override { return inner_->name(); }
  void expect(double work) override { inner_->expect(work); }
  void count_kernel_seconds(double seconds) override { seconds_ += seconds; }
  [[nodiscard]] double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                 Index members) const override {
    return inner_->dnn_bytes(shape, tree, members);
  }
  [[nodiscard]] Index dnn_batch_size(const kernels::DnnShape& shape, TreeView tree) const override {
    return inner_->dnn_batch_size(shape, tree);
  }
  [[nodiscard]] Index conic_batch_size() const override { return inner_->conic_batch_size(); }

  std::unique_ptr<TreeWorker> load_tree(TreeView tree) override {
    return wrap<TimedTree>(inner_->load_tree(tree));
  }
  std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                         const Deadline& deadline) override {
    return wrap<TimedConicBatch>(inner_->load_conic(problems, deadline));
  }
  std::unique_ptr<HalpernBatch> load_halpern(const HalpernProblems& problems,
                                             const Deadline& deadline) override {
    return wrap<TimedHalpernBatch>(inner_->load_halpern(problems, deadline));
  }
  std::unique_ptr<RowScanner> scanner_of(const RowSystem& system) override {
    return wrap<TimedScanner>(inner_->scanner_of(system));
  }
  std::unique_ptr<RecourseBatch> load_recourse(const RecourseProblems& problems) override {
    return wrap<TimedRecourseBatch>(inner_->load_recourse(problems));
  }

 private:
  [[nodiscard]] double speed_in(Precision precision) const override {
    return inner_->speed(precision);
  }
};

}  // namespace

std::unique_ptr<Backend> with_timing(std::shared_ptr<Backend> backend,
                                     std::atomic<double>& kernel_seconds) {
  return std::make_unique<TimedBackend>(std::move(backend), kernel_seconds);
}

}  // namespace quadbound
