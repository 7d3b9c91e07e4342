#pragma once

#include <memory>

#include "backend/backend.hpp"
#include "cuda/context.hpp"

namespace quadbound::cuda {

std::unique_ptr<RecourseBatch> load_recourse_batch(Context& context,
                                                   const RecourseProblems& problems);

}  // namespace quadbound::cuda
