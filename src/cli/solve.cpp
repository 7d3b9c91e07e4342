#include <cstdio>

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/progress.hpp"
#include "cli/stop_signals.hpp"
#include "cli/summary.hpp"
#include "core/deadline.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"
#include "io/output_file.hpp"
#include "io/result_json.hpp"
#include "io/stqp_reader.hpp"
#include "stqp/clique.hpp"

namespace quadbound::cli {
namespace {

using Solver = stqp::Result (*)(const stqp::Problem&, const Options&);

/// An output that cannot be written should be found before the solve, not after it.
void probe_output(const SolveRequest& request) {
  if (request.output.empty()) return;
  if (std::error_code ignored;
      std::filesystem::equivalent(request.problem, request.output, ignored)) {
    throw InputError("--output", "is the problem's own file");
  }
  if (!std::filesystem::is_other(request.output)) io::OutputFile probe(request.output);
}

io::StqpReport find_answer(const SolveRequest& request, Solver solver, std::stop_token stop) {
  const Deadline clock;
  Options options = request.options;
  const stqp::Problem problem = io::read_stqp(request.problem, options.threads);
  if (options.time_limit) options.time_limit = std::max(*options.time_limit - clock.seconds(), 0.0);
  options.stop = std::move(stop);

  std::optional<ProgressTable> table;
  if (!request.quiet) {
    table.emplace(describe(problem));
    options.on_progress = [&](const Progress& progress) { table->update(progress); };
  }
  io::StqpReport report{blaming_flags([&] { return solver(problem, options); }), {}};
  if (io::is_graph_file(request.problem)) {
    report.clique = stqp::round_to_clique(problem, options, report.result);
  }
  const Summary& end = report.result;
  if (table) table->update({end.nodes, end.objective, end.bound, end.gap, end.seconds});
  return report;
}

void run(const SolveRequest& request, Solver solver) {
  blaming_flags([&] { validate(request.options); });
  probe_output(request);
  const StopSignals signals;
  const io::StqpReport report = find_answer(request, solver, signals.token());

  const bool needs_json = request.json || !request.output.empty();
  const std::string json =
      needs_json ? io::result_json(report, resolve_threads(request.options.threads)) : "";
  const auto print = [&] { fmt::print("{}", request.json ? json : summarise(report)); };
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

}  // namespace

void solve(const SolveRequest& request) {
  run(request, stqp::solve);
}

void bound(const SolveRequest& request) {
  run(request, stqp::bound);
}

}  // namespace quadbound::cli
