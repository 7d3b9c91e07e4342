#pragma once

/// A scenario tree that is split over several processes. Each rank has the same first stage, and
/// its own nodes of the second stage with all that is below them.
///
/// A share is a Problem whose `parent` indices count within the share, and whose probabilities are
/// those of the whole tree. A rank may have no nodes: its arrays then have a first extent of 0.
///
/// Every rank must make the same calls. All get the same status, figures and x, or the same error;
/// y is the share's. Limits on time, memory and threads, the device and the stop token may differ.

#include <cstdint>
#include <filesystem>
#include <vector>

#include <quadbound/communicator.h>
#include <quadbound/stqp.hpp>

namespace quadbound::stqp::sharded {

using Communicator = quadbound_communicator;

/// Methods: "auto", "dnn-search", "envelope-search", "fw", "closed-form", "envelope" and "dnn".
QUADBOUND_API Result solve(const Problem& share, const Communicator& ranks,
                           const Options& options = {});
QUADBOUND_API Result solve_from(const Problem& share, const Solution& start,
                                const Communicator& ranks, const Options& options = {});
QUADBOUND_API Result bound(const Problem& share, const Communicator& ranks,
                           const Options& options = {});

/// Of the whole solution, of which each rank gives its part.
QUADBOUND_API Evaluation evaluate(const Problem& share, const Solution& solution,
                                  const Communicator& ranks);

struct Share {
  Problem problem;
  /// For each stage after the first, the numbers that the share's nodes have in the file.
  std::vector<std::vector<std::int64_t>> nodes;
};

/// Splits the second stage evenly. Of a generator or a .npy file, a rank makes or reads only its
/// part.
QUADBOUND_API Share read(const std::filesystem::path& file, const Communicator& ranks);

}  // namespace quadbound::stqp::sharded
