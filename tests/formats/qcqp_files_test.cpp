#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "formats/lp/lp.hpp"
#include "kinds/qcqp/checked.hpp"
#include "support/files.hpp"
#include "support/model_texts.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

TEST_CASE("LP: only the objective's bracket is halved, wherever the lines break") {
  const std::string flat =
      "Minimize obj: 3 x + [ x * y + x ^ 2 ] / 2 - 7 \nst c: [ 4 x * y ] >= - 1 \nEnd";
  for (std::size_t space = flat.find(' '); space != std::string::npos;
       space = flat.find(' ', space + 1)) {
    const qcqp::Model model = model_in("p.lp", std::string(flat).replace(space, 1, "\n"));
    CHECK(terms_of(model, model.objective) == "3 x, 0.5 x*x, 0.5 x*y, -7");
    CHECK(terms_of(model, model.rows.at(0).function) == "4 x*y, 0");
    CHECK(sides_of(model) == "[-1 inf]");
  }
}

TEST_CASE("LP: a sign or a number before a bracket is applied") {
  CHECK(objective_in("p.lp", "Min - [ x^2 ]/2\nEnd") == "-0.5 x*x, 0");
  CHECK(objective_in("p.lp", "Min [ - x^2 ]/2\nEnd") == "-0.5 x*x, 0");
  CHECK(objective_in("p.lp", "Min 2x + 3 [ x^2 ]/2\nEnd") == "2 x, 1.5 x*x, 0");
}

TEST_CASE("LP: bounds, ranges, integers and names are read as people write them") {
  const qcqp::Model model = model_in("p.LP.gz", R"(\ a comment
MAXIMISE x(1) + 2e1y[a,b] + bin
Subject  To
 -1 <= x(1) - bin <= 2 \ a range
 end: x(1) + 1 == 4
 3 >= z
Bounds
 -inf <= x(1) <= 1e30
 y[a,b] Free
 bin =< 4
 2 >= z >= -1
 w = 5
Binaries z
General
 bin
END)");
  CHECK(model.sense == Sense::max);
  CHECK(terms_of(model, model.objective) == "1 x(1), 20 y[a,b], 1 bin, 0");
  CHECK(sides_of(model) == "[-1 2][3 3][-inf 3]");
  CHECK(ranges_of(model.box) == "[-inf inf][-inf inf][0 4][0 1][5 5]");
}

TEST_CASE("LP: a bad file is refused at its line") {
  const auto [body, message] = GENERATE(table<std::string, std::string>(
      {{"+ [ x^2 ]\nEnd", "line 3: expected / 2"},
       {"+ x*y\nEnd", "line 2: a product or a power may only stand between"},
       {"+ [ x^3 ]/2\nEnd", "line 2: expected 2, but found \"3\""},
       {"+ [ x^2 + y ]/2\nEnd", "line 2: expected * or ^"},
       {"+ 1,5 y\nEnd", "line 2: \",\" cannot start"},
       {"+ 1e999 y\nEnd", "line 2: expected a finite number"},
       {"y\nEnd", "line 2: expected +, - or a section's keyword"},
       {"st\n[ x^2 ]/2 <= 1\nEnd", "line 3: expected no divisor"},
       {"st\nx <= 2 y\n+ z <= 1\nEnd", "line 3: expected the end of the line"},
       {"st\nx <= 1", "line 3: expected End, but found the end of the file"},
       {"Bounds\n1 <= x >= 2\nEnd", "line 3: the two relations"},
       {"PWLObj\nx: (0, 1) (2, 3)\nEnd", "line 2: the section \"PWLObj\" is not supported"},
       {"End\nst", "line 3: expected nothing after End"}}));
  CHECK_THAT(refusal_of("p.lp", "Min x\n" + body), Contains("p.lp: ") && Contains(message));
}

/// Two columns, x and y, in an objective and in a row r. The rest starts on line 8.
std::string mps_with(const std::string& rest) {
  return "NAME\nROWS\n N cost\n L r\nCOLUMNS\n x r 1\n y r 1\n" + rest + "\nENDATA\n";
}

