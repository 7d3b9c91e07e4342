#include <catch2/catch.hpp>

#include "formats/lp/lp.hpp"
#include "kinds/stqp/files.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;
using Numbers = std::vector<double>;

std::string error_in(const char* name, const std::string& text) {
  return input_error_of([&] { stqp::read(Scratch().write(name, text)); });
}

std::string error_with_keys(const std::string& keys) {
  return error_in("p.json", R"({"problem": "stqp", )" + keys + "}");
}

TEST_CASE("a bad JSON problem is refused with its file, place and cause") {
  CHECK_THAT(error_with_keys(R"("A": [[1]], "stage": [])"),
             Contains(R"(p.json: top level: unknown key "stage"; did you mean "stages"?)"));
  CHECK_THAT(error_with_keys(R"("A": [[1]], "stages": [{"probability": [1]}])"),
             Contains(R"(stages[0]: unknown key "probability"; did you mean "probabilities"?)"));
  CHECK_THAT(error_with_keys(R"("A": [[1, 2], [3]])"), Contains("A[1]: has 1 entries"));
  CHECK_THAT(error_with_keys(R"("A": [[1, "2"], [3, 4]])"),
             Contains(R"(A[0][1]: is "2", but must be a number)"));
  CHECK_THAT(error_with_keys(R"("A": [[null]])"), Contains("A[0][0]: is null"));
  CHECK_THAT(error_with_keys("\n\"A\": [[NaN]]"),
             Contains("line 2, column 8: NaN is not a finite number"));
  CHECK_THAT(error_with_keys(R"("A": [[1e999]])"), Contains("too large"));
  CHECK_THAT(error_with_keys(R"("A": [[1]], "A": [[2]])"), Contains("given twice"));
  CHECK_THAT(error_with_keys(R"("A": [[1, 2]])"), Contains("p.json: A: has shape 1 x 2"));
  CHECK_THAT(error_with_keys(R"("A": [[1]], "sense": "maximise")"),
             Contains(R"(did you mean "max")"));
  CHECK_THAT(error_with_keys(R"("A": [[1]], "version": 2)"), Contains("version: is 2"));
  CHECK_THAT(error_with_keys(R"("A": {"file": "absent.npy"})"),
             Contains("absent.npy: cannot open"));
  CHECK_THAT(error_with_keys(R"("A": {"shape": [1, 1], "entries": [[1, 1, 5]]})"),
             Contains("A: entries[0]: index (1, 1)"));
  CHECK_THAT(error_with_keys(R"("A": {"shape": [1, 1], "entries": [[0.5, 0, 5]]})"),
             Contains("whole number"));
  CHECK_THAT(error_with_keys(R"("A": [[1]], "generator": {})"), Contains("beside a generator"));
  CHECK_THAT(error_with_keys("\"A\": " + std::string(100'000, '[')), Contains("nested more than"));
  CHECK_THAT(error_in("p.json", R"({"A": [[1]]})"), Contains("problem: is missing"));
  CHECK_THAT(error_in("p.json", ""), Contains("line 1, column 1"));
  CHECK_THAT(error_in("p.json", "[]"), Contains("must be an object"));
  CHECK_THAT(error_in("p.txt", "{}"), Contains("must end in .json, .clq"));
}

TEST_CASE("a gzipped file that is cut short is refused") {
  const Scratch scratch;
  const Path file =
      scratch.write("p.json.gz", contents_of(source_file("examples/three-stage.json")));
  CHECK(stqp::read(file).stages.size() == 2);
  std::filesystem::resize_file(file, std::filesystem::file_size(file) - 20);
  CHECK_THAT(input_error_of([&] { stqp::read(file); }), Contains("damaged or cut short"));
}

TEST_CASE("a graph may list its edges in both directions") {
  const stqp::Problem graph = stqp::read(
      Scratch().write("g.CLQ", "c note\r\np col 3 4\r\ne\t1\t2\r\ne 2 1\r\nE 3 2\r\ne 3 3"));
  CHECK(graph.sense == Sense::max);
  CHECK(graph.A.is_sparse());
  CHECK(graph.A.to_dense() == Numbers{0, 1, 0, 1, 0, 1, 0, 1, 0});
}

TEST_CASE("a bad graph is refused at its line") {
  CHECK_THAT(error_in("g.clq", "p edge 3 1\ne 0 1\n"),
             Contains("g.clq: line 2: a vertex is \"0\""));
  CHECK_THAT(error_in("g.clq", "e 1 2\n"), Contains("line 1: expected \"p edge"));
  CHECK_THAT(error_in("g.clq", "p edge 3 3\ne 1 2\n"),
             Contains("promises 3 edges, but the file lists 1"));
  CHECK_THAT(error_in("g.clq", "p edge 3 2\ne 1 2\n"),
             Contains("promises 2 edges, but the file lists 1"));
  CHECK_THAT(error_in("g.clq", "p edge 3 0\nn 1 5\n"), Contains("weights are not supported"));
}

TEST_CASE("a written problem reads back to the bit") {
  const Scratch scratch;
  const stqp::Problem problem = random_tree({{2, 1, 2}, {2, 3}}, 1);
  stqp::write_problem(problem, "a \"name\"", scratch / "p.json");
  check_identical(stqp::solve(problem), stqp::solve(stqp::read(scratch / "p.json")));

  const stqp::Problem large = generated("steep", 5, 4, 6000, 1);
  stqp::write_problem(large, "", scratch / "p.json");
  CHECK(std::filesystem::exists(scratch / "p.B0.npy"));
  CHECK((stqp::read(scratch / "p.json").stages[0].B.to_dense() == large.stages[0].B.to_dense()));
}

TEST_CASE("the LP file doubles what its bracket halves") {
  const Scratch scratch;
  const stqp::Problem problem{
      Sense::max,
      Array({2, 2}, {1, 2, -5, 0}),
      Array({2}, {0, -1}),
      {{Array({2, 1, 2}, {3, 0, 0, 0}), Array({2, 1, 1}, {0, 4}), {}, {0.25, 0.75}}}};
  OutputFile file(scratch / "p.lp");
  stqp::write_lp(problem, file);
  file.commit();
  CHECK(contents_of(scratch / "p.lp") == R"(Maximize
 objective: - 1 x_1 + [ 2 x_0 ^2 - 6 x_0 * x_1 + 3 x_0 * y0_0_0 + 6 y0_1_0 ^2 ] / 2
Subject To
 path_0: 1 x_0 + 1 x_1 + 1 y0_0_0 = 1
 path_1: 1 x_0 + 1 x_1 + 1 y0_1_0 = 1
End
)");
}

TEST_CASE("output that is not committed leaves the earlier file, and nothing else") {
  const Scratch scratch;
  const Path target = scratch.write("out.json", "earlier");
  OutputFile(target).write("later");
  CHECK(contents_of(target) == "earlier");
  CHECK(std::distance(std::filesystem::directory_iterator(target.parent_path()), {}) == 1);
}

}  // namespace
}  // namespace quadbound::test
