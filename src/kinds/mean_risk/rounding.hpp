#pragma once

#include "kinds/mean_risk/separator.hpp"

namespace quadbound::mean_risk {

/// It returns a point near a relaxation's that beats `to_beat` and passes the separator, or
/// nothing. Graphs and the user's heuristic are given costs that favour that point, and then the
/// objective's own differences.
Vector round_point(const RowSources& sources, Separator& separator, Values relaxed, double to_beat);

}  // namespace quadbound::mean_risk
