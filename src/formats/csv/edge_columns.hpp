#pragma once

// This file finds the columns of an edge list by their names, however people spell them.

#include <optional>
#include <string>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound::formats {

/// A place is -1 where there is no such column. At most one of the last two is there.
struct EdgeColumns {
  Index from = 0;
  Index to = 1;
  Index cost = -1;
  Index variance = -1;
  Index deviation = -1;
  std::vector<std::string> ignored;  ///< These are the names of the other columns.
};

/// It returns nothing if the cells are no header.
std::optional<EdgeColumns> edge_columns_in(const std::vector<std::string>& cells);

}  // namespace quadbound::formats
