#pragma once

#include "backend/kernels/tree_view.hpp"
#include "cuda/sparse_matrix.hpp"

namespace quadbound::cuda {

/// The sparse blocks of all nodes of a stage as one matrix, which cuSPARSE multiplies with all
/// plans at once. A plan's vectors are laid out as in descent_kernels.cuh.
class SparseOperator {
 public:
  enum class Kind {
    coupling,   ///< paths to B h, for each node
    curvature,  ///< shares to C w, for each node
    pull,       ///< shares to the sum of factor B'w, added to each parent's summary
  };

  /// `stage` holds device pointers. Its stack must be sparse, with `entries` > 0 entries. Throws
  /// std::bad_alloc if the sizes are beyond 32-bit indices.
  SparseOperator(Context& context, Kind kind, const kernels::StageView& stage, Index parents,
                 Index entries);

  /// The plans' vectors stand one after the other.
  void multiply(double* vectors, Index plans, double* products) {
    matrix_.multiply(vectors, plans, products, kind_ == Kind::pull ? 1 : 0);
  }

 private:
  Kind kind_;
  SparseMatrix matrix_;
};

}  // namespace quadbound::cuda
