// This file is built once for each instruction set, with QUADBOUND_STEP_TABLE naming its table.

#include "backend/cpu/lane_kernels.hpp"

namespace quadbound::cpu {
namespace {

constexpr int slice_lanes = SlicedMatrix::lanes;

using Four = double __attribute__((vector_size(32)));

/// Separate loads are as fast as a gather instruction, and on some processors far faster.
template <bool looks_ahead>
void multiply_one(const SlicedMatrix::Block& block, const double* x, double* products) {
  const int* column = block.column;
  const double* value = block.value;
  for (const SlicedMatrix::Slice* slice = block.slices; slice != block.end; ++slice) {
    Four sums[2] = {};
    for (int k = 0; k < slice->length; ++k) {
      for (Four& sum : sums) {
        for (int lane = 0; lane < 4 && looks_ahead; ++lane)
          __builtin_prefetch(x + column[SlicedMatrix::look_ahead + lane], 0, 2);
        Four entries;
        __builtin_memcpy(&entries, value, sizeof(entries));
        sum += entries * Four{x[column[0]], x[column[1]], x[column[2]], x[column[3]]};
        column += 4;
        value += 4;
      }
    }
    if (slice->is_one_row) {
      const Four both = sums[0] + sums[1];
      products[slice->rows[0]] = (both[0] + both[1]) + (both[2] + both[3]);
    } else {
      for (int lane = 0; lane < slice_lanes; ++lane)
        products[slice->rows[lane]] = sums[lane / 4][lane % 4];
    }
  }
}

/// In a batch the lanes are the members.
void multiply(const SlicedMatrix::Block& block, const double* vectors, Index members,
              double* products) {
  if (members == 1)
    return (block.is_scattered ? multiply_one<true> : multiply_one<false>)(block, vectors,
                                                                           products);
  const int* column = block.column;
  const double* value = block.value;
  for (const SlicedMatrix::Slice* slice = block.slices; slice != block.end; ++slice) {
    const Index entries = Index{slice->length} * slice_lanes;
    const int rows = slice->is_one_row ? 1 : slice_lanes;
    for (int lane = 0; lane < rows; ++lane) {
      double* const sums = products + slice->rows[lane] * members;
      for (Index member = 0; member < members; ++member) sums[member] = 0;
      for (Index e = lane; e < entries; e += rows) {
        const double entry = value[e];
        const double* const x = vectors + column[e] * members;
#pragma omp simd
        for (Index member = 0; member < members; ++member) sums[member] += entry * x[member];
      }
    }
    column += entries;
    value += entries;
  }
}

template <class Task>
void step(const Task& given, Index first, Index count, const double* products) {
  const Task task = given;  // The compiler then knows that no store changes it.
  const Index members = task.view.members;
  if (members == 1) {
    const kernels::HalpernControl control = task.view.controls[0];
#pragma omp simd
    for (Index k = 0; k < count; ++k) task(first + k, first + k, control, products[k]);
    return;
  }
  for (Index k = 0; k < count; ++k) {
#pragma omp simd
    for (Index member = 0; member < members; ++member) {
      task(first + k, (first + k) * members + member, task.view.controls[member],
           products[k * members + member]);
    }
  }
}

}  // namespace

constinit const StepKernels QUADBOUND_STEP_TABLE{multiply, step<kernels::StepColumn<true>>,
                                                 step<kernels::StepRow<true>>};

}  // namespace quadbound::cpu
