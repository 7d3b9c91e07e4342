#include <fmt/format.h>

#include "cli/commands.hpp"
#include "core/names.hpp"
#include "core/parallel.hpp"
#include "io/array_reader.hpp"
#include "io/stqp_writer.hpp"

namespace quadbound::cli {

void generate(const GenerateRequest& request) {
  require_known("generate", "kind", request.kind, {"stqp"});
  if (io::format_of(request.output) != ".json") throw InputError("--output", "must end in .json");
  stqp::Recipe recipe = request.recipe;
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
