#pragma once

#include <quadbound/sharded.hpp>

#include "kinds/stqp/methods.hpp"

namespace quadbound::test {

/// Solves a tree, or a rank's share of one, on a back end of the test's choice.
inline stqp::Result solve_on(const stqp::Problem& problem, const Options& options,
                             const BackendFactory& open,
                             const quadbound_communicator* communicator = nullptr) {
  return stqp::run(problem, {options, Command::solve, open, communicator});
}

}  // namespace quadbound::test
