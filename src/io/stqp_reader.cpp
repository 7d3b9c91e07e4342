#include "io/stqp_reader.hpp"

#include "io/array_reader.hpp"
#include "io/returns.hpp"
#include "stqp/generate.hpp"
#include "stqp/validate.hpp"

namespace quadbound::io {
namespace {

stqp::Problem read_generator(const Json& value, int threads, std::vector<std::string>& warnings) {
  value.allow_keys({"family", "n1", "n2", "scenarios", "seed", "returns", "sigma", "mean_weight"});
  stqp::Recipe recipe;
  recipe.family = value.at("family").text();
  recipe.scenarios = value.at("scenarios").whole_number();
  if (const auto n1 = value.find("n1")) recipe.n1 = n1->whole_number();
  if (const auto n2 = value.find("n2")) recipe.n2 = n2->whole_number();
  if (const auto seed = value.find("seed")) recipe.seed = seed->unsigned_number();
  if (const auto returns = value.find("returns"))
    recipe.returns = read_returns(*returns, Gaps::allowed, warnings).values;
  if (const auto sigma = value.find("sigma")) recipe.sigma = sigma->number();
  if (const auto weight = value.find("mean_weight")) recipe.mean_weight = weight->number();
  return reading(value.place(), [&] { return stqp::generate(recipe, threads); });
}

stqp::Stage read_stage(const Json& value) {
  value.allow_keys({"B", "C", "c", "probabilities", "parent"});
  stqp::Stage stage;
  stage.C = read_stack(value.at("C"), 0);
  stage.B = read_stack(value.at("B"), stage.C.shape().back());
  if (const auto linear = value.find("c")) stage.c = read_array(*linear);
  if (const auto chances = value.find("probabilities"))
    stage.probabilities = read_numbers(*chances);
  if (const auto parent = value.find("parent")) stage.parent = read_indices(*parent);
  return stage;
}

}  // namespace

stqp::Problem read_stqp(const Json& root, int threads, std::vector<std::string>& warnings) {
  root.allow_keys(
      {"problem", "version", "name", "comment", "sense", "A", "a", "stages", "generator"});

  stqp::Problem problem;
  if (const auto generator = root.find("generator")) {
    for (const char* key : {"A", "a", "stages"}) {
      if (root.find(key))
        throw InputError(key, "cannot stand beside a generator, which gives all the data");
    }
    problem = read_generator(*generator, threads, warnings);
  } else {
    problem.A = read_array(root.at("A"));
  }
  problem.sense = read_sense(root, problem.sense);
  if (const auto linear = root.find("a")) problem.a = read_vector(*linear);
  if (const auto stages = root.find("stages")) problem.stages = read_list(stages, read_stage);
  stqp::validate(problem, threads);
  return problem;
}

}  // namespace quadbound::io
