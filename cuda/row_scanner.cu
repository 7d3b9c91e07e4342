#include <limits>
#include <new>
#include <optional>

#include "cuda/launch.cuh"
#include "cuda/row_scanner.hpp"
#include "cuda/sparse_matrix.hpp"

namespace quadbound::cuda {
namespace {

/// An item is one block of rows for one point.
struct FindWorstRow {
  const double* activities;
  const double* sides;
  const double* weights;
  WorstRow* worst;
  Index rows;
  Index block_length;
  Index blocks;

  template <class Team>
  __device__ void operator()(const Team& team, Index item, double* /*shared*/) const {
    const double* const of_point = activities + item / blocks * rows;
    const Index first = item % blocks * block_length;
    const Index end = first + block_length < rows ? first + block_length : rows;
    const WorstRow found = kernels::worst_row<double>(team, first, end, sides, weights,
                                                      [=](Index i) { return of_point[i]; });
    team.for_each(1, [&](Index /*only*/) { worst[item] = found; });
  }
};

class DeviceRowScanner final : public RowScanner {
 public:
  DeviceRowScanner(Context& context, const RowSystem& system)
      : context_(context),
        system_(system),
        sides_(context, system.sides),
        weights_(context, system.weights) {
    if (system.rows() >= std::numeric_limits<int>::max()) throw std::bad_alloc();
    if (system.sparse != nullptr) {
      sparse_.emplace(context, system.rows(), system.columns, system.entries());
      sparse_->row_start.upload(system.sparse->start);
      sparse_->column_index.upload(system.sparse->column);
      sparse_->values.upload(system.sparse->value);
    } else {
      dense_ = {context, system.dense};
    }
    const auto point_bytes =
        static_cast<double>(8 * (system.rows() + system.columns + 2 * system.blocks()));
    capacity_ = static_cast<Index>(std::clamp(context.spare_bytes() / 2 / point_bytes, 1.0, 64.0));
    points_ = {context, capacity_ * system.columns};
    activities_ = {context, capacity_ * system.rows()};
    worst_ = {context, capacity_ * system.blocks()};
  }

  bool scan(std::span<const double> points, std::span<WorstRow> worst,
            const Deadline& deadline) override {
    context_.activate();
    const Index n = system_.columns;
    const Index blocks = system_.blocks();
    for (Index first = 0; first < std::ssize(points) / n; first += capacity_) {
      if (deadline.passed()) return false;
      const Index count = std::min(capacity_, std::ssize(points) / n - first);
      points_.upload(points.subspan(first * n, count * n));
      multiply(count);
      launch_teams(context_, count * blocks, team_for(system_.block_length()),
                   FindWorstRow{activities_.data(), sides_.data(), weights_.data(), worst_.data(),
                                system_.rows(), system_.block_length(), blocks});
      worst_.download(worst.subspan(first * blocks, count * blocks));
    }
    return true;
  }

 private:
  void multiply(Index count) {
    if (sparse_) return sparse_->multiply(points_.data(), count, activities_.data());
    const double one = 1;
    const double zero = 0;
    const auto rows = static_cast<int>(system_.rows());
    const auto n = static_cast<int>(system_.columns);
    QUADBOUND_CUDA(cublasDgemmStridedBatched, context_.blas(), CUBLAS_OP_T, CUBLAS_OP_N, rows,
                   static_cast<int>(count), n, &one, dense_.data(), n, 0, points_.data(), n, 0,
                   &zero, activities_.data(), rows, 0, 1);
  }

  Context& context_;
  RowSystem system_;
  DeviceArray<double> sides_;
  DeviceArray<double> weights_;
  DeviceArray<double> dense_;
  std::optional<SparseMatrix> sparse_;
  Index capacity_ = 1;  // in points
  DeviceArray<double> points_;
  DeviceArray<double> activities_;
  DeviceArray<WorstRow> worst_;
};

}  // namespace

std::unique_ptr<RowScanner> make_row_scanner(Context& context, const RowSystem& system) {
  context.activate();
  return std::make_unique<DeviceRowScanner>(context, system);
}

}  // namespace quadbound::cuda
