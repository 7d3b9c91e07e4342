#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "kinds/qcqp/checked.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/model_texts.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("CBF: matrix variables, matrix constraints and a cone of variables are read") {
  check_closes(qcqp::solve(qcqp::read(source_file("tests/data/qcqp-cones.cbf"))), {}, -10);
}

TEST_CASE("CBF: each linear domain limits its row with the constant moved over") {
  const qcqp::Model model = model_in("p.cbf.gz", R"(VER
1
OBJSENSE
MIN
VAR
3 3
L+ 1
L- 1
F 1
INT
1
2
CON
3 3
L+ 1
L- 1
L= 1
ACOORD
3
2 2 1
0 0 1
1 1 1
BCOORD
2
0 1.5
1 -2)");
  CHECK(ranges_of(model.box) == "[0 inf][-inf 0][-inf inf]");
  CHECK(sides_of(model) == "[-1.5 inf][-inf 2][0 0]");
  CHECK(model.is_integer == std::vector{false, false, true});
}

TEST_CASE("CBF: a bad file is refused at its line") {
  const auto [body, message] = GENERATE(table<std::string, std::string>(
      {{"VAR\n3 1\nEXP 3", "line 7: the cone \"EXP\" is not supported"},
       {"VAR\n3 1\nF 2", "line 7: the cones have 2 entries, but there should be 3"},
       {"VAR\n1 1\nF 1\nOBJACOORD\n2\n0 1", "the file ends before"},
       {"VAR\n2 1\nF 2\nOBJACOORD\n1\n0 1\n1 1", "line 11: should be a keyword"},
       {"VAR\n1 1\nF 1\nOBJACOORD\n1\n1 1", "line 10: "},
       {"PSDVAR\n1\n2\nOBJFCOORD\n2\n0 1 0 1\n0 0 1 1", "line 11: repeats the entry of line 10"},
       {"VAR\n1 1\nF 1\nCHANGE", "line 8: CHANGE starts a second problem"}}));
  CHECK_THAT(refusal_of("p.cbf", "VER\n1\nOBJSENSE\nMIN\n" + body), Catch::Contains(message));
}

}  // namespace
}  // namespace quadbound::test
