// This file has the command line's grammar and exit statuses. The commands are in commands.hpp.

#include <csignal>
#include <cstdio>
#include <new>

#include "core/names.hpp"
#include "front/cli/flags.hpp"
#include "front/cli/output.hpp"

namespace quadbound::cli {
namespace {

/// Suggests the nearest name, which the parser would not.
void require_subcommand(const CLI::App& app, const char* place, const char* kind,
                        const char* word) {
  if (word[0] == '-') return;
  std::vector<std::string_view> names;
  for (const CLI::App* command : app.get_subcommands({})) names.emplace_back(command->get_name());
  require_known(place, kind, word, names);
}

void add_explain(CLI::App& app, ExplainRequest& request) {
  CLI::App& command = *app.add_subcommand("explain", "List rows and bounds that clash");
  Options& options = request.options;
  command.add_option("FILE", request.problem, "An infeasible problem")->required();
  add_optional(command, "--time-limit", options.time_limit, "Seconds, reading included");
  add_optional(command, "--node-limit", options.node_limit, "Nodes for each trial");
  command.add_option("--threads", options.threads, "CPU threads (default: all)");
  add_optional(command, "--sample", options.planning.sample, "stochastic: take so many scenarios");
  add_seed(command, options.seed);
  command.add_flag("--json", request.json, "Print the conflict as JSON");
  command.callback([&] { explain(request); });
}

void add_report(CLI::App& app, ReportRequest& request) {
  CLI::App& command = *app.add_subcommand("report", "Write a page of HTML about a result");
  command.add_option("FILE", request.problem, "The problem")->required();
  command.add_option("RESULT", request.result, "The result, as JSON")->required();
  command.add_option("--output", request.output, "The .html file to write")->required();
  command.add_option("--title", request.title, "The page's title (default: the file's name)");
  command.callback([&] { report(request); });
}

int run(int count, char** arguments, World& world) {
  if (count > 2 && std::string_view(arguments[2]) == "-AMPL") {
    solve_for_ampl(std::span(arguments, count).subspan(1));
    return success;
  }
  CLI::App app("Nonconvex quadratic optimisation with proven bounds.", "quadbound");
  app.set_version_flag("-v,--version", "quadbound " QUADBOUND_VERSION);
  app.footer("Pyomo, JuMP and AMPL call it as: quadbound STUB -AMPL [key=value...]");
  app.require_subcommand(1);
  int status = success;

  SolveRequest solving;
  add_solve_options(
      *app.add_subcommand("solve", "Find the best point and prove a bound")->callback([&] {
        solve(solving, world);
      }),
      solving);
  SolveRequest bounding{{Command::bound}};
  add_solve_options(
      *app.add_subcommand("bound", "Compute one bound, with no branching")->callback([&] {
        solve(bounding, world);
      }),
      bounding);

  std::string problem;
  std::string result;
  CLI::App& checking = *app.add_subcommand("check", "Recompute a result from the problem alone");
  checking.add_option("FILE", problem, "The problem")->required();
  checking.add_option("RESULT", result, "The result, as JSON")->required();
  checking.callback([&] { status = check(problem, result) ? success : failure; });

  ExplainRequest explanation;
  add_explain(app, explanation);
  ReportRequest reporting;
  add_report(app, reporting);

  std::string generated_file;
  CLI::App& generators = *app.add_subcommand("generate", "Write a random problem");
  add_generators(generators, generated_file);

  ConvertRequest conversion;
  CLI::App& converting = *app.add_subcommand("convert", "Write a problem for other solvers");
  converting.add_option("FILE", conversion.problem, "The problem")->required();
  converting.add_option("OUT", conversion.output, "The .lp file to write")->required();
  add_own_options(converting, conversion.own, false);
  add_optional(converting, "--sample", conversion.sample, "stochastic: write so many scenarios");
  add_seed(converting, conversion.seed);
  converting.callback([&] { convert(conversion); });

  app.add_subcommand("devices", "Show what can run the solvers")->callback(devices);

  if (count > 1) require_subcommand(app, "command line", "command", arguments[1]);
  if (count > 2 && arguments[1] == generators.get_name())
    require_subcommand(generators, "generate", "kind", arguments[2]);
  try {
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    if (count == 1) tell(app.help());
    return app.exit(error) == 0 ? success : bad_input;
  }
  if (std::fflush(stdout) != 0) throw ResourceError("cannot write to standard output");
  return status;
}

}  // namespace
}  // namespace quadbound::cli

int main(int count, char** arguments) {
  using namespace quadbound::cli;
  // A reader of the progress that has gone must not end the solve. Writes then fail instead.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  // Once glibc has seen a block this large freed, it stops returning pages after each small LP.
  void* volatile const block = ::operator new (std::size_t{4} << 20U);
  ::operator delete(block);
  World world;  // It outlives the message, since a launcher kills all ranks when one has failed.
  const auto fail = [&](const char* message, ExitStatus status) {
    if (world.speaks()) static_cast<void>(std::fprintf(stderr, "quadbound: %s\n", message));
    return status;
  };
  try {
    return run(count, arguments, world);
  } catch (const quadbound::InputError& error) {
    return fail(error.what(), bad_input);
  } catch (const quadbound::ResourceError& error) {
    return fail(error.what(), missing_resource);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", missing_resource);
  } catch (const std::exception& error) {
    return fail(error.what(), failure);
  }
}