TEST_CASE("MPS: each quadratic section has its own factor, in any order of entries") {
  for (const char* section :
       {"QUADOBJ\n x x 6\n x y 4", "QUADOBJ\n y x 4\n x x 6", "QSECTION cost\n x x 6\n x y 4",
        "QMATRIX\n y x 4\n x x 6\n x y 4", "QCMATRIX cost\n x y 2\n y x 2\n x x 3"}) {
    CHECK(objective_in("p.mps", mps_with(section)) == "3 x*x, 4 x*y, 0");
  }
  const qcqp::Model model = model_in("p.qps", mps_with("QCMATRIX r\n x y 2\n y x 2\n x x 3"));
  CHECK(terms_of(model, model.rows[0].function) == "1 x, 1 y, 3 x*x, 4 x*y, 0");
}

TEST_CASE("MPS: a range's sign matters only on an equation, and further N rows do not at all") {
  const qcqp::Model model = model_in("p.mps", R"(ROWS
 N cost
 N other
 L a
 L b
 G c
 G d
 E e
 E f
COLUMNS
 x cost 1 other 5
RHS
 rhs a 10 b 10
 rhs c 10 d 10
 rhs e 10 f 10
 rhs other 3 cost 2
RANGES
 a 2 b -2
 c 2 d -2
 e 2 f -2
ENDATA)");
  CHECK(sides_of(model) == "[8 10][8 10][10 12][10 12][10 12][8 10]");
  CHECK(terms_of(model, model.objective) == "1 x, -2");
}

TEST_CASE("MPS: bounds follow the usual conventions, and the doubtful ones are pointed out") {
  std::vector<std::string> warnings;
  const auto box_after = [&](const std::string& bounds) {
    warnings.clear();
    return ranges_of(model_in("p.mps", mps_with("BOUNDS\n" + bounds), &warnings).box);
  };
  CHECK(box_after(" UP b x -3") == "[-inf -3][0 inf]");
  CHECK_THAT(warnings.at(0), Contains("negative upper bound"));
  CHECK(box_after(" UP b x -3\n LO b x -5\n UP b y 1e30") == "[-5 -3][0 inf]");
  CHECK(warnings.empty());
  CHECK(box_after(" MI x\n BV y") == "[-inf inf][0 1]");
  CHECK(box_after(" FX b x 2\n LI b y 1\n UI b y 4") == "[2 2][1 4]");

  const qcqp::Model marked = model_in(
      "p.mps",
      mps_with(
          " m 'MARKER' 'INTORG'\n i r 1\n j r 1\n m 'MARKER' 'INTEND'\n z r 1\nBOUNDS\n PL b j"),
      &warnings);
  CHECK(marked.is_integer == std::vector{false, false, true, true, false});
  CHECK(ranges_of(marked.box) == "[0 inf][0 inf][0 1][0 inf][0 inf]");
  CHECK_THAT(warnings.at(0), Contains("taken as binary (1 in all, such as i)"));
}

TEST_CASE("MPS: the sense may stand on its heading's line or the next") {
  const std::string sense = GENERATE("OBJSENSE MAX", "OBJSENSE\n  MAXIMIZE", "OBJSENSE\nMAX");
  const qcqp::Result result = solve(to_problem(model_in(
      "p.mps", "NAME\n" + sense +
                   "\nROWS\n N c\nCOLUMNS\n x c 1\nRHS\n b c -5\nBOUNDS\n UP b x 2\nENDATA")));
  CHECK(result.objective == 7);
  CHECK(result.bound == Approx(7));
}

TEST_CASE("MPS: in fixed columns, names may have spaces") {
  CHECK(objective_in("p.mps", "ROWS\n N  my cost\nCOLUMNS\n    my x      my cost   2.5\nENDATA") ==
        "2.5 my x, 0");
}

