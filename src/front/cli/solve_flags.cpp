#include <charconv>

#include <fmt/format.h>

#include "front/cli/flags.hpp"
#include "kinds/registry.hpp"
#include "kinds/tables.hpp"

namespace quadbound::cli {
namespace {

std::string list_methods() {
  constexpr std::size_t longest_line = 80;
  std::string text = "auto (default), or one of the problem's kind:";
  for (const kinds::Kind* kind : kinds::all()) {
    MethodNames methods = kind->methods();
    std::erase(methods, "auto");
    if (!methods.empty()) text += fmt::format("\n{}:", kind->name());
    for (const std::string_view method : methods) {
      if (text.size() - text.rfind('\n') + method.size() > longest_line) text += "\n ";
      text += fmt::format(" {}{}", method, method == methods.back() ? "" : ",");
    }
  }
  return text;
}

void add_hierarchy(CLI::App& command, Hierarchy& hierarchy) {
  add_optional(command, "--level", hierarchy.level, "bsos: constraints in a product (default 2)");
  add_optional(command, "--kappa", hierarchy.kappa,
               "bsos: the degree of what is squared; 0 for a linear program");
  command.add_option("--scaling", hierarchy.scaling, "bsos: auto (default) or as-written");
}

void add_planning(CLI::App& command, SolveRequest& request) {
  Options& options = request.options;
  command
      .add_option_function<std::vector<std::string>>(
          "--with", [&](const std::vector<std::string>& names) { take_with(names, options); },
          "With commas between. For a scenario tree: evpi, vss. For bsos, its variants:\n"
          "reduced-multipliers, mccormick, merging, elimination")
      ->delimiter(',')
      ->allow_extra_args(false);
  command.add_option("--first-stage", request.first_stage_file,
                     "Fix a scenario tree's first stage at that of this result");
  add_optional(command, "--sample", options.planning.sample,
               "stochastic: solve so many scenarios, drawn by --seed");
}

void add_earlier_runs(CLI::App& command, SolveRequest& request) {
  Options& options = request.options;
  CLI::Option* const start =
      command.add_option("--start", request.start_file, "Begin with the solution of this result");
  command
      .add_flag("--audit", options.audit,
                "qcqp: take the start as optimal, and check each cut and reduction against it")
      ->needs(start);
  CLI::Option* const checkpoint = command.add_option_function<std::string>(
      "--checkpoint", [&](const std::string& file) { options.checkpoint = file; },
      "Save the search to this file, at intervals and at the end");
  command.add_option("--checkpoint-interval", options.checkpoint_interval, "Seconds (default 60)")
      ->needs(checkpoint);
  command.add_option_function<std::string>(
      "--resume", [&](const std::string& file) { options.resume = file; },
      "Go on from this checkpoint");
}

}  // namespace

CLI::Option* add_seed(CLI::App& command, std::uint64_t& seed) {
  const auto is_unsigned = [](const std::string& text) {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && *end == 0 ? "" : "must be a whole number from 0 to 2^64 - 1";
  };
  const kinds::Flag flag = kinds::seed_flag(seed);
  return command.add_option(flag.name, seed, flag.help)->check(is_unsigned);
}

void add_own_options(CLI::App& command, kinds::OwnValues& values, bool has_switches) {
  for (const kinds::Kind* kind : kinds::all()) {
    for (const kinds::OwnOption& option : kind->own_options()) {
      const std::string flag = kinds::flag_for(option.key);
      const std::string help = fmt::format("{}: {}", kind->name(), option.help);
      const auto set = [&values, key = option.key](const std::string& text) { values[key] = text; };
      const auto check = [choices = option.choices](const std::string& text) {
        return std::ranges::count(choices, text) > 0 ? "" : "must be " + list_alternatives(choices);
      };
      if (!option.choices.empty())
        command.add_option_function<std::string>(flag, set, help)->check(check);
      if (option.choices.empty() && has_switches)
        command.add_flag_callback(
            flag, [set] { set(""); }, help);
    }
  }
}

void add_solve_options(CLI::App& command, SolveRequest& request) {
  Options& options = request.options;
  command.add_option("FILE", request.problem, kinds::list_extensions() + ", gzipped or not")
      ->required();
  command.add_option("--method", options.method, list_methods());
  command.add_option("--gap", options.gap, "Relative gap at which to stop (default 1e-4)");
  add_optional(command, "--abs-gap", options.abs_gap,
               "Absolute gap at which to stop (default: near zero only, by the objective's scale)");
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
                  "Steps to leave out, with commas between. For a qcqp: presolve, obbt, gomory,\n"
                  "diving and the others of docs/branch-and-cut.md; for worst-case problems:\n"
                  "obbt, reduced-costs, reduction, simplex, cbc; for the method ellas:\n"
                  "reduced-costs, pseudo-costs, rounding")
      ->delimiter(',')
      ->allow_extra_args(false);
  add_hierarchy(command, options.hierarchy);
  add_planning(command, request);
  command.add_option(
      "--engine", options.engine,
      "For convex programs: auto (default), first-order, interior-point, simplex or admm");
  add_own_options(command, request.own, request.command == Command::solve);
  if (request.command == Command::solve) add_earlier_runs(command, request);
  command.add_flag_callback(
      "--no-mpi", [&] { request.uses_mpi = false; }, "Solve alone, even under mpirun or srun");
  command.add_flag("--json", request.json, "Print the result as JSON");
  command.add_option("--output", request.output, "Write the result as JSON to this file");
  for (const std::string_view table : kinds::table_names()) {
    command.add_option_function<std::string>(
        table_flag(table),
        [&request, table](const std::string& file) { request.tables[std::string(table)] = file; },
        fmt::format("Write the {} as CSV to this file",
                    table == "costs" ? "scenarios' costs" : table));
  }
  command.add_flag("--quiet", request.quiet, "Show no progress");
}

}  // namespace quadbound::cli
