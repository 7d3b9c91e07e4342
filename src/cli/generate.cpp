#include <fmt/format.h>

#include "cli/commands.hpp"
#include "core/parallel.hpp"
#include "io/array_reader.hpp"
#include "io/deleveraging_json.hpp"
#include "io/stqp_writer.hpp"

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

void generate_stqp(const GenerateRequest& request) {
  require_json(request.output);
  stqp::Recipe recipe = request.tree;
  if (!request.returns.empty())
    recipe.returns = io::read_array_file(request.returns, io::Gaps::allowed);
  const stqp::Problem problem =
      blaming_flags([&] { return stqp::generate(recipe, resolve_threads(0)); });
  const Array::Shape& shape = problem.stages[0].B.shape();
  io::write_stqp(problem,
                 fmt::format("{} ({}, {}, {}), seed {}", recipe.family, shape[2], shape[1],
                             shape[0], recipe.seed),
                 request.output);
}

}  // namespace quadbound::cli
