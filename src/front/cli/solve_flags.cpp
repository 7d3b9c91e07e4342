#include <charconv>

#include "cli/flags.hpp"

namespace quadbound::cli {
namespace {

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

}  // namespace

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

}  // namespace quadbound::cli
