// An iteration is two kernels: a team for each cone of each member, and then a team for each
// member, which does the triangular solves level by level. cuSPARSE forms the products for the
// reports.

#include <algorithm>
#include <limits>
#include <new>
#include <optional>
#include <utility>

#include "backend/kernels/conic_round.hpp"
#include "backend/kernels/conic_step.hpp"
#include "cuda/conic_batch.hpp"
#include "cuda/device_array.hpp"
#include "cuda/graph.hpp"
#include "cuda/launch.cuh"
#include "cuda/round_robin_jacobi.cuh"
#include "cuda/sparse_matrix.hpp"

namespace quadbound::cuda {
namespace {

/// In the device's memory.
struct ConicMembers {
  const kernels::ConicShape* shape;
  double* records;
  const int* is_active;

  [[nodiscard]] __device__ double* record(Index member) const {
    return records + member * shape->at.size;
  }
};

struct BeginRound {
  ConicMembers members;

  template <class Team>
  __device__ void operator()(const Team& team, Index member, double* /*shared*/) const {
    if (members.is_active[member] == 0) return;
    kernels::ConicRound<Team>(team, *members.shape, members.record(member)).begin();
  }
};

struct ProjectOnCones {
  ConicMembers members;
  bool is_exact;

  template <class Team>
  __device__ void operator()(const Team& team, Index item, double* /*shared*/) const {
    const kernels::ConicShape& shape = *members.shape;
    const Index member = item / shape.cone_count;
    if (members.is_active[member] == 0) return;
    kernels::ConicStep<double, Team>(team, shape, members.record(member), is_exact)
        .template project<RoundRobinJacobi>(shape.cones[item % shape.cone_count]);
  }
};

struct Advance {
  ConicMembers members;
  bool is_exact;

  template <class Team>
  __device__ void operator()(const Team& team, Index member, double* /*shared*/) const {
    if (members.is_active[member] == 0) return;
    kernels::ConicStep<double, Team>(team, *members.shape, members.record(member), is_exact)
        .advance();
  }
};

struct EndRound {
  ConicMembers members;
  const double* products;
  ConicReport* reports;

  template <class Team>
  __device__ void operator()(const Team& team, Index member, double* /*shared*/) const {
    if (members.is_active[member] == 0) return;
    const kernels::ConicShape& shape = *members.shape;
    const ConicReport report = kernels::report_on(team, shape, members.record(member),
                                                  products + member * shape.product_count());
    team.for_each(1, [&](Index) { reports[member] = report; });
    kernels::ConicRound<Team>(team, shape, members.record(member)).end();
  }
};

class CudaConicBatch final : public ConicBatch {
 public:
  CudaConicBatch(Context& context, const ConicProblems& problems, const HostLoop& host_loop,
                 const Deadline& deadline)
      : context_(context),
        deadline_(deadline),
        shape_(problems.shape),
        count_(problems.members),
        records_(context, count_ * shape_.at.size),
        products_(context, count_ * shape_.product_count()),
        is_active_(context, count_),
        reports_(context, count_) {
    upload_shape();
    upload_members(problems, host_loop);
    reports_.set_to_zero();
    iteration_.emplace(context, [&] { launch_iteration(false); });
  }

  bool run_round(std::span<const Index> members, Index iterations,
                 std::span<ConicReport> reports) override {
    if (deadline_.passed()) return false;
    context_.activate();
    std::vector<int> is_active(count_);
    for (const Index member : members) is_active[member] = 1;
    is_active_.upload(is_active);

    launch_teams(context_, count_, team_for(shape_.rows), BeginRound{view()});
    const bool is_first_round = std::exchange(is_fresh_, false);
    for (Index k = 0; k < iterations; ++k) {
      if (k + 1 == iterations || (k == 0 && is_first_round)) {
        launch_iteration(true);
      } else {
        iteration_->launch();
      }
    }
    map_->multiply(records_.data(), 1, products_.data());
    launch_teams(context_, count_, team_for(shape_.rows),
                 EndRound{view(), products_.data(), reports_.data()});
    reports_.download(reports);
    return true;
  }

  void write(Index member, Index first, std::span<const double> values) override {
    context_.activate();
    records_.upload(values, member * shape_.at.size + first);
  }
  void read(Index member, Index first, std::span<double> values) override {
    context_.activate();
    records_.download(values, member * shape_.at.size + first);
  }

