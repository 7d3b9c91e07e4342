#pragma once

#include "engine/global/sos/factors.hpp"

namespace quadbound::sos {

/// Of a relaxation that is not built yet. What cliques share is counted for each of them.
struct Size {
  double products = 0;
  double moments = 0;
  double largest_block = 0;
  double bytes = 0;
  double work = 0;  ///< of a solve, in nominal nanoseconds
};

Size estimate_size(const Factors& factors, const Level& level, const Cliques& cliques);

}  // namespace quadbound::sos
