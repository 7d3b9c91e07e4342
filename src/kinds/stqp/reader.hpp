#pragma once

#include <quadbound/sharded.hpp>

#include "core/ranks.hpp"
#include "io/json.hpp"

namespace quadbound::io {

/// A valid problem. With several ranks, the arrays are this rank's share already, and a generator
/// makes only that.
stqp::Problem read_stqp(const Json& root, int threads, std::vector<std::string>& warnings,
                        const Ranks& ranks = {});

/// Whether it describes a tree that has more than its root.
bool has_scenarios(const Json& root);

/// This rank's valid share of a whole tree.
stqp::sharded::Share read_stqp_share(const Json& root, int threads,
                                     std::vector<std::string>& warnings, const Ranks& ranks);

}  // namespace quadbound::io