 private:
  [[nodiscard]] ConicMembers view() const {
    return {device_shape_.data(), records_.data(), is_active_.data()};
  }

  void launch_iteration(bool is_exact) const {
    launch_teams(context_, count_ * shape_.cone_count, team_for(longest_cone_),
                 ProjectOnCones{view(), is_exact});
    launch_teams(context_, count_, team_for(shape_.rows), Advance{view(), is_exact});
  }

  void upload_shape() {
    const auto upload = [&](const int* values, Index count) -> const int* {
      if (count == 0) return nullptr;
      return indices_.emplace_back(context_, std::span(values, count)).data();
    };
    const auto upload_sweep = [&](const kernels::Sweep& sweep) {
      const Index entries = sweep.start[shape_.rows];
      return kernels::Sweep{upload(sweep.start, shape_.rows + 1), upload(sweep.unknown, entries),
                            upload(sweep.entry, entries)};
    };
    const std::span cones(shape_.cones, shape_.cone_count);
    for (const kernels::ConeView& cone : cones) {
      const bool is_matrix = cone.kind == kernels::ConeKind::semidefinite;
      longest_cone_ = std::max(longest_cone_, is_matrix ? cone.order * cone.order : cone.order);
    }
    if (!cones.empty()) cones_ = {context_, cones};
    kernels::ConicShape shape = shape_;
    shape.cones = cones_.data();
    shape.unknown_of_row = upload(shape_.unknown_of_row, shape_.rows);
    shape.level_start = upload(shape_.level_start, shape_.levels + 1);
    shape.forward = upload_sweep(shape_.forward);
    shape.backward = upload_sweep(shape_.backward);
    device_shape_ = {context_, std::span<const kernels::ConicShape>(&shape, 1)};
  }

  /// Members have their own values, so their maps form one block-diagonal matrix.
  void upload_members(const ConicProblems& problems, const HostLoop& host_loop) {
    const SparseRows& pattern = *problems.product_pattern;
    const Index entries = pattern.entries();
    const Index rows = pattern.count();
    // cuSPARSE gets no empty matrix: a last entry of zero always stands in the last row.
    map_.emplace(context_, products_.size(), records_.size(), count_ * entries + 1);
    std::vector<double> records(count_ * shape_.at.loaded_end);
    SparseRows blocks{std::vector<int>(count_ * rows + 1), std::vector<int>(count_ * entries + 1),
                      std::vector<double>(count_ * entries + 1)};
    host_loop(count_, 10 * shape_.at.size, [&](Index member) {
      problems.fill(member, records.data() + member * shape_.at.loaded_end,
                    blocks.value.data() + member * entries);
      for (Index i = 0; i < rows; ++i) {
        blocks.start[member * rows + i] = static_cast<int>(member * entries + pattern.start[i]);
      }
      for (Index e = 0; e < entries; ++e) {
        blocks.column[member * entries + e] =
            static_cast<int>(member * shape_.at.size + pattern.column[e]);
      }
    });
    blocks.start.back() = static_cast<int>(blocks.entries());
    blocks.column.back() = static_cast<int>((count_ - 1) * shape_.at.size + shape_.at.dual);
    map_->row_start.upload(blocks.start);
    map_->column_index.upload(blocks.column);
    map_->values.upload(blocks.value);
    records_.set_to_zero();
    for (Index member = 0; member < count_; ++member) {
      write(member, 0,
            std::span(records).subspan(member * shape_.at.loaded_end, shape_.at.loaded_end));
    }
  }

  Context& context_;
  const Deadline& deadline_;
  kernels::ConicShape shape_;  // with the host's pointers
  Index count_;
  Index longest_cone_ = 0;
  DeviceArray<double> records_;
  DeviceArray<double> products_;
  DeviceArray<int> is_active_;
  DeviceArray<ConicReport> reports_;
  std::vector<DeviceArray<int>> indices_;
  DeviceArray<kernels::ConeView> cones_;
  DeviceArray<kernels::ConicShape> device_shape_;
  std::optional<SparseMatrix> map_;
  std::optional<Graph> iteration_;
  bool is_fresh_ = true;
};

}  // namespace

std::unique_ptr<ConicBatch> load_conic_batch(Context& context, const ConicProblems& problems,
                                             const HostLoop& host_loop, const Deadline& deadline) {
  context.activate();
  return std::make_unique<CudaConicBatch>(context, problems, host_loop, deadline);
}

}  // namespace quadbound::cuda
