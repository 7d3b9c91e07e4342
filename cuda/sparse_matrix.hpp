#pragma once

#include <cstdint>

#include "cuda/device_array.hpp"

namespace quadbound::cuda {

/// A matrix in compressed rows, which cuSPARSE multiplies. Its owner fills the three arrays.
class SparseMatrix {
 public:
  /// Throws std::bad_alloc if the sizes are beyond 32-bit indices.
  SparseMatrix(Context& context, Index rows, Index columns, Index entries);

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }

  /// products = matrix vectors + kept products, for `count` vectors one after the other.
  void multiply(double* vectors, Index count, double* products, double kept = 0);

  DeviceArray<std::int32_t> row_start;
  DeviceArray<std::int32_t> column_index;
  DeviceArray<double> values;

 private:
  Context& context_;
  Index rows_;
  Index columns_;
  DeviceArray<std::byte> workspace_;
  Owned<cusparseSpMatDescr_t, cusparseDestroySpMat> matrix_;
};

}  // namespace quadbound::cuda
