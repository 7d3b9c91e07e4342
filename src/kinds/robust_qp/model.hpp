#pragma once

#include <quadbound/robust_qp.hpp>

#include "engine/robust/model.hpp"

namespace quadbound::robust_qp {

/// The objective's b, Q or A decides, or else the bounds or the names.
Index count_variables(const Problem& problem);

/// It throws an InputError that names the first bad field. Its first constraints are the problem's.
robust::Model model_of(const Problem& problem, const Deadline& deadline = no_deadline);

double largest_coefficient(const Function& function);

}  // namespace quadbound::robust_qp
