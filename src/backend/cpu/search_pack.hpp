#pragma once

#include "backend/cpu/lane_kernels.hpp"
#include "backend/kernels/scenario_search.hpp"

namespace quadbound::cpu {

/// These are some leaves of one parent, and one path in each lane. The launcher adds their slopes
/// to the sums, and returns early once the work has reached `pause_at`.
struct SearchPack {
  const kernels::StageView* leaves;
  double budget;
  Index next_leaf;
  Index end_leaf;
  double* paths;  ///< They are interleaved.
  double* reals;
  double* numbers;
  std::int32_t* indices;
  double pause_at = 0;
  double work = 0;
  double lower[max_lanes] = {};
  double upper[max_lanes] = {};
};

}  // namespace quadbound::cpu
