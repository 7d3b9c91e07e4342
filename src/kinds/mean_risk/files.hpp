#pragma once

// These read, write and generate mean-risk problems.

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <quadbound/mean_risk.hpp>

#include "core/numbers.hpp"
#include "core/output_file.hpp"
#include "formats/csv/csv_numbers.hpp"
#include "formats/json/json.hpp"
#include "formats/text/input_file.hpp"

namespace quadbound::mean_risk {

struct Recipe {
  /// It is "continuous", "binary", "path", "assignment", "tree", "grid-tree" or "tour".
  std::string family;
  Index size = 0;  ///< It counts variables, nodes, or the side of a grid.
  Index rows = 0;
  double tightness = 0.5;  ///< This is q.
  double epsilon = 0.5;
  std::uint64_t seed = 0;
};

/// The paper's section 7. The same recipe gives the same problem on every platform. It throws an
/// InputError that names the field at fault.
Problem generate(const Recipe& recipe);

Problem read_mean_risk(const formats::Json& root, int threads);

/// The problem must come from the generator. Large arrays go to .npy files beside the JSON.
void write_problem(const Problem& problem, std::string_view name, const formats::Path& file);

struct EdgeList {
  std::vector<std::array<std::string, 2>> ends;
  std::vector<Index> lines;   ///< These are the lines of each edge.
  std::vector<double> costs;  ///< It is empty without such a column.
  std::vector<double> variances;
};

/// It reads a CSV file with an edge in each row. See docs/mean-risk.md.
EdgeList read_edge_list(const formats::Path& file, const formats::TableOptions& options = {});

/// It reads a symmetric TSPLIB problem, as a tour of the complete graph with no risk. Nodes are
/// named by their numbers in the file, and the edges are (0, 1), (0, 2), ..., (1, 2), ...
Problem read_tsplib(std::string_view text);

/// With one more variable, "deviation", whose square is at least x'Qx. An oracle is left out.
void write_lp(const Problem& problem, OutputFile& file);

}  // namespace quadbound::mean_risk
