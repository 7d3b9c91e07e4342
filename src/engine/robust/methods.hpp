#pragma once

// The methods of robust-qp and robust-least-squares.

#include "robust/model.hpp"

namespace quadbound::robust {

inline const std::vector<std::string_view> static_methods{"auto", "inner", "outer"};

/// Keeps the best point in y.
void solve_static(Model model, Context& context, Vector& y, Summary& summary);

}  // namespace quadbound::robust
