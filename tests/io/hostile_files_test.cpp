#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "support/files.hpp"
#include "support/parsers.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("whatever the fuzzers have found is read, or refused as bad input") {
  for (const auto& file : std::filesystem::directory_iterator(source_file("tests/fuzz/inputs"))) {
    CAPTURE(file.path());
    const auto& parse = parsers().at(file.path().extension().string().substr(1));
    CHECK_NOTHROW(input_error_of([&] { parse(contents_of(file.path())); }));
  }
}

/// ASan reserves more address space than any cap allows.
Outcome solve_under_cap(const Path& file, int mebibytes) {
  const bool has_sanitizer = contents_of("/proc/self/maps").find("libasan") != std::string::npos;
  const std::string cap = has_sanitizer ? ":" : fmt::format("ulimit -v {}", 1024 * mebibytes);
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
       {"p.json", std::string(100'000, '['), "nested more than 64 deep"}}));
  CAPTURE(text.substr(0, 200));
  const Outcome outcome = solve_under_cap(Scratch().write(name, text), 2048);
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Catch::Contains(cause));
}

}  // namespace
}  // namespace quadbound::test
