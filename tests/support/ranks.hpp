#pragma once

// Ranks that are threads of this process, so that tests can look at each and disturb any.

#include <functional>
#include <string>
#include <vector>

#include <quadbound/sharded.hpp>

#include "core/numbers.hpp"

namespace quadbound::test {

using stqp::sharded::Communicator;

/// Is told of each all-reduce before it is made.
using Listener = std::function<void(int rank, int count)>;

/// Runs `work` on each rank. Returns what each has thrown, as "kind: message", or "".
std::vector<std::string> on_ranks(int count, const std::function<void(const Communicator&)>& work,
                                  const Listener& listen = {});

/// The part of a whole problem that a rank gets, if each takes this many nodes of the second stage.
stqp::sharded::Share share_of(const stqp::Problem& problem, const std::vector<Index>& counts,
                              int rank);

using SolveShare = std::function<stqp::Result(const stqp::Problem& share, const Communicator&)>;

/// Checks that no rank throws, and that all have the same figures and x. The solution is whole.
stqp::Result solve_on_ranks(const stqp::Problem& problem, const std::vector<Index>& counts,
                            const SolveShare& solve, const Listener& listen = {});
stqp::Result solve_on_ranks(const stqp::Problem& problem, const std::vector<Index>& counts,
                            const Options& options);

}  // namespace quadbound::test
