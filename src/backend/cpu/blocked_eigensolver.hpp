#pragma once

#include "backend/kernels/jacobi.hpp"

namespace quadbound::cpu {

/// It solves the problem by LAPACK, which gains nothing from a good basis but suits large orders.
void solve_blocked(const kernels::Eigenproblem<double>& problem);

}  // namespace quadbound::cpu
