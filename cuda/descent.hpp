#pragma once

#include <memory>

#include "backend/backend.hpp"
#include "cuda/context.hpp"

namespace quadbound::cuda {

/// Copies the tree to the GPU, where it stays for all runs.
std::unique_ptr<Descent> make_descent(Context& context, TreeView tree);

}  // namespace quadbound::cuda
