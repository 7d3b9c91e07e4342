#pragma once

#include <quadbound/robust_least_squares.hpp>

namespace quadbound::robust_least_squares {

/// It throws an InputError that names the first bad field.
void validate(const Problem& problem);

}  // namespace quadbound::robust_least_squares
