#pragma once

// These read, write and share the files of scenario trees.

#include <filesystem>
#include <memory>
#include <string_view>

#include <quadbound/sharded.hpp>
#include <quadbound/stqp.hpp>

#include "core/output_file.hpp"
#include "core/ranks.hpp"
#include "formats/json/json.hpp"
#include "kinds/generator.hpp"

namespace quadbound::stqp {

/// It returns a valid problem. With several ranks, the arrays are this rank's share already, and a
/// generator makes only that.
Problem read_stqp(const formats::Json& root, int threads, std::vector<std::string>& warnings,
                  const Ranks& ranks = {});

/// It says whether it describes a tree that has more than its root.
bool has_scenarios(const formats::Json& root);

/// It returns this rank's valid share of a whole tree.
sharded::Share read_stqp_share(const formats::Json& root, int threads,
                               std::vector<std::string>& warnings, const Ranks& ranks);

/// It writes a problem with dense arrays as JSON. Large arrays go to .npy files beside it, which
/// are named after it. No file is replaced until all are on the disk.
void write_problem(const Problem& problem, std::string_view name,
                   const std::filesystem::path& file);

/// This is the whole tree as one quadratic program in the LP format, with a row for each path.
/// First-stage decision i is x_i, and decision i of node k in `stages[d]` is yd_k_i.
void write_lp(const Problem& problem, OutputFile& file);

/// Cuts a solution of the whole tree down to the share. One of the share stays as it is.
void keep_own_part(Solution& solution, const std::vector<std::vector<Index>>& nodes,
                   const Ranks& ranks);

/// It gives the first rank the solution of the whole tree.
void gather_solution(Solution& solution, const std::vector<std::vector<Index>>& nodes,
                     const Ranks& ranks);

std::unique_ptr<kinds::Generator> random_trees();

Update read_stqp_update(const formats::Json& root);

}  // namespace quadbound::stqp
