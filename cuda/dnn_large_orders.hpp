#pragma once

#include <memory>

#include "cuda/context.hpp"
#include "cuda/dnn_data.hpp"

namespace quadbound::cuda {

/// About the working memory of `large_order_passes`.
double large_order_bytes(const kernels::DnnShape& shape, Index items);

/// A block for each item before and after its eigenproblem, which cuBLAS and cuSOLVER solve in
/// batches.
std::unique_ptr<DnnItemPasses> large_order_passes(Context& context, const DnnData& data,
                                                  Index items);

}  // namespace quadbound::cuda