TEST_CASE("MPS: a bad file is refused at its line") {
  const auto [rest, message] = GENERATE(table<std::string, std::string>(
      {{"QUADOBJ\n x y 4\n y x 4", "line 9: the pairs x y and y x are both listed"},
       {"QMATRIX\n x y 4\n y x 3", "line 9: the pairs x y and y x differ"},
       {"QMATRIX\n y x 4", "line 9: the pairs y x and x y differ"},
       {"QUADOBJ\n x x 1\nQMATRIX", "line 10: \"cost\" has a quadratic section already"},
       {"BOUNDS\n UP b z 4", "\"z\" is not in COLUMNS"},
       {" y s 1", "line 8: \"s\" is not in ROWS"},
       {" y r 2", "line 8: repeats the entry of y in r"},
       {" y cost nan", "line 8: \"nan\" is not a finite number"},
       {"BOUNDS\n XX b x 4", "line 9: bounds of the type \"XX\" are not supported"},
       {"SOS\n x 1", "line 9: a set must begin with S1 or S2"},
       {"SOS\n S1 s\n z 1", "line 10: \"z\" is not in COLUMNS"},
       {"INDICATORS\n IF r x 2", "line 9: an indicator's value must be 0 or 1"},
       {"GENCONS\n PWL g", "line 9: the general constraint \"PWL\" is not supported"},
       {"GENCONS\n ABS g", "line 10: the general constraint before this line has no variables"},
       {"PWLOBJ\n x 1 2", "line 8: the section \"PWLOBJ\" is not supported"}}));
  CHECK_THAT(refusal_of("p.mps", mps_with(rest)), Contains(message));
  CHECK_THAT(refusal_of("p.mps", "ROWS\n N c\nCOLUMNS\n x c 1\n"),
             Contains("line 4: the file ends without ENDATA"));
}

TEST_CASE("QPLIB: every entry is halved, and none is mirrored") {
  const std::string text = contents_of(source_file("tests/samples/v1/mixed.qplib"));
  const qcqp::Model model = model_in("p.qplib", text);
  CHECK(terms_of(model, model.objective) == "1 x, -1 n, 1.5 x*x, -2 x*y, 5");
  CHECK(terms_of(model, model.rows.at(0).function) == "1 n, 1 x*y, 0");
  CHECK(sides_of(model) == "[-inf 3][1 1]");
  CHECK(ranges_of(model.box) == "[-2 2][0 inf][0 3]");
  CHECK(model.is_integer == std::vector{false, false, true});

  CHECK(objective_in("p.qplib", "b\nQBN\nmaximize\n2\n1\n2 1 6\n0\n0\n0\n1e30\n0\n0\n0\n0\n0\n0") ==
        "3 x[0]*x[1], 0");
  CHECK_THAT(refusal_of("p.qplib", text.substr(0, text.find("5.0"))),
             Contains("ends before the objective's constant"));
  CHECK_THAT(refusal_of("p.qplib", "b\nQXN"), Contains("line 2: \"qxn\" is not a type"));
  CHECK_THAT(refusal_of("p.qplib", "b\nQBN\nmaximize\n2\n1\n3 1 6"),
             Contains("line 6: a variable's index is \"3\""));
  CHECK_THAT(refusal_of("p.qplib", "b\nQBN\nmaximize\n2\n1\n2 1 6\n2 2 1"),
             Contains("line 7: has 3 fields"));
}

TEST_CASE("JSON: bounds may be one number or have nulls, and mistakes are named") {
  const auto with = [](const std::string& keys) {
    return R"({"problem": "qcqp", "objective": {"q": [1, 2]}, )" + keys + "}";
  };
  CHECK(
      ranges_of(model_in("p.json", with(R"("lower": 1, "upper": [null, 3], "integer": [])")).box) ==
      "[1 inf][1 3]");
  CHECK_THAT(refusal_of("p.json", with(R"("lower": [1])")), Contains("lower: has 1 entry"));
  CHECK_THAT(refusal_of("p.json", with(R"("constraints": [{"uper": 1}])")),
             Contains("did you mean \"upper\""));
  CHECK_THAT(refusal_of("p.json", R"({"problem": "stqp", "A": [[1]]})"),
             Contains("kind stqp, not qcqp"));
}

TEST_CASE("a QCQP that is written as an LP file reads back with the same optimum") {
  const Scratch scratch;
  for_each_seed(0, 20, [&](int seed) {
    qcqp::Model model = tiny_qcqp(seed);
    const std::vector<std::string> awkward{"end", "a b", "a_b", "1e5", "x[0]"};
    model.names.assign(awkward.begin(), awkward.begin() + model.variables());
    OutputFile file(scratch / "p.lp");
    formats::write_lp(model, file);
    file.commit();
    const qcqp::Model copy = validate(qcqp::read(scratch / "p.lp"));
    CHECK(ranges_of(copy.box) == ranges_of(model.box) + "[1 1]");  // which carries the constant
    CHECK(optimum_by_enumeration(copy) == Approx(optimum_by_enumeration(model)).margin(1e-12));
  });
}

}  // namespace
}  // namespace quadbound::test
