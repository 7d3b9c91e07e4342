#include <bit>
#include <sstream>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <quadbound/qcqp.hpp>

#include "support/program.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

/// With s = 2 x + y^2, it maximises s / 4 - x^3 + 7 + k / 2 with s x <= 6 and x + k = 4. The
/// integer k makes x whole, and x = 0 with y = 1 or -1 is best.
std::string cubic_nl() {
  return contents_of(source_file("tests/fuzz/inputs/cubic.nl"));
}
constexpr double cubic_optimum = 9.25;

std::string with_change(std::string text, const std::string& old, const std::string& other) {
  return text.replace(text.find(old), old.size(), other);
}

/// It writes the records of `cubic_nl` as AMPL's binary form has them.
std::string as_binary_nl(const std::string& text, bool is_big_endian) {
  std::istringstream lines(with_change(text, " 0 0 0 1", is_big_endian ? " 0 0 2 1" : " 0 0 1 1"));
  std::string bytes;
  std::string line;
  for (int k = 0; k < 10 && std::getline(lines, line); ++k) bytes += line + '\n';
  bytes[0] = 'b';
  const auto add = [&](auto number) {
    auto own = std::bit_cast<std::array<char, sizeof(number)>>(number);
    if (is_big_endian) std::ranges::reverse(own);
    bytes.append(own.data(), own.size());
  };
  for (char segment = 0; std::getline(lines, line);) {
    const bool has_key = std::isalpha(line[0]) != 0 || segment == 'r' || segment == 'b';
    if (std::isalpha(line[0]) != 0) segment = line[0];
    const bool is_real = line[0] == 'n' || (has_key && std::isalpha(line[0]) == 0);
    if (has_key) bytes += line[0];
    std::istringstream words(line.substr(has_key ? 1 : 0));
    int place = 0;
    for (std::string word; words >> word; ++place) {
      if (std::isalpha(word[0]) != 0) {
        add(static_cast<int>(word.size()));
        bytes += word;
      } else if (is_real || (!has_key && place == 1 && segment != 'S')) {
        add(std::stod(word));
      } else {
        add(std::stoi(word));
      }
    }
  }
  return bytes;
}

TEST_CASE("an .nl file is solved and checked in its own variables, as text and in binary") {
  const Scratch scratch;
  scratch.write("p.col", "x\ny\nk\n");
  for (const std::string& bytes :
       {cubic_nl(), as_binary_nl(cubic_nl(), false), as_binary_nl(cubic_nl(), true)}) {
    const Path file = scratch.write("p.nl.gz", bytes);
    REQUIRE(run_program({"solve", file, "--output", scratch / "r.json"}).status == 0);
    const auto result = nlohmann::json::parse(contents_of(scratch / "r.json"));
    CHECK(result["status"] == "optimal");
    CHECK(result["objective"].get<double>() == Approx(cubic_optimum).epsilon(1e-4));
    CHECK(result["solution"]["names"] == nlohmann::json{"x", "y", "k"});
    CHECK(run_program({"check", file, scratch / "r.json"}).status == 0);
  }
}

TEST_CASE("what an .nl file cannot mean is refused by its name and its place") {
  const auto [old, other, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"o5\nv1\nn2", "o43\nv1", R"(row 0 ("area"): has the operator log)"},
      {"v0\nn3", "v0\nn0.5", "the objective: has the operator ^ with the exponent 0.5"},
      {"v3\nn4", "v3\nv1", "the operator / with a variable divisor"},
      {"v0\nn3", "n3\nv0", "the operator ^ with a variable exponent"},
      {"4 5", "5 1 3", R"(row 1 ("sum"): is a complementarity condition)"},
      {"S0 1 priority\n2 5", "F0 1 -1 gamma", R"(the imported function "gamma")"},
      {"o16", "o99", "line 30: the operator o99 is unknown"},
      {"n7", "n7,5", "line 34"},
      {"v1", "v4", "line 16"},
      {"C1", "C0", "this C segment is there twice"},
      {" 0 1 0 0 0", " 0 2 0 0 0", "line 7: these counts of integers"},
  }));
  const Scratch scratch;
  scratch.write("p.row", "area\nsum\nprofit\n");
  const Path file = scratch.write("p.nl", with_change(cubic_nl(), old, other));
  CHECK_THAT(input_error_of([&] { qcqp::read(file); }), Contains(cause));
}

TEST_CASE("an .nl file that is cut short anywhere before its last number is refused") {
  const Scratch scratch;
  for (const std::string& bytes : {cubic_nl(), as_binary_nl(cubic_nl(), false)}) {
    for (std::size_t length = 0; length + 4 < bytes.size(); ++length) {
      CAPTURE(length);
      const Path file = scratch.write("p.nl", bytes.substr(0, length));
      CHECK(input_error_of([&] { qcqp::read(file); }) != "no error");
    }
  }
}

std::string nl_with_objective(const std::string& expression) {
  return "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\nO0 0\n" +
         expression + "b\n3\n";
}

TEST_CASE("a sum that is nested as deeply as it is long is read, and a far root keeps its digits") {
  const Scratch scratch;
  std::string sum;
  for (int k = 0; k < 200'000; ++k) sum += "o0\nv0\n";
  const qcqp::Problem deep =
      qcqp::read(scratch.write("p.nl", nl_with_objective(sum + "o77\nv0\n")));
  CHECK(solve(deep).objective == Approx(-1e10));
  const qcqp::Result far = solve(qcqp::read(
      scratch.write("p.nl", nl_with_objective("o0\nn0.001\no77\no1\nv0\nn100000000.1\n"))));
  CHECK(far.status == Status::optimal);
  CHECK(far.objective == Approx(0.001).epsilon(1e-4));
}

TEST_CASE("the AMPL protocol takes options both ways, and answers in a .sol file") {
  const Scratch scratch;
  scratch.write("p.nl", cubic_nl());
  const auto call = [&](const std::string& variable, std::vector<std::string> options) {
    options.insert(options.begin(), {scratch / "p", "-AMPL"});
    return Program(options, Program::Stderr::file, {"env", "quadbound_options=" + variable})
        .finish();
  };
  CHECK(call("outlev 0 gap=1e-7", {"threads=1"}).out.empty());
  CHECK_THAT(contents_of(scratch / "p.sol"),
             Contains("optimal") && Contains("\n\nOptions\n3\n1\n1\n0\n2\n0\n3\n3\n") &&
                 Contains("\n4\nobjno 0 0\n"));
  CHECK(call("timelim=9", {"timelim=0"}).status == 0);
  CHECK_THAT(contents_of(scratch / "p.sol"), Contains("objno 0 402") || Contains("objno 0 472"));
  const Outcome refused = call("", {"gap=wide"});
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, Contains("gap: is \"wide\""));
  CHECK(run_program({"-v"}).out == "quadbound " QUADBOUND_VERSION "\n");
}

}  // namespace
}  // namespace quadbound::test
