#pragma once

#include <memory>

#include "cuda/context.hpp"
#include "cuda/dnn_data.hpp"

namespace quadbound::cuda {

/// A pass is one fused kernel, with a team for each item and its matrices in shared memory.
std::unique_ptr<DnnItemPasses> small_order_passes(const Context& context, const DnnData& data,
                                                  Index items, bool is_single);

}  // namespace quadbound::cuda
