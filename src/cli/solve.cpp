#include <cstdio>

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/progress.hpp"
#include "cli/stop_signals.hpp"
#include "cli/summary.hpp"
#include "core/deadline.hpp"
#include "core/options.hpp"
#include "io/output_file.hpp"
#include "io/result_json.hpp"

namespace quadbound::cli {
namespace {

/// An output that cannot be written should be found before the solve, not after it.
void probe_output(const SolveRequest& request) {
  if (request.output.empty()) return;
  require_other_file(request.problem, request.output, "--output");
  if (!std::filesystem::is_other(request.output)) io::OutputFile probe(request.output);
}

Answer answer_with_progress(const io::AnyProblem& problem, const SolveRequest& request,
                            Options options) {
  std::optional<ProgressTable> table;
  if (!request.quiet) {
    table.emplace(describe(problem));
    options.on_progress = [&](const Progress& progress) { table->update(progress); };
  }
  Answer found = blaming_flags([&] { return answer(problem, request, options); }, request.problem);
  const Summary& end = found.summary;
  if (table) table->update({end.nodes, end.objective, end.bound, end.gap, end.seconds});
  return found;
}

}  // namespace

void solve(const SolveRequest& request) {
  blaming_flags([&] { validate(request.options); });
  probe_output(request);
  const StopSignals signals;
  const Deadline clock;
  Options options = request.options;
  std::vector<std::string> warnings;
  const io::AnyProblem problem = io::read_problem(request.problem, options.threads, warnings);
  if (options.time_limit) options.time_limit = std::max(*options.time_limit - clock.seconds(), 0.0);
  options.stop = signals.token();
  Answer found = answer_with_progress(problem, request, options);
  found.summary.warnings.insert(found.summary.warnings.begin(), warnings.begin(), warnings.end());

  const bool needs_json = request.json || !request.output.empty();
  const std::string json =
      needs_json ? io::result_json(io::kinds[problem.index()], found.summary,
                                   found.has_solution() ? found.solution_json() : "null",
                                   found.diagnosis_json)
                 : "";
  const auto print = [&] { fmt::print("{}", request.json ? json : summarise(found)); };
  try {
    if (!request.output.empty()) {
      io::OutputFile file(request.output);
      file.write(json);
      file.commit();
    }
  } catch (const Error&) {
    print();  // so that a full disk does not lose the answer
    throw;
  }
  print();
}

}  // namespace quadbound::cli
