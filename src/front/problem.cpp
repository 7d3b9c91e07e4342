#include "front/problem.hpp"

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "io/stqp_reader.hpp"

namespace quadbound::front {

Problem read_problem(const io::Path& file, int threads) {
  Problem problem{.is_graph = io::is_graph_file(file)};
  problem.content = io::read_problem(file, threads, problem.warnings);
  return problem;
}

std::optional<Problem> read_share(const io::Path& file, int threads, const Ranks& ranks) {
  std::vector<std::string> warnings;
  std::optional<stqp::sharded::Share> share = io::read_share(file, threads, warnings, ranks);
  if (!share) return std::nullopt;
  return Problem{std::move(share->problem), std::move(warnings), false, std::move(share->nodes)};
}

Problem problem_from(const io::Json& fields, int threads, const Ranks& ranks) {
  Problem problem;
  threads = resolve_threads(threads, ranks.size_on_host());
  if (!ranks.is_shared()) {
    problem.content = io::read_json_problem(fields, threads, problem.warnings);
  } else if (const std::string kind = fields.at("problem").text(); kind == "stqp") {
    problem.content = io::read_stqp(fields, threads, problem.warnings, ranks);
  } else {
    refuse_to_share(kind);
  }
  return problem;
}

void refuse_to_share(std::string_view kind) {
  throw InputError("communicator",
                   fmt::format("ranks can share a stqp, but not a problem of the kind {}", kind));
}

}  // namespace quadbound::front
