#pragma once

#include <quadbound/wclo.hpp>

#include "engine/search/frame.hpp"
#include "engine/worst_case/methods.hpp"

namespace quadbound::wclo {

/// In the user's units. Throws an InputError that names the field at fault.
worst_case::Model validate(const Problem& problem);

/// `solve` or `bound`, on any back end.
Result run(const Problem& problem, const Options& options, Command command,
           const BackendFactory& open, const Solution* start = nullptr);

}  // namespace quadbound::wclo
