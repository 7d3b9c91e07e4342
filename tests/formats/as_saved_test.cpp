// What all readers and writers share: encodings, and names.

#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <quadbound/qcqp.hpp>
#include <quadbound/robust_least_squares.hpp>

#include "formats/csv/csv.hpp"
#include "formats/text/input_file.hpp"
#include "front/answer.hpp"
#include "support/any_kind.hpp"
#include "support/files.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

using namespace std::string_literals;

std::string each_letter(const std::string& text, const std::function<std::string(char)>& write) {
  std::string result;
  for (const char letter : text) result += write(letter);
  return result;
}

std::string answer_in(const Path& file) {
  const front::Problem problem = kinds::read_problem(file, 1);
  front::Answer found = front::answer(problem, {});
  found.summary().seconds = 0;
  for (Progress& moment : found.summary().trace) moment.seconds = 0;
  return front::result_json(problem, found, 1);
}

TEST_CASE("every format of a problem gives one answer, however the text was saved") {
  const std::string name = GENERATE("mixed.json", "mixed.lp", "mixed.mps", "mixed.qplib",
                                    "graph.clq", "cities.tsp", "pentagon.dat-s");
  CAPTURE(name);
  const Path sample = source_file("tests/samples/v1") / name;
  const std::string text = contents_of(sample);
  const auto with_ends = [&](const std::string& end) {
    return each_letter(text, [&](char c) { return c == '\n' ? end : std::string{c}; });
  };
  const std::string expected = answer_in(sample);
  const std::string upper_name =
      each_letter(name, [](char c) { return std::string(1, std::toupper(c)); });
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + with_ends("\r\n") + "\x1A", with_ends("\r"), "\n" + with_ends(" \n\t\n"),
        "\xFF\xFE" + each_letter(with_ends("\r\n"),
                                 [](char c) {
                                   return std::string{c, 0};
                                 }),
        each_letter(text,
                    [](char c) {
                      return std::string{0, c};
                    }),
        "\0\0\xFE\xFF"s + each_letter(text, [](char c) {
          return std::string{0, 0, 0, c};
        })}) {
    CHECK(answer_in(Scratch().write(upper_name, saved)) == expected);
  }
}

TEST_CASE("bytes that are not UTF-8 are read as Windows-1252") {
  CHECK(formats::decode_text("Z\xFCrich \x80") == "Zürich €");
  CHECK(formats::decode_text("Zürich, Malm\xF6") == "Zürich, Malmö");
  CHECK(formats::decode_text("\x81!\xC3") == "\uFFFD!Ã");
  const std::string long_text = each_letter(std::string(5000, ' '), [](char) { return "é"; });
  CHECK(formats::decode_text(long_text + "\xE9") == long_text + "é");

  const Scratch scratch;
  scratch.write("data.csv", "H\xF6he;Preis \x80\n1,5;3\n2;4\xA0\n");
  const auto fit = robust_least_squares::read(
      scratch.write("fit.json", R"({"problem": "robust-least-squares", "data": {"file": "data.csv"},
                      "response": "Preis €", "uncertainty": {"norm": "max", "radius": 0}})"));
  CHECK(fit.names[0] == "Höhe");
  CHECK(fit.b == std::vector<double>{3, 4});
}

TEST_CASE("a file that is no text is named for what it is") {
  const auto [bytes, cause] = GENERATE(table<std::string, std::string>(
      {{"PK\3\4\x14", "save the sheet as CSV"},
       {"\x93NUMPY\1", "must end in .npy"},
       {"\xFD\x37zXZ", "compressed by xz"},
       {"1,2\0"s, "byte 3: is zero"},
       {"\xFF\xFE\x31\0\0\xD8"s, "byte 4: is not valid UTF-16LE"}}));
  CHECK_THAT(input_error_of([text = bytes] { formats::decode_text(text); }),
             Catch::Contains(cause));
}

TEST_CASE("LP: a Fortran exponent is read, or refused where it may be a variable") {
  const auto costs = [](const std::string& objective) {
    return qcqp::read(Scratch().write("p.lp", "Min " + objective + "\nEnd")).objective.q.to_dense();
  };
  CHECK(costs("1.5D+02 x - 2.0d-01y") == std::vector{150, -0.2});
  CHECK(costs("3d+2x + 4d2") == std::vector<double>{3, 2, 4});
  CHECK_THAT(input_error_of([&] { costs("1D-3 x"); }),
             Catch::Contains("line 1: \"1D-3\" may be one number or two terms"));
}

TEST_CASE("columns that are not chosen may hold text, and a doubled quote is a quote") {
  const char* const text = "a,note,\"5\"\" disk\"\n1,fine,2\n3,,4\n";
  const formats::Table chosen =
      formats::parse_table(text, formats::Gaps::forbidden, {"a", "5\" disk"});
  CHECK(chosen.column_names == std::vector<std::string>{"a", "note", "5\" disk"});
  CHECK(chosen.values.values().back() == 4);
  for (const std::vector<std::string>& wanted : {std::vector<std::string>(), {"note"}}) {
    CHECK_THAT(
        input_error_of([&] { formats::parse_table(text, formats::Gaps::forbidden, wanted); }),
        Catch::Contains("line 2, column 2: \"fine\" is not a finite number"));
  }
}

TEST_CASE("columns are found by name above a row of units, in any letter case") {
  const formats::Table table = formats::parse_table(
      "Stock,Stock,Bond\nNorth\u00A0Sea,b,B\n%,%,%\n1,2,3\n", formats::Gaps::forbidden, {});
  CHECK(formats::find_columns("columns", {"B", "north sea"}, table.column_names) ==
        std::vector<Index>{2, 0});
}

TEST_CASE("names stay names in a result, a summary and an LP file") {
  const std::vector<std::string> names{"End",  "x >= 5", "a\nBounds\nb", "\\ b", "\", \"x\": [0",
                                       "=1+1", "3e5",    "\x1b[2J",      "é",    "free"};
  const nlohmann::json problem{{"problem", "qcqp"},
                               {"names", names},
                               {"lower", 1},
                               {"upper", 2},
                               {"objective", {{"q", {1, 2, 3, 4, 5, 6, 7, 8, 9, 10}}}}};
  const Scratch scratch;
  const Path file = scratch.write("p.json", problem.dump());
  CHECK(nlohmann::json::parse(answer_in(file))["solution"]["names"] == names);
  CHECK_THAT(run_program({"solve", file}).out,
             Catch::Contains("a Bounds b = 1") && !Catch::Contains("\x1b"));
  REQUIRE(run_program({"convert", file, scratch / "p.lp"}).status == 0);
  const qcqp::Problem written = qcqp::read(scratch / "p.lp");
  CHECK(written.names.size() == names.size());
  CHECK(solve(written).objective == Approx(55));
}

}  // namespace
}  // namespace quadbound::test
