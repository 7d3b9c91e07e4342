#pragma once

#include <array>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <quadbound/quadbound.hpp>

#include "core/ranks.hpp"
#include "io/json.hpp"

namespace quadbound::io {

using AnyProblem =
    std::variant<stqp::Problem, qcqp::Problem, deleveraging::Problem, pooling::Problem,
                 wclo::Problem, systemic_risk::Problem, tsaro::Problem, location_transport::Problem,
                 mean_risk::Problem, polynomial::Problem, semidefinite::Problem, robust_qp::Problem,
                 robust_least_squares::Problem, robust_portfolio::Problem, adjustable::Problem>;

/// The values of the key "problem", in the variant's order.
inline constexpr std::array<std::string_view, 15> kinds{
    "stqp",          "qcqp",      "deleveraging",         "pooling",          "wclo",
    "systemic-risk", "tsaro",     "location-transport",   "mean-risk",        "polynomial",
    "conic",         "robust-qp", "robust-least-squares", "robust-portfolio", "adjustable"};

/// Whether the file is a graph, whose results also have a clique.
bool is_graph_file(const Path& file);

/// A valid problem, by the file's extension. Errors name the file. `threads` is as in Options.
AnyProblem read_problem(const Path& file, int threads, std::vector<std::string>& warnings);

/// The same from the contents of a JSON file, with `threads` resolved.
AnyProblem read_json_problem(const Json& fields, int threads, std::vector<std::string>& warnings);

/// For all ranks together. Nothing unless the file holds a tree with scenarios.
std::optional<stqp::sharded::Share> read_share(const Path& file, int threads,
                                               std::vector<std::string>& warnings,
                                               const Ranks& ranks);

}  // namespace quadbound::io
