#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <quadbound/quadbound.hpp>

#include "support/program.hpp"

namespace quadbound::test {
namespace {

mean_risk::Problem risk_from(const std::string& keys, const std::string& edges = "") {
  const Scratch scratch;
  scratch.write("edges.csv", edges);
  return mean_risk::read(scratch.write("p.json", R"({"problem": "mean-risk", )" + keys + "}"));
}

mean_risk::Problem tour_from(const std::string& text) {
  const Scratch scratch;
  return mean_risk::read(scratch.write("p.tsp", text));
}

TEST_CASE("a bad mean-risk problem gets an error that names the place and the cause") {
  const auto [keys, message] = GENERATE(table<std::string, std::string>({
      {R"("Q": [[1, 2], [2, 1]])",
       "Q: must be positive semidefinite, but with its diagonal scaled to 1 it has the eigenvalue "
       "-1"},
      {R"("Q": [[1, 0], [0, -1e-30]])", "Q[1][1] is -1e-30"},
      {R"("Q": [[0, 1], [0, 1]])", "Q[0][0] is 0 and Q[0][1] is not"},
      {R"("upper": [1, null])", "upper[1]: leaves a variable unbounded"},
      {R"("lower": null)", "lower: leaves a variable unbounded"},
      {R"("upper": [3])", "upper: has 1 entry, but there are 2 variables"},
      {R"("beta": -1)", "beta: is -1"},
      {R"("epsilon": 0)", "epsilon: is 0"},
      {R"("epsilon": 0.1, "beta": 3)", "only one of them"},
      {R"("A": [[1, 2]])", "b: is empty"},
      {R"("integer": [2])", "integer[0]: is 2"},
      {R"("graph": {"type": "tour", "nodes": 2, "edges": [[0, 1], [1, 2]]})",
       "graph.edges[1]: names the node 2, but the nodes are 0 to 1"},
      {R"("graph": {"type": "tour", "nodes": 2, "edges": [[0, 1]]})",
       "has 1 edges, but c has 2 entries"},
      {R"("graph": {"type": "assignment", "nodes": 2, "edges": [[0, 1], [1, 1]]})",
       "needs a bipartite graph"},
      {R"("graph": {"type": "shortest-path", "nodes": 2, "edges": [[0, 1], [1, 0]], "source": 0})",
       "graph.target"},
      {R"("graph": {"type": "tours", "nodes": 2, "edges": []})", "did you mean \"tour\""},
  }));
  CHECK_THAT(input_error_of([text = keys] { risk_from(R"("c": [1, 2], )" + text); }),
             Catch::Contains(message));
}

TEST_CASE("an edge list is read as people write it") {
  const std::string text =
      GENERATE("from,to,cost,variance\nA,B,1.5,4\nB,C,2,9\n",
               "Roads\r\n\r\nSD;Target;Source;Weight (min)\r\n2;B;A;1,5\r\n3;C;B;2\r\n",
               "id,u,v,length,variance\n1,A,B,1.5,4\n2,B,C,2,9\n");
  CAPTURE(text);
  const mean_risk::Problem problem = risk_from(
      R"("graph": {"type": "shortest-path", "edges": {"file": "edges.csv"}, "source": "A", "target": "C"})",
      text);
  CHECK(problem.c == std::vector<double>{1.5, 2});
  CHECK(problem.Q.to_dense() == std::vector<double>{4, 0, 0, 9});
  CHECK(problem.graph->names == std::vector<std::string>{"A", "B", "C"});
  CHECK(solve(problem).route == std::vector<std::int64_t>{0, 1, 2});
}

TEST_CASE(
    "whole numbers in an edge list are indices if the nodes are counted, and names otherwise") {
  const std::string graph = R"("graph": {"type": "spanning-tree", "edges": {"file": "edges.csv"})";
  CHECK(risk_from(graph + R"(, "nodes": 3})", "2,1,5\n1,0,6\n").graph->edges[0][0] == 2);
  CHECK(risk_from(graph + "}", "2,1,5\n1,0,6\n").graph->names ==
        std::vector<std::string>{"2", "1", "0"});
  CHECK_THAT(input_error_of([&] { risk_from(graph + "}", "A,B,5\nb,C,6\n"); }),
             Catch::Contains(R"(line 2: "b" looks like "B")"));
  CHECK_THAT(input_error_of([&] { risk_from(graph + "}", "A,B,5\nB,C,x\n"); }),
             Catch::Contains("edges.csv: line 2, column 3"));
  CHECK_THAT(
      input_error_of([&] { risk_from(graph + R"(, "names": ["A", "B"]})", "A,B,5\nB,C,6\n"); }),
      Catch::Contains("line 2: \"C\" is not among graph.names"));
}

TEST_CASE("every layout of TSPLIB's weights gives the same distances") {
  const auto [format, numbers] =
      GENERATE(table<std::string, std::string>({{"FULL_MATRIX", "0 1 2 3 1 0 4 5\n2 4 0 6 3 5 6 0"},
                                                {"UPPER_ROW", "1 2 3 4 5 6"},
                                                {"LOWER_COL", "1 2 3 4 5 6"},
                                                {"LOWER_ROW", "1 2 4 3 5 6"},
                                                {"UPPER_COL", "1 2 4 3 5 6"},
                                                {"UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"},
                                                {"LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"}}));
  const std::string head =
      "TYPE : TSP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : " + format +
      "\nEDGE_WEIGHT_SECTION\n" + numbers;
  CHECK(tour_from(head + "\nEOF\n").c == std::vector<double>{1, 2, 3, 4, 5, 6});
  CHECK_THAT(input_error_of([&] { tour_from(head + "\n7\n"); }),
             Catch::Contains("more data than DIMENSION"));
  CHECK_THAT(input_error_of([&] { tour_from(head.substr(0, head.size() - 2)); }),
             Catch::Contains("the section ends after"));
}

TEST_CASE("TSPLIB's distances are rounded as it prescribes") {
  // On the equator, 10 degrees and 30 minutes are 1168.9 km.
  const auto [type, first, second] =
      GENERATE(table<std::string, double, double>({{"EUC_2D", 10, 5},
                                                   {"CEIL_2D", 11, 5},
                                                   {"MAN_2D", 10, 7},
                                                   {"MAX_2D", 10, 4},
                                                   {"ATT", 4, 2},
                                                   {"GEO", 1169, 557}}));
  const std::vector<double> c = tour_from("DIMENSION: 3\nEDGE_WEIGHT_TYPE: " + type +
                                          "\nNODE_COORD_SECTION\n1 0 0\n3 3 4\n2 0 10.30\n")
                                    .c;
  CHECK(c[0] == first);
  CHECK(c[1] == second);
  CHECK_THAT(input_error_of([] { tour_from("TYPE: ATSP\n"); }),
             Catch::Contains("only the symmetric"));
}

TEST_CASE("the mean-risk examples give their routes, and a broken route fails its check") {
  const auto [name, route] = GENERATE(table<std::string, std::string>(
      {{"roads.json", R"(["Harbour","Ring road","Centre","Airport"])"},
       {"cities.tsp", "[1,3,5,7,2,8,4,6]"}}));
  const Scratch scratch;
  const std::string problem = source_file("examples") / name;
  CHECK_THAT(run_program({"solve", problem, "--output", scratch / "r.json"}).out,
             Catch::Contains("route"));
  CHECK(run_program({"check", problem, scratch / "r.json"}).status == 0);
  nlohmann::json result = nlohmann::json::parse(contents_of(scratch / "r.json"));
  CHECK(result["solution"]["route"].dump() == route);
  result["solution"]["x"][0] = 1 - result["solution"]["x"][0].get<int>();
  CHECK(run_program({"check", problem, scratch.write("changed.json", result.dump())}).status == 1);
}

TEST_CASE("a mean-risk problem with rows converts to a QCQP of the same optimum") {
  const Scratch scratch;
  const std::string problem = source_file("tests/samples/v1/knapsack.json");
  CHECK(run_program({"convert", problem, scratch / "p.lp"}).status == 0);
  CHECK(solve(qcqp::read(scratch / "p.lp")).objective.value() ==
        Approx(solve(mean_risk::read(problem)).objective.value()).epsilon(2e-4));
  CHECK_THAT(run_program({"convert", source_file("examples/cities.tsp"), scratch / "p.lp"}).err,
             Catch::Contains("no form as a QCQP"));
}

}  // namespace
}  // namespace quadbound::test
