#include "polynomial/generate.hpp"

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/messages.hpp"
#include "core/parallel.hpp"
#include "io/array_reader.hpp"
#include "io/bank_tables.hpp"
#include "io/deleveraging_json.hpp"
#include "io/mean_risk_json.hpp"
#include "io/polynomial_json.hpp"
#include "io/stqp_writer.hpp"
#include "io/worst_case_json.hpp"

namespace quadbound::cli {

namespace {

void require_json(const std::string& output) {
  if (io::format_of(output) != ".json") throw InputError("--output", "must end in .json");
}

}  // namespace

void generate_deleveraging(const GenerateRequest& request) {
  require_json(request.output);
  const deleveraging::Recipe& recipe = request.trades;
  io::write_deleveraging(blaming_flags([&] { return generate(recipe); }),
                         fmt::format("{} assets, seed {}", recipe.assets, recipe.seed),
                         request.output);
}

void generate_systemic_risk(const GenerateRequest& request) {
  require_json(request.output);
  systemic_risk::Recipe recipe = request.banks;
  if (!request.liabilities.empty()) {
    io::BankTables tables;
    recipe.liabilities = tables.read_liabilities(
        request.liabilities,
        {.warn = [](const std::string& text) { tell("warning: " + text + "\n"); }});
    recipe.names = tables.names();
  }
  const systemic_risk::Problem problem = blaming_flags([&] { return generate(recipe); });
  io::write_problem(problem,
                    fmt::format("{} banks, {} factors, seed {}", problem.assets.size(),
                                recipe.factors, recipe.seed),
                    request.output);
}

void generate_location_transport(const GenerateRequest& request) {
  require_json(request.output);
  const location_transport::Recipe& recipe = request.sites;
  io::write_problem(blaming_flags([&] { return generate(recipe); }),
                    fmt::format("{} x {}, {} factors, seed {}", recipe.facilities, recipe.customers,
                                recipe.factors, recipe.seed),
                    request.output);
}

void generate_mean_risk(const GenerateRequest& request) {
  require_json(request.output);
  const mean_risk::Recipe& recipe = request.risks;
  io::write_problem(blaming_flags([&] { return generate(recipe); }),
                    fmt::format("{} {}, seed {}", recipe.family, recipe.size, recipe.seed),
                    request.output);
}

void generate_optimal_control(const GenerateRequest& request) {
  require_json(request.output);
  io::write_problem(blaming_flags([&] { return polynomial::optimal_control(request.steps); }),
                    fmt::format("optimal control in {} steps", request.steps), request.output);
}

void generate_stqp(const GenerateRequest& request) {
  require_json(request.output);
  stqp::Recipe recipe = request.tree;
  std::vector<std::string> notes;
  if (!request.returns.empty())
    recipe.returns = io::read_returns(request.returns, request.history, notes).values;
  for (const std::string& note : notes) tell(fmt::format("warning: {}\n", note));
  const stqp::Problem problem =
      blaming_flags([&] { return stqp::generate(recipe, resolve_threads(0)); });
  const Array::Shape& shape = problem.stages[0].B.shape();
  io::write_stqp(problem,
                 fmt::format("{} ({}, {}, {}), seed {}", recipe.family, shape[2], shape[1],
                             shape[0], recipe.seed),
                 request.output);
}

}  // namespace quadbound::cli
