#include <catch2/catch.hpp>

#include "front/answer.hpp"
#include "support/model_texts.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

std::string warnings_of(const std::string& name, const std::string& text) {
  std::vector<std::string> warnings;
  model_in(name, text, &warnings);
  return fmt::format("{}", fmt::join(warnings, "\n"));
}

/// One column and one row, up to the right side.
std::string one_column_mps(const std::string& rest) {
  return "NAME m\nROWS\n N cost\n L wood\nCOLUMNS\n x cost -1 wood 2\n" + rest;
}

TEST_CASE("LP: a name may have a hyphen, or be a keyword") {
  const std::string hyphens =
      "Minimize\n 2 arm-chair + 3 desk\nSubject To\n oak-planks: arm-chair - desk >= 1\n"
      "Bounds\n arm-chair <= 7\nEnd\n";
  CHECK(objective_in("p.lp", hyphens) == "2 arm-chair, 3 desk, 0");
  const qcqp::Model model = model_in(
      "p.lp",
      "Minimize\n 2 bin + 3 end\nSubject To\n r: bin + end >= 1\nBounds\n bin <= 8\n end <= 5\n"
      "Generals\n bin end\nEnd\n");
  CHECK(ranges_of(model.box) == "[0 8][0 5]");
  CHECK((model.is_integer[0] && model.is_integer[1]));
}

TEST_CASE("LP: odd labels, empty rows, empty sections and lazy rows") {
  const qcqp::Model model =
      model_in("p.lp",
               "max\n obj: +1 x +2 y\nst\n 1st: x + y <= 9\n a_<=_b: x - y <= 2\n unused: <= 4\n"
               "Lazy Constraints\n late: y <= 3\nbounds\nbin\ngen\n y\nsemi\nend\n");
  CHECK(sides_of(model) == "[-inf 9][-inf 2][-inf 4][-inf 3]");
  CHECK((model.variables() == 2 && !model.is_integer[0] && model.is_integer[1]));
}

TEST_CASE("MPS: a set's name may start with a star, and a remark with a dollar") {
  const qcqp::Model model = model_in(
      "p.mps", one_column_mps("RHS\n    *RHS* wood 9 $ in stock\nBOUNDS\n UP *BND* x 4\nENDATA\n"));
  CHECK(sides_of(model) + ranges_of(model.box) == "[-inf 9][0 4]");
}

TEST_CASE("MPS: each choice between dialects has a warning") {
  const std::string two_sets = one_column_mps("RHS\n spring wood 9\n autumn wood 5\nENDATA\n");
  CHECK(sides_of(model_in("p.mps", two_sets)) == "[-inf 9]");
  CHECK_THAT(warnings_of("p.mps", two_sets), Contains("second set") && Contains("autumn"));
  CHECK_THAT(warnings_of("p.mps", "*SENSE:Maximize\n" + one_column_mps("ENDATA\n")),
             Contains("maximised"));
  CHECK_THAT(warnings_of("p.mps", one_column_mps("ENDATA\nKind regards\n")),
             Contains("after ENDATA"));
  CHECK(warnings_of("p.mps", one_column_mps("ENDATA\n")).empty());
}

TEST_CASE("MPS: a binary column stays fixed, and one may be only in a product") {
  const qcqp::Model model = model_in(
      "p.mps", one_column_mps("BOUNDS\n FX b x 1\n BV b x\n UP b y 2\nQUADOBJ\n x y 3\nENDATA\n"));
  CHECK(ranges_of(model.box) == "[1 1][0 2]");
  CHECK(terms_of(model, model.objective) == "-1 x, 3 x*y, 0");
}

TEST_CASE("convert renames a column that other readers take for a keyword") {
  const Scratch scratch;
  const Path source = scratch.write(
      "p.json",
      R"({"problem": "qcqp", "objective": {"q": [1, 2]}, "lower": 0, "integer": [0], "names": ["int", "y"]})");
  REQUIRE(run_program({"convert", source, scratch / "p.lp"}).status == 0);
  const qcqp::Model model = model_in("p.lp", contents_of(scratch / "p.lp"));
  CHECK((model.name_of(0) != "int" && model.name_of(1) == "y"));
}

TEST_CASE("`integer` may be a mask, of the right length") {
  const auto with = [](const std::string& integer) {
    return R"({"problem": "qcqp", "objective": {"q": [1, 2, 3]}, "integer": )" + integer + "}";
  };
  const qcqp::Model model = model_in("p.json", with("[false, false, true]"));
  CHECK((!model.is_integer[0] && !model.is_integer[1] && model.is_integer[2]));
  CHECK_THAT(refusal_of("p.json", with("[true, false]")), Contains("mask of 2 entries"));
}

/// The shortest path from a to c in a table of edges.
Summary path_in(const std::string& table, const std::string& keys = "") {
  const Scratch scratch;
  scratch.write("edges.csv", table);
  const Path file = scratch.write("p.json", R"({"problem": "mean-risk", "beta": 2, "graph": {
      "type": "shortest-path", "source": "a", "target": "c", "edges": {"file": "edges.csv")" +
                                                keys + "}}}");
  return front::answer(kinds::read_problem(file, 1), {}).summary();
}

TEST_CASE("a column that looks like a known one is used, and any other is listed") {
  const std::string heading = GENERATE("Std. dev.", "stddev", "sigma", "Standard Deviation");
  const Summary result = path_in("From,To,Mean," + heading + ",Toll\na,b,1,3,7\nb,c,1,4,7\n");
  CHECK(result.objective.value() == Approx(12));
  CHECK_THAT(result.warnings.at(0), Contains("ignored column") && Contains("Toll"));
}

TEST_CASE("a comma is judged from the whole column, or as the key says") {
  const std::string heading = "from\tto\tdistance\n";
  const std::string unclear = heading + "a\tb\t1,500\nb\tc\t700\n";
  const Summary guessed = path_in(unclear);
  CHECK(guessed.objective.value() == Approx(2200));
  CHECK_THAT(guessed.warnings.at(0), Contains("guess"));
  const Summary told = path_in(unclear, R"(, "decimal": ",")");
  CHECK((told.objective.value() == Approx(701.5) && told.warnings.empty()));
  const Summary shown = path_in(heading + "a\tb\t1,500\nb\tc\t0,25\n");
  CHECK((shown.objective.value() == Approx(1.75) && shown.warnings.empty()));
}

}  // namespace
}  // namespace quadbound::test
