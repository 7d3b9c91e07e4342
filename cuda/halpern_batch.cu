// A round of steps is one graph. For one program, cuSPARSE spreads each product over the whole
// device, and a kernel finishes its entries. For a batch, a thread forms and finishes one entry of
// one member, so that neighbours read neighbouring memory. cuSPARSE's own product with several
// vectors does not promise equal bits from run to run.

#include <optional>

#include "backend/halpern_rounds.hpp"
#include "cuda/graph.hpp"
#include "cuda/halpern_batch.hpp"
#include "cuda/launch.cuh"
#include "cuda/round_robin_jacobi.cuh"
#include "cuda/sparse_matrix.hpp"

namespace quadbound::cuda {
namespace {

constexpr Index reports_per_thread = 32;  // A thread sums so many, of entries or of other threads.

/// This is where a task's products come from. Without a matrix they are ready, or else zero.
struct Products {
  Index members;
  const HalpernControl* controls;
  const double* vectors;
  const std::int32_t* start;
  const std::int32_t* column;
  const double* value;

  [[nodiscard]] __device__ double at(Index item, Index member) const {
    if (start == nullptr) return vectors == nullptr ? 0 : vectors[item];
    double sum = 0;
    for (int k = start[item]; k < start[item + 1]; ++k)
      sum += value[k] * vectors[column[k] * members + member];
    return sum;
  }
};

template <class Task>
struct FinishEntry {
  Products products;
  Task task;

  __device__ void operator()(Index e) const {
    const Index item = products.members == 1 ? e : e / products.members;
    const Index member = e - item * products.members;
    task(item, e, products.controls[member], products.at(item, member));
  }
};

template <class Task>
struct SumEntries {
  Products products;
  Task task;
  Index items;
  Index groups;
  HalpernReport* sums;

  __device__ void operator()(Index place) const {
    const Index member = place % products.members;
    HalpernReport sum;
    for (Index item = place / products.members; item < items; item += groups) {
      task(item, item * products.members + member, products.controls[member],
           products.at(item, member), sum);
    }
    sums[place] = sum;
  }
};

/// It adds the reports from `stride` on to those before.
struct FoldReports {
  HalpernReport* sums;
  Index count;
  Index stride;

  __device__ void operator()(Index place) const {
    HalpernReport sum = sums[place];
    for (Index other = place + stride; other < count; other += stride) sum.add(sums[other]);
    sums[place] = sum;
  }
};

struct StepConeRows {
  kernels::StepCones task;

  template <class Team>
  __device__ void operator()(const Team& team, Index item, double* /*shared*/) const {
    task(team, item, RoundRobinJacobi::to_convergence());
  }
};

class DeviceHalpernRunner {
 public:
  static constexpr bool is_on_gpu = true;
  template <class T>
  using Array = DeviceArray<T>;
  using Matrix = std::unique_ptr<SparseMatrix>;

  DeviceHalpernRunner(const HalpernProblems& problems, Context& context, const Deadline& deadline)
      : context_(context),
        deadline_(deadline),
        members_(problems.members),
        controls_(array_of<HalpernControl>(std::vector<HalpernControl>(members_))) {
    const Index items = std::max(problems.variables(), problems.rows->count());
    if (members_ == 1) products_ = {context, items};
    sums_ = {context, divide_up(items, reports_per_thread) * members_};
    for (const kernels::ConeView& cone : problems.cones) {
      const bool is_matrix = cone.kind == kernels::ConeKind::semidefinite;
      longest_cone_ = std::max(longest_cone_, is_matrix ? cone.order * cone.order : cone.order);
    }
  }

  void activate() const { context_.activate(); }
  /// Every job asks this first, and so it also makes the GPU current.
  [[nodiscard]] bool is_overdue() const {
    activate();
    return deadline_.passed();
  }
  Array<HalpernControl>& controls() { return controls_; }

  template <class T>
  [[nodiscard]] Array<T> array_of(std::span<const T> values) const {
    return values.empty() ? Array<T>() : Array<T>(context_, values);
  }
  [[nodiscard]] Matrix load(const SparseRows& rows, Index columns) const {
    if (rows.count() == 0) return nullptr;
    auto matrix = std::make_unique<SparseMatrix>(context_, rows.count(), columns, rows.entries());
    matrix->row_start.upload(rows.start);
    if (rows.entries() > 0) {
      matrix->column_index.upload(rows.column);
      matrix->values.upload(rows.value);
    }
    return matrix;
  }

  template <class Task>
  void for_each(Index items, const Task& task) const {
    launch_threads(context_, items * members_,
                   FinishEntry<Task>{{members_, controls_.data()}, task});
  }

  template <class Task>
  void multiply(const Matrix& matrix, double* vectors, const Task& task) const {
    if (!matrix) return;
    launch_threads(context_, matrix->rows() * members_,
                   FinishEntry<Task>{products_of(*matrix, vectors), task});
  }

  template <class Task>
  void add_up(const Matrix& matrix, double* vectors, const Task& task,
              std::span<HalpernReport> reports) const {
    if (!matrix) return;
    Index groups = divide_up(matrix->rows(), reports_per_thread);
    launch_threads(context_, groups * members_,
                   SumEntries<Task>{products_of(*matrix, vectors), task, matrix->rows(), groups,
                                    sums_.data()});
    while (groups > 1) {
      const Index count = std::exchange(groups, divide_up(groups, reports_per_thread)) * members_;
      launch_threads(context_, groups * members_,
                     FoldReports{sums_.data(), count, groups * members_});
    }
    std::vector<HalpernReport> sums(members_);
    sums_.download(sums);
    for (Index member = 0; member < members_; ++member) reports[member].add(sums[member]);
  }

  void step_cones(const kernels::StepCones& task) const {
    launch_teams(context_, members_ * task.cone_count, team_for(longest_cone_), StepConeRows{task});
  }

  /// The estimate of the norms has given cuSPARSE its workspace, so the recording allocates
  /// nothing.
  template <class Step>
  bool run(Index steps, const Step& step) {
    if (!round_) {
      round_.emplace(context_, [&] {
        for (Index k = 0; k < steps; ++k) step(k);
      });
    }
    round_->launch();
    return true;
  }

 private:
  Products products_of(SparseMatrix& matrix, double* vectors) const {
    if (members_ > 1 || matrix.values.size() == 0) {
      return {members_,
              controls_.data(),
              vectors,
              matrix.row_start.data(),
              matrix.column_index.data(),
              matrix.values.data()};
    }
    matrix.multiply(vectors, 1, products_.data());
    return {1, controls_.data(), products_.data()};
  }

  Context& context_;
  const Deadline& deadline_;
  Index members_;
  Index longest_cone_ = 1;
  DeviceArray<HalpernControl> controls_;
  DeviceArray<double> products_;
  DeviceArray<HalpernReport> sums_;
  std::optional<Graph> round_;
};

}  // namespace

std::unique_ptr<HalpernBatch> load_halpern_batch(Context& context, const HalpernProblems& problems,
                                                 const Deadline& deadline) {
  context.activate();
  return std::make_unique<HalpernRounds<DeviceHalpernRunner>>(problems, context, deadline);
}

}  // namespace quadbound::cuda
