#pragma once

#include <quadbound/wclo.hpp>

#include "engine/worst_case/methods.hpp"

namespace quadbound::wclo {

/// The model is in the user's units. It throws an InputError that names the field at fault.
worst_case::Model validate(const Problem& problem);

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);

}  // namespace quadbound::wclo
