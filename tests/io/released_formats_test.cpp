// The files in tests/samples were written for or by a release. They must never be edited.

#include <catch2/catch.hpp>

#include "io/result_json.hpp"
#include "io/solution_json.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

Path version_1(const std::string& name) {
  return source_file("tests/samples/v1") / name;
}

TEST_CASE("version 1: every way to give an array gives the same problem") {
  const stqp::Problem inline_arrays = stqp::read(version_1("inline.json"));
  const stqp::Problem from_files = stqp::read(version_1("files.json"));
  CHECK(from_files.stages[1].B.is_sparse());
  CHECK(optimum_by_enumeration(inline_arrays) == Approx(-0.067877095).epsilon(1e-8));
  CHECK(optimum_by_enumeration(from_files) == optimum_by_enumeration(inline_arrays));
}

TEST_CASE("version 1: a result still fits its problem") {
  const auto [problem, result] = GENERATE(table<std::string, std::string>(
      {{"inline.json", "inline.result.json"}, {"graph.clq", "graph.result.json"}}));
  const io::Claims claims = io::read_result(version_1(result));
  const stqp::Problem tree = stqp::read(version_1(problem));
  CHECK(claims.summary.status == Status::optimal);
  CHECK(claims.summary.objective ==
        Approx(evaluate(tree, io::read_solution(tree, *claims.solution)).objective));
  CHECK(io::read_clique(*claims.solution).size() == (problem == "graph.clq" ? 4 : 0));
}

TEST_CASE("version 1: a generator still gives the same numbers") {
  const std::string family = GENERATE("distance", "uniform", "ties", "steep", "portfolio");
  const stqp::Problem drawn = stqp::read(version_1(family + ".recipe.json"));
  const stqp::Problem stored = stqp::read(version_1(family + ".json"));
  CHECK(drawn.sense == stored.sense);
  CHECK(drawn.A.to_dense() == stored.A.to_dense());
  CHECK(drawn.stages[0].B.to_dense() == stored.stages[0].B.to_dense());
  CHECK(drawn.stages[0].C.to_dense() == stored.stages[0].C.to_dense());
}

}  // namespace
}  // namespace quadbound::test
