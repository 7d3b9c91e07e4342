#pragma once

// The methods for a robust model whose variables are all chosen at once.

#include "engine/robust/model.hpp"

namespace quadbound::robust {

inline const std::vector<std::string_view> static_methods{"auto", "inner", "outer"};

/// Keeps the best point in y.
void solve_static(Model model, Context& context, Vector& y);

}  // namespace quadbound::robust
