#include <vector>

#include "cuda/device_array.hpp"
#include "cuda/dnn_large_orders.hpp"
#include "cuda/launch.cuh"

namespace quadbound::cuda {
namespace {

using kernels::DnnScratch;

/// Items go through the libraries this many at a time, which bounds the working memory.
constexpr Index largest_slice = 256;

/// Items `first` and on, with the working memory of each.
struct Slice {
  DnnData data;
  Index first;
  double* scratch;
  double* values;
  int* failures;

  [[nodiscard]] QUADBOUND_KERNEL DnnScratch<double> scratch_of(Index k) const {
    DnnScratch<double> own(data.shape, scratch + k * DnnScratch<double>::size(data.shape));
    own.values = values + k * data.shape.rank;
    return own;
  }
};

template <DnnPass pass>
struct BeginPass {
  Slice slice;

  __device__ void operator()(const BlockTeam& team, Index k, double* /*shared*/) const {
    const DnnData& data = slice.data;
    const DnnData::Place at = data.place(slice.first + k);
    const DnnScratch<double> scratch = slice.scratch_of(k);
    const Index size = data.shape.order * data.shape.order;
    if (at.member.is_retired == 0) {
      data.begin<pass>(team, at, data.item<double>(at), scratch);
      if (kernels::sum_of<double>(
              team, size, [&](Index e) { return kernels::abs(scratch.square[e]); }) < infinity)
        return;
    }
    // cuSOLVER gets only finite numbers. A state that is not finite still fails its certificate.
    team.for_each(size, [&](Index e) { scratch.square[e] = 0; });
  }
};

template <DnnPass pass>
struct FinishPass {
  Slice slice;

  __device__ void operator()(const BlockTeam& team, Index k, double* /*shared*/) const {
    const DnnData& data = slice.data;
    const DnnData::Place at = data.place(slice.first + k);
    if (at.member.is_retired != 0) return;
    const DnnScratch<double> scratch = slice.scratch_of(k);
    const kernels::DnnItem<double> item = data.item<double>(at);
    if (slice.failures[k] == 0) {
      kernels::copy(team, data.vectors_size(), scratch.product, item.vectors);
    } else {
      team.for_each(1, [&](Index) { item.state[0] = infinity; });
    }
    data.finish<pass>(team, at, item, scratch);
  }
};

/// A batch of matrices, columns first, with no gaps between the columns.
struct Matrices {
  double* first;
  int rows;
  Index stride;
};

class LargeOrderPasses final : public DnnItemPasses {
 public:
  LargeOrderPasses(Context& context, const DnnData& data, Index items)
      : context_(context),
        data_(data),
        items_(items),
        rank_(static_cast<int>(data.shape.rank)),
        capacity_(std::min(items, largest_slice)),
        scratch_(context, capacity_ * DnnScratch<double>::size(data.shape)),
        reduced_(context, capacity_ * rank_ * rank_),
        values_(context, capacity_ * rank_),
        failures_(context, capacity_) {
    context.blas();  // so that no iteration allocates
    QUADBOUND_CUDA(cusolverDnCreateParams, parameters_.slot());
    std::size_t most_device_bytes = 0;
    for (const Index count : {capacity_, (items - 1) % capacity_ + 1}) {
      std::size_t device_bytes = 0;
      std::size_t host_bytes = 0;
      QUADBOUND_CUDA(cusolverDnXsyevBatched_bufferSize, context.solver(), parameters_.get(),
                     CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER, rank_, CUDA_R_64F,
                     reduced_.data(), rank_, CUDA_R_64F, values_.data(), CUDA_R_64F, &device_bytes,
                     &host_bytes, count);
      most_device_bytes = std::max(most_device_bytes, device_bytes);
      host_workspace_.resize(std::max(host_workspace_.size(), host_bytes));
    }
    workspace_ = {context, static_cast<Index>(most_device_bytes)};
  }

  void run(DnnPass pass) override {
    for (Index first = 0; first < items_; first += capacity_) {
      const Slice slice{data_, first, scratch_.data(), values_.data(), failures_.data()};
      const Index count = std::min(capacity_, items_ - first);
      if (pass == DnnPass::step) {
        run_slice<DnnPass::step>(slice, count);
      } else {
        run_slice<DnnPass::certify>(slice, count);
      }
    }
  }

  [[nodiscard]] bool can_be_recorded() const override { return false; }  // cuSOLVER may wait

 private:
  /// With the basis V and the matrix M, this solves V'MV = QDQ' and leaves VQ in the product.
  template <DnnPass pass>
  void run_slice(const Slice& slice, Index count) {
    const int order = static_cast<int>(data_.shape.order);
    const Index scratch_stride = DnnScratch<double>::size(data_.shape);
    const Matrices square{slice.scratch_of(0).square, order, scratch_stride};
    const Matrices product{slice.scratch_of(0).product, order, scratch_stride};
    const Matrices basis{data_.vectors + slice.first * data_.vectors_size(), order,
                         data_.vectors_size()};
    const Matrices reduced{reduced_.data(), rank_, Index{rank_} * rank_};

    launch_blocks(context_, count, BeginPass<pass>{slice});
    multiply(count, CUBLAS_OP_N, square, basis, product);
    multiply(count, CUBLAS_OP_T, basis, product, reduced);
    QUADBOUND_CUDA(cusolverDnXsyevBatched, context_.solver(), parameters_.get(),
                   CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER, rank_, CUDA_R_64F,
                   reduced_.data(), rank_, CUDA_R_64F, values_.data(), CUDA_R_64F,
                   workspace_.data(), static_cast<std::size_t>(workspace_.size()),
                   host_workspace_.data(), host_workspace_.size(), failures_.data(), count);
    multiply(count, CUBLAS_OP_N, basis, reduced, product);
    launch_blocks(context_, count, FinishPass<pass>{slice});
  }

  /// result = operation(left) right. The last two have `rank_` columns.
  void multiply(Index count, cublasOperation_t operation, Matrices left, Matrices right,
                Matrices result) {
    const double one = 1;
    const double zero = 0;
    QUADBOUND_CUDA(cublasDgemmStridedBatched, context_.blas(), operation, CUBLAS_OP_N, result.rows,
                   rank_, right.rows, &one, left.first, left.rows, left.stride, right.first,
                   right.rows, right.stride, &zero, result.first, result.rows, result.stride,
                   static_cast<int>(count));
  }

  Context& context_;
  DnnData data_;
  Index items_;
  int rank_;
  Index capacity_;
  DeviceArray<double> scratch_;
  DeviceArray<double> reduced_;
  DeviceArray<double> values_;
  DeviceArray<int> failures_;
  Owned<cusolverDnParams_t, cusolverDnDestroyParams> parameters_;
  DeviceArray<std::byte> workspace_;
  std::vector<std::byte> host_workspace_;
};

}  // namespace

double large_order_bytes(const kernels::DnnShape& shape, Index items) {
  const Index for_libraries = 4 * shape.rank * shape.rank;
  return sizeof(double) * static_cast<double>(std::min(items, largest_slice) *
                                              (DnnScratch<double>::size(shape) + for_libraries));
}

std::unique_ptr<DnnItemPasses> large_order_passes(Context& context, const DnnData& data,
                                                  Index items) {
  return std::make_unique<LargeOrderPasses>(context, data, items);
}

}  // namespace quadbound::cuda
