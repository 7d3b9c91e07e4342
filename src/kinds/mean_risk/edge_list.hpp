#pragma once

#include <array>
#include <string>
#include <vector>

#include "formats/csv/csv_numbers.hpp"
#include "formats/text/input_file.hpp"

namespace quadbound::mean_risk {

struct EdgeList {
  std::vector<std::array<std::string, 2>> ends;
  std::vector<Index> lines;  ///< of each edge
  /// Empty without such a column.
  std::vector<double> costs;
  std::vector<double> variances;
};

/// A CSV file with an edge in each row. See docs/mean-risk.md.
EdgeList read_edge_list(const formats::Path& file, const formats::TableOptions& options = {});

}  // namespace quadbound::mean_risk
