#pragma once

#include <quadbound/sharded.hpp>

#include "core/ranks.hpp"
#include "formats/json/json.hpp"

namespace quadbound::stqp {

/// A valid problem. With several ranks, the arrays are this rank's share already, and a generator
/// makes only that.
Problem read_stqp(const formats::Json& root, int threads, std::vector<std::string>& warnings,
                  const Ranks& ranks = {});

/// Whether it describes a tree that has more than its root.
bool has_scenarios(const formats::Json& root);

/// This rank's valid share of a whole tree.
sharded::Share read_stqp_share(const formats::Json& root, int threads,
                               std::vector<std::string>& warnings, const Ranks& ranks);

}  // namespace quadbound::stqp
