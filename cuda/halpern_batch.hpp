#pragma once

#include <memory>

#include "backend/halpern_batch.hpp"
#include "core/deadline.hpp"
#include "cuda/context.hpp"

namespace quadbound::cuda {

std::unique_ptr<HalpernBatch> load_halpern_batch(Context& context, const HalpernProblems& problems,
                                                 const Deadline& deadline);

}  // namespace quadbound::cuda
