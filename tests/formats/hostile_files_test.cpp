#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "support/files.hpp"
#include "support/parsers.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("whatever the fuzzers have found is read or refused") {
  for (const auto& file : std::filesystem::directory_iterator(source_file("tests/fuzz/inputs"))) {
    CAPTURE(file.path());
    const std::string parser = file.path().extension().string().substr(1);
    CHECK_NOTHROW(read_or_refuse(parser, contents_of(file.path())));
  }
}

/// ASan reserves more address space than any cap allows.
bool has_sanitizer() {
  return contents_of("/proc/self/maps").find("libasan") != std::string::npos;
}

Outcome solve_under_cap(const Path& file, int mebibytes) {
  const std::string cap = has_sanitizer() ? ":" : fmt::format("ulimit -v {}", 1024 * mebibytes);
  return Program({"solve", file, "--threads=1"}, Program::Stderr::file,
                 {"sh", "-c", cap + R"(; exec "$0" "$@")"})
      .finish();
}

TEST_CASE("a few bytes that promise gigabytes are refused within 2 GiB") {
  const auto [name, text, cause] = GENERATE(table<std::string, std::string, std::string>(
      {{"p.clq", "p edge 10000000 99999999999\n", "promises 99999999999 edges"},
       {"p.clq", "p edge 99999999999 0\n", "the number of vertices"},
       {"p.tsp", "DIMENSION: 3000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n", "ends after 0"},
       {"p.qplib", "p\nQCQ\nminimize\n10000000\n10000000\n999999999999\n", "the file ends before"},
       {"p.dat-s", "10000000\n10000000\n", "the file ends after 0"},
       {"p.json", R"({"problem": "mean-risk", "c": {"shape": [2000000000], "entries": []}})",
        "must be a list of 1 to 200000000 numbers"},
       {"p.json",
        R"({"problem": "robust-portfolio", "risk_aversion": 1, "returns": {"shape": [1000000000, 2], "entries": []}})",
        "is needed with its zeros"},
       {"p.json",
        R"({"problem": "robust-least-squares", "A": {"shape": [1, 100000], "entries": []}, "b": [1], "uncertainty": {"norm": "max", "radius": 1}})",
        "the number of columns: must be from 1 to 20000"},
       {"p.json",
        R"({"problem": "robust-qp", "objective": {"Q": {"shape": [10000, 10000], "entries": []}, "uncertainty": {"norm": "max", "radius": 1}}})",
        "must be from 1 to 3000"},
       {"p.json",
        R"({"problem": "robust-qp", "objective": {"b": [1], "A": {"shape": [1000000000, 1], "entries": []}}})",
        "the number of rows: must be from 1 to 10000000"},
       {"p.json", std::string(100'000, '['), "nested more than 64 deep"}}));
  CAPTURE(text.substr(0, 200));
  const Outcome outcome = solve_under_cap(Scratch().write(name, text), 2048);
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Catch::Contains(cause));
}

TEST_CASE("a gzipped text is refused once it outgrows the memory") {
  const Scratch scratch;
  const std::string member = contents_of(scratch.write("one.gz", std::string(1 << 20, ' ')));
  std::string bomb;
  for (int k = 0; k < 3000; ++k) bomb += member;
  const Outcome outcome = solve_under_cap(scratch.write("p.lp", bomb), 400);
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err,
             Catch::Contains(has_sanitizer() ? "the text is longer than" : "longer than 100 MiB"));
}

}  // namespace
}  // namespace quadbound::test
