#include <cstdio>

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/progress.hpp"
#include "cli/stop_signals.hpp"
#include "cli/summary.hpp"
#include "core/deadline.hpp"
#include "core/options.hpp"
#include "core/output_file.hpp"
#include "front/answer_json.hpp"

namespace quadbound::cli {
namespace {

/// An output that cannot be written should be found before the solve, not after it.
void probe_output(const SolveRequest& request) {
  if (request.output.empty()) return;
  require_other_file(request.problem, request.output, "--output");
  const auto resolved = [](const std::filesystem::path& file) {
    std::error_code ignored;
    return weakly_canonical(absolute(file, ignored), ignored);
  };
  for (const std::filesystem::path& file : {request.options.checkpoint, request.options.resume}) {
    if (!file.empty() && resolved(file) == resolved(request.output))
      throw InputError("--output", "is the checkpoint's file");
  }
  if (!std::filesystem::is_other(request.output)) OutputFile probe(request.output);
}

void prepare(SolveRequest& request, const Ranks& ranks) {
  blaming_flags([&] { validate(request.options); });
  if (ranks.is_first()) probe_output(request);
  if (request.start_file.empty()) return;
  request.start = io::reading("--start: " + request.start_file,
                              [&] { return io::Json::read(request.start_file); });
}

front::Answer answer_with_progress(const front::Problem& problem, SolveRequest request,
                                   const Ranks& ranks) {
  std::optional<ProgressTable> table;
  if (!request.quiet && ranks.is_first()) {
    table.emplace(
        describe(problem.content) +
        (problem.nodes.empty() ? "" : fmt::format(", on the first of {} ranks", ranks.size())));
    request.options.on_progress = [&](const Progress& progress) { table->update(progress); };
  }
  front::Answer found = blaming_flags([&] { return answer(problem, request); }, request.problem);
  const Summary& end = found.summary();
  if (table) table->update({end.nodes, end.objective, end.bound, end.gap, end.seconds});
  return found;
}

bool needs_json(const SolveRequest& request) {
  return request.json || !request.output.empty();
}

void present(const front::Problem& problem, const front::Answer& found,
             const SolveRequest& request) {
  const std::string json =
      needs_json(request) ? result_json(problem, found, request.options.threads) : "";
  const auto print = [&] { fmt::print("{}", request.json ? json : summarise(problem, found)); };
  try {
    if (!request.output.empty()) {
      OutputFile file(request.output);
      file.write(json);
      file.commit();
    }
  } catch (const Error&) {
    print();  // so that a full disk does not lose the answer
    throw;
  }
  print();
}

}  // namespace

void solve(SolveRequest request, World& world) {
  const StopSignals signals;
  const Deadline clock;
  request.options.stop = signals.token();
  const quadbound_communicator* const communicator = request.uses_mpi ? world.join() : nullptr;
  const Ranks ranks(communicator);
  ranks.together([&] { prepare(request, ranks); });

  std::optional<front::Problem> problem;
  if (ranks.is_shared())
    problem = front::read_share(request.problem, request.options.threads, ranks);
  if (problem) {
    request.communicator = communicator;
  } else if (ranks.is_first()) {
    problem = front::read_problem(request.problem, request.options.threads);
    if (ranks.is_shared())
      problem->warnings.emplace_back(
          "ranks share only the scenarios of a stqp, so the first has solved this alone");
  } else {
    return;
  }
  request.deduct(clock.seconds());
  front::Answer found = answer_with_progress(*problem, request, ranks);
  found.summary().ranks = ranks.size();
  // A tree's result needs none of its data, and is itself large.
  if (auto* const tree = std::get_if<stqp::Problem>(&problem->content)) *tree = {};
  if (request.communicator != nullptr && needs_json(request)) gather(*problem, found, ranks);
  if (ranks.is_first()) present(*problem, found, request);
}

}  // namespace quadbound::cli
