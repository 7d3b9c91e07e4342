#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <quadbound/stqp.hpp>

#include "backend/backend.hpp"

namespace quadbound::stqp {

/// Makes a solve's back end, which may add to the solve's warnings as long as it lives.
using BackendFactory = std::function<std::unique_ptr<Backend>(std::vector<std::string>& warnings)>;

/// `solve` on a back end of the caller's choice.
Result solve_on(const Problem& problem, const Options& options, const BackendFactory& open);

}  // namespace quadbound::stqp
