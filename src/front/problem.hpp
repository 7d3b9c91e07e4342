#pragma once

// This folder serves the command line, C and Python, which all handle problems of any kind.

#include <optional>
#include <string>
#include <vector>

#include "io/problem_file.hpp"

namespace quadbound::front {

/// A valid problem.
struct Problem {
  io::AnyProblem content;
  std::vector<std::string> warnings;  ///< of its reader
  bool is_graph = false;
  /// As in stqp::sharded::Share, if it is one rank's part of a file.
  std::vector<std::vector<Index>> nodes;

  [[nodiscard]] std::string_view kind() const { return io::kinds[content.index()]; }
};

// As those of io.
Problem read_problem(const io::Path& file, int threads);
std::optional<Problem> read_share(const io::Path& file, int threads, const Ranks& ranks);

/// With several ranks, it must be a share of a scenario tree.
Problem problem_from(const io::Json& fields, int threads, const Ranks& ranks);

[[noreturn]] void refuse_to_share(std::string_view kind);

}  // namespace quadbound::front
