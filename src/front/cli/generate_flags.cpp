#include "cli/flags.hpp"

namespace quadbound::cli {
namespace {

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

}  // namespace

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
}  // namespace quadbound::cli
