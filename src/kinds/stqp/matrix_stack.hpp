#pragma once

#include <cstdint>
#include <vector>

#include <quadbound/array.hpp>

#include "backend/kernels/tree_view.hpp"
#include "core/memory.hpp"

namespace quadbound::stqp {

/// This is a stack of matrices in the form that kernels read. Dense data is used where it lies
/// unless it has to be made symmetric; sparse data stays sparse.
class MatrixStack {
 public:
  MatrixStack(Array array, Index count, Index rows, Index columns);

  /// It returns the stack of (M + M') / 2.
  static MatrixStack symmetric_part(const Array& array, Index count, Index order, int threads);

  [[nodiscard]] kernels::MatrixView view() const;
  [[nodiscard]] Index stored_entries() const { return std::ssize(array_.values()); }

 private:
  Index rows_;
  Index columns_;
  Array array_;
  Buffer storage_;  // It stands behind array_, when that is a symmetrised dense copy.
  std::vector<Index> row_start_;
  std::vector<std::int32_t> column_index_;
};

}  // namespace quadbound::stqp
