#pragma once

#include <memory>

#include "cuda/context.hpp"
#include "cuda/dnn_data.hpp"

namespace quadbound::cuda {

bool fits_shared_memory(const Context& context, const kernels::DnnShape& shape);

/// One fused kernel for a pass, with a tile for each item and its matrices in shared memory.
std::unique_ptr<DnnItemPasses> small_order_passes(const Context& context, const DnnData& data,
                                                  Index items);

}  // namespace quadbound::cuda
