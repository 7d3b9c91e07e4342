#pragma once

// This file has the random families of Bomze, Gabl, Maggioni and Pflug, as docs/files.md defines
// them. The same recipe gives the same problem on every platform, so problem files may store a
// recipe: changing what one gives would change those files' meaning.

#include <cstdint>
#include <string>

#include <quadbound/stqp.hpp>

#include "core/ranks.hpp"

namespace quadbound::stqp {

struct Recipe {
  std::string family;  ///< This is distance, uniform, ties, two-point, steep or portfolio.
  Index n1 = 0;        ///< For a portfolio, 0 is half of the assets.
  Index n2 = 0;        ///< For a portfolio, 0 is all the others.
  Index scenarios = 0;
  std::uint64_t seed = 0;

  // These are for a portfolio.
  Array returns;           ///< It has a row for each period, and NaN in its gaps.
  double sigma = 1;        ///< This is the sigma of the noise on each uncertain covariance.
  double mean_weight = 1;  ///< This is the factor of the mean return in the minimised objective.
};

/// Its InputError names the field at fault. With several ranks, gives this one's share.
Problem generate(const Recipe& recipe, int threads, const Ranks& ranks = {});

}  // namespace quadbound::stqp
