#pragma once

// These solve a robust model whose variables are all chosen at once.

#include "engine/robust/model.hpp"

namespace quadbound::robust {

/// Each function must have an exact counterpart. The x is y alone, within its box. Unless the
/// counterpart is only a relaxation, x is feasible or empty, and the value is its true one.
Solved solve_counterpart(const Model& model, Context& context, Scaling scaling = Scaling::as_given);

inline const std::vector<std::string_view> static_methods{"auto", "inner", "outer"};

/// Keeps the best point in y.
void solve_static(Model model, Context& context, Vector& y);

}  // namespace quadbound::robust
