#pragma once

#include <quadbound/location_transport.hpp>

namespace quadbound::location_transport {

/// Throws an InputError that names the field at fault.
void validate(const Problem& problem);

}  // namespace quadbound::location_transport
