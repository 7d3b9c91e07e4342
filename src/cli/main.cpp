// The command line's grammar and exit statuses. The commands are in commands.hpp.

#include <charconv>
#include <cstdio>
#include <new>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "core/names.hpp"

namespace quadbound::cli {
namespace {

enum ExitStatus { success = 0, failure = 1, bad_input = 2, missing_resource = 3 };

template <class Value>
CLI::Option* add_optional(CLI::App& command, const char* name, std::optional<Value>& target,
                          const char* help) {
  return command.add_option_function<Value>(
      name, [&](const Value& value) { target = value; }, help);
}

void add_seed(CLI::App& command, std::uint64_t& seed) {
  const auto is_unsigned = [](const std::string& text) {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && *end == 0 ? "" : "must be a whole number from 0 to 2^64 - 1";
  };
  command.add_option("--seed", seed, "Seed of all random choices (default 0)")->check(is_unsigned);
}

void add_formulation(CLI::App& command, std::string& formulation) {
  command.add_option("--formulation", formulation, "pooling: p, q or pq (default)")
      ->check([](const std::string& name) {
        return name == "p" || name == "q" || name == "pq" ? "" : "must be p, q or pq";
      });
}

void add_hierarchy(CLI::App& command, Hierarchy& hierarchy) {
  add_optional(command, "--level", hierarchy.level, "bsos: constraints in a product (default 2)");
  add_optional(command, "--kappa", hierarchy.kappa,
               "bsos: the degree of what is squared; 0 for a linear program");
  command.add_option("--scaling", hierarchy.scaling, "bsos: auto (default) or as-written");
  command
      .add_option("--with", hierarchy.with,
                  "bsos: variants, with commas between: reduced-multipliers, mccormick,\n"
                  "merging, and for pooling elimination")
      ->delimiter(',')
      ->allow_extra_args(false);
}

void add_earlier_runs(CLI::App& command, SolveRequest& request) {
  Options& options = request.options;
  command.add_option("--start", request.start_file, "Begin with the solution of this result");
  CLI::Option* const checkpoint = command.add_option_function<std::string>(
      "--checkpoint", [&](const std::string& file) { options.checkpoint = file; },
      "Save the search to this file, at intervals and at the end");
  command.add_option("--checkpoint-interval", options.checkpoint_interval, "Seconds (default 60)")
      ->needs(checkpoint);
  command.add_option_function<std::string>(
      "--resume", [&](const std::string& file) { options.resume = file; },
      "Go on from this checkpoint");
}

void add_solve_options(CLI::App& command, SolveRequest& request) {
  Options& options = request.options;
  command
      .add_option("FILE", request.problem,
                  ".json, .lp, .mps, .qps, .qplib, .clq, .tsp or .dat-s, gzipped or not")
      ->required();
  command.add_option(
      "--method", options.method,
      "auto (default), or for stqp: dnn-search, envelope-search, support-search,\n"
      "fw, pfw, pfw-multistart, recourse, closed-form, envelope, dnn, dnn-full,\n"
      "wait-and-see, dissection; for qcqp, pooling and deleveraging: lp-search,\n"
      "sdp-search, scobb, sco, mccormick, rlt, sdp, secant; for deleveraging also\n"
      "cut-plane; for wclo and systemic-risk: vertices, scobb, fbb, cone-search, sco,\n"
      "secant, nlsdr, sco-nlsdr; for systemic-risk also default-search; for tsaro and\n"
      "location-transport: icp, cp, single-lp; for mean-risk: ellas; for polynomial,\n"
      "qcqp and pooling: bsos, sparse-bsos; for polynomial also local");
  command.add_option("--gap", options.gap, "Relative gap at which to stop (default 1e-4)");
  add_optional(command, "--abs-gap", options.abs_gap,
               "Absolute gap at which to stop (default 1e-8 x the largest coefficient)");
  add_optional(command, "--time-limit", options.time_limit, "Seconds, reading included");
  add_optional(command, "--memory-limit", options.memory_limit,
               "MiB of working memory, beside the problem itself");
  add_optional(command, "--node-limit", options.node_limit, "Branch-and-bound nodes");
  add_optional(command, "--iteration-limit", options.iteration_limit,
               "Iterations of each relaxation or local search");
  command.add_option("--threads", options.threads, "CPU threads (default: all)");
  command.add_option("--device", options.device, "auto (default), cpu, cuda or cuda:N");
  command.add_option("--simd", options.simd, "auto (default), avx512, avx2 or portable");
  add_seed(command, options.seed);
  add_optional(command, "--starts", options.starts, "Starting points of the local search");
  command.add_option("--group-size", options.group_size,
                     "dissection: groups joined at each level (default 2)");
  add_optional(command, "--levels", options.levels,
               "dissection: levels of the chain (default: all)");
  command
      .add_option("--without", options.without,
                  "Steps to leave out, with commas between: objective-folding, propagation,\n"
                  "dominance, obbt, reduced-costs, rlt, triangles; for worst-case problems:\n"
                  "obbt, reduced-costs, reduction, simplex, cbc; for mean-risk: reduced-costs,\n"
                  "pseudo-costs, rounding")
      ->delimiter(',')
      ->allow_extra_args(false);
  add_hierarchy(command, options.hierarchy);
  command.add_option("--engine", options.engine,
                     "For conic programs: auto (default), interior-point or admm");
  add_formulation(command, request.formulation);
  if (request.command == Command::solve) {
    command.add_flag("--largest-shock", request.largest_shock,
                     "deleveraging: maximise the shock that can be survived");
    add_earlier_runs(command, request);
  }
  command.add_flag_callback(
      "--no-mpi", [&] { request.uses_mpi = false; }, "Solve alone, even under mpirun or srun");
  command.add_flag("--json", request.json, "Print the result as JSON");
  command.add_option("--output", request.output, "Write the result as JSON to this file");
  command.add_flag("--quiet", request.quiet, "Show no progress");
}

void add_stqp_recipe(CLI::App& command, GenerateRequest& request) {
  stqp::Recipe& recipe = request.tree;
  command.add_option("--family", recipe.family, "distance, uniform, ties, steep or portfolio")
      ->required();
  command.add_option("--n1", recipe.n1, "First-stage decisions");
  command.add_option("--n2", recipe.n2, "Second-stage decisions");
  command.add_option("--scenarios", recipe.scenarios, "Scenarios")->required();
  add_seed(command, recipe.seed);
  CLI::Option* const returns =
      command.add_option("--returns", request.returns, "portfolio: a table of periods x assets");
  io::ReturnsQuery& history = request.history;
  command.add_option("--columns", history.columns, "The assets to use, by name")
      ->delimiter(',')
      ->needs(returns);
  command.add_option("--table", history.table, "Which table of the file, by a part of its title")
      ->needs(returns);
  command.add_option("--from", history.from, "The first date")->needs(returns);
  command.add_option("--to", history.to, "The last date")->needs(returns);
  command.add_option("--values", history.values, "returns or prices (default: as they look)")
      ->needs(returns);
  command.add_option("--sigma", recipe.sigma,
                     "portfolio: the noise on uncertain covariances (default 1)");
  command.add_option("--mean-weight", recipe.mean_weight,
                     "portfolio: the factor of the mean return (default 1)");
  command.callback([&] { generate_stqp(request); });
}

void add_deleveraging_recipe(CLI::App& command, GenerateRequest& request) {
  deleveraging::Recipe& recipe = request.trades;
  command.add_option("--assets", recipe.assets, "Assets")->required();
  command.add_option("--cross-impact", recipe.cross_impact,
                     "The largest correlation between two assets' impacts (default 0)");
  add_seed(command, recipe.seed);
  command.callback([&] { generate_deleveraging(request); });
}

template <class Recipe>
void add_uncertainty(CLI::App& command, Recipe& recipe) {
  command.add_option("--factors", recipe.factors, "Entries of u")->required();
  command.add_option("--norm", recipe.norm, "At least 1, or inf (default 2)");
  add_seed(command, recipe.seed);
}

void add_systemic_recipe(CLI::App& command, GenerateRequest& request) {
  CLI::Option* const banks = command.add_option("--banks", request.banks.banks, "Banks");
  command
      .add_option("--liabilities", request.liabilities, "A table to use in place of random ones")
      ->excludes(banks);
  add_uncertainty(command, request.banks);
  command.callback([&] { generate_systemic_risk(request); });
}

void add_location_recipe(CLI::App& command, GenerateRequest& request) {
  command.add_option("--facilities", request.sites.facilities, "Facilities")->required();
  command.add_option("--customers", request.sites.customers, "Customers")->required();
  add_uncertainty(command, request.sites);
  command.callback([&] { generate_location_transport(request); });
}

void add_mean_risk_recipe(CLI::App& command, GenerateRequest& request) {
  mean_risk::Recipe& recipe = request.risks;
  command
      .add_option("--family", recipe.family,
                  "continuous, binary, path, assignment, tree, grid-tree or tour")
      ->required();
  command.add_option("--size", recipe.size, "Variables, nodes, or the side of a grid")->required();
  command.add_option("--rows", recipe.rows, "continuous and binary: rows");
  command.add_option("--tightness", recipe.tightness, "A row's side over its sum (default 0.5)");
  command.add_option("--epsilon", recipe.epsilon, "The risk level (default 0.5, for beta = 1)");
  add_seed(command, recipe.seed);
  command.callback([&] { generate_mean_risk(request); });
}

void add_control_recipe(CLI::App& command, GenerateRequest& request) {
  command.add_option("--steps", request.steps, "Steps in time")->required();
  command.add_option("--seed", "Has no effect: nothing here is random");
  command.callback([&] { generate_optimal_control(request); });
}

void add_generators(CLI::App& command, GenerateRequest& request) {
  command.require_subcommand(1);
  const auto add_kind = [&](const char* kind, const char* help) -> CLI::App& {
    CLI::App& generator = *command.add_subcommand(kind, help);
    generator.add_option("--output", request.output, "The .json file to write")->required();
    return generator;
  };
  add_stqp_recipe(add_kind("stqp", "A two-stage standard quadratic program"), request);
  add_deleveraging_recipe(add_kind("deleveraging", "A two-period deleveraging problem"), request);
  add_systemic_recipe(add_kind("systemic-risk", "A network of banks under a shock"), request);
  add_location_recipe(add_kind("location-transport", "Facilities for an uncertain demand"),
                      request);
  add_mean_risk_recipe(add_kind("mean-risk", "Rows or a graph, with uncertain costs"), request);
  add_control_recipe(add_kind("optimal-control", "A polynomial problem with a chain of equations"),
                     request);
}

/// Suggests the nearest name, which the parser would not.
void require_subcommand(const CLI::App& app, const char* place, const char* kind,
                        const char* word) {
  if (word[0] == '-') return;
  std::vector<std::string_view> names;
  for (const CLI::App* command : app.get_subcommands({})) names.emplace_back(command->get_name());
  require_known(place, kind, word, names);
}

int run(int count, char** arguments, World& world) {
  CLI::App app("Nonconvex quadratic optimisation with proven bounds.", "quadbound");
  app.set_version_flag("--version", "quadbound " QUADBOUND_VERSION);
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

  GenerateRequest generating;
  CLI::App& generators = *app.add_subcommand("generate", "Write a random problem");
  add_generators(generators, generating);

  ConvertRequest conversion;
  CLI::App& converting = *app.add_subcommand("convert", "Write a problem for other solvers");
  converting.add_option("FILE", conversion.problem, "The problem")->required();
  converting.add_option("OUT", conversion.output, "The .lp file to write")->required();
  add_formulation(converting, conversion.formulation);
  converting.callback([&] { convert(conversion); });

  app.add_subcommand("devices", "Show what can run the solvers")->callback(devices);

  if (count > 1) require_subcommand(app, "command line", "command", arguments[1]);
  if (count > 2 && arguments[1] == generators.get_name())
    require_subcommand(generators, "generate", "kind", arguments[2]);
  try {
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    if (count == 1) fmt::print(stderr, "{}", app.help());
    return app.exit(error) == 0 ? success : bad_input;
  }
  if (std::fflush(stdout) != 0) throw ResourceError("cannot write to standard output");
  return status;
}

}  // namespace
}  // namespace quadbound::cli

int main(int count, char** arguments) {
  using namespace quadbound::cli;
  World
      world;  // outlives the message, since a launcher kills all ranks when one ends with an error
  const auto report = [&](const char* message, ExitStatus status) {
    if (world.speaks()) static_cast<void>(std::fprintf(stderr, "quadbound: %s\n", message));
    return status;
  };
  try {
    return run(count, arguments, world);
  } catch (const quadbound::InputError& error) {
    return report(error.what(), bad_input);
  } catch (const quadbound::ResourceError& error) {
    return report(error.what(), missing_resource);
  } catch (const std::bad_alloc&) {
    return report("out of memory", missing_resource);
  } catch (const std::exception& error) {
    return report(error.what(), failure);
  }
}
