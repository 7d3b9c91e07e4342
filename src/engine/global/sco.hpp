#pragma once

#include <vector>

#include "engine/global/dc_model.hpp"

namespace quadbound::qcqp {

/// Yin's successive convex optimisation (Algorithm 2), from all starts as one batch. A start need
/// not be feasible: slacks take up the violation, at a rising price. The ends are polished and
/// offered. Returns the work.
double run_sco(Context& context, const DcModel& split, std::vector<Point> starts);

/// The same from the incumbent and from random points.
void search_by_sco(Context& context);

}  // namespace quadbound::qcqp
