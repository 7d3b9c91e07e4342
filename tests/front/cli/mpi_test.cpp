// The program under a real mpirun, on this host alone.

#include <csignal>
#include <thread>

#include <catch2/catch.hpp>

#include "formats/json/result_json.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

std::vector<std::string> mpirun(int ranks) {
  // Open MPI keeps some memory to the end, and takes seconds to end a job that has failed.
  return {"env",
          "ASAN_OPTIONS=detect_leaks=0",
          "OMPI_MCA_odls_base_sigkill_timeout=0",
          QUADBOUND_MPIRUN,
          "--allow-run-as-root",
          "--oversubscribe",
          "--mca",
          "btl",
          "self,vader",
          "--mca",
          "pml",
          "ob1",
          "--mca",
          "mpi_yield_when_idle",
          "1",
          "-n",
          std::to_string(ranks)};
}

Outcome run_on(int ranks, std::vector<std::string> arguments) {
  return Program(std::move(arguments), Program::Stderr::file, mpirun(ranks)).finish();
}

Index occurrences(const std::string& text, const std::string& part) {
  Index count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1))
    ++count;
  return count;
}

TEST_CASE("mpirun prints one result, which is that of one process and holds the whole solution") {
  const Scratch scratch;
  run_program({"generate", "stqp", "--family=ties", "--n1=5", "--n2=5", "--scenarios=4001",
               "--output", scratch / "large.json"});
  REQUIRE(exists(scratch / "large.B0.npy"));
  // The second has two nodes in its second stage, and so fewer than there are ranks.
  for (const Path& problem : {scratch / "large.json", source_file("tests/samples/v1/files.json")}) {
    const Summary alone =
        formats::read_result(
            scratch.write("alone.json", run_program({"solve", problem, "--json"}).out))
            .summary;
    for (const int ranks : {1, 2, 3}) {
      CAPTURE(problem, ranks);
      const Outcome outcome = run_on(ranks, {"solve", problem, "--json"});
      REQUIRE(outcome.status == 0);
      CHECK_THAT(outcome.out, Contains("\"ranks\": " + std::to_string(ranks)));
      CHECK(occurrences(outcome.err, "nodes") == 1);
      const Path result = scratch.write("result.json", outcome.out);
      const Summary together = formats::read_result(result).summary;
      CHECK(together.status == Status::optimal);
      CHECK(together.objective.value() == Approx(alone.objective.value()).epsilon(1e-6));
      CHECK(run_program({"check", problem, result}).status == 0);
    }
  }
}

TEST_CASE("ranks share a stochastic program, and a tree with limits") {
  const Scratch scratch;
  const Path problem =
      source_file(GENERATE("examples/farmer.sto", "examples/power.json", "examples/mandate.json"));
  const auto solve_on = [&](int ranks) {
    const Path result =
        scratch.write("result.json", run_on(ranks, {"solve", problem, "--json", "--gap=1e-6"}).out);
    CHECK(run_program({"check", problem, result}).status == 0);
    return formats::read_result(result).summary;
  };
  const Summary alone = solve_on(1);
  const Summary together = solve_on(2);
  CHECK_THAT(contents_of(scratch / "result.json"), Contains("\"ranks\": 2"));
  CHECK(together.status == Status::optimal);
  CHECK(together.objective.value() == Approx(alone.objective.value()).epsilon(2e-6));
}

TEST_CASE("under mpirun, a start is the result of any number of ranks") {
  const Path problem = source_file("tests/samples/v1/inline.json");
  CHECK_THAT(run_on(3, {"solve", problem, "--time-limit=0", "--start",
                        source_file("tests/samples/v1/inline.result.json")})
                 .out,
             Contains("objective   -0.067877"));
}

TEST_CASE(
    "under mpirun, the first rank solves what cannot be shared, and --no-mpi leaves each alone") {
  const Path problem = source_file("examples/can.json");
  const std::string out = run_on(2, {"solve", problem}).out;
  CHECK(occurrences(out, "optimal") == 1);
  CHECK_THAT(out, Contains("2 ranks") && Contains("the first has solved this alone"));
  CHECK(occurrences(run_on(2, {"solve", problem, "--no-mpi"}).out, "optimal") == 2);
}

TEST_CASE("under mpirun, bad input on one rank is one message and the usual exit status") {
  const Scratch scratch;
  const Path problem = scratch.write(
      "tree.json",
      R"({"problem": "stqp", "A": [[1]], "stages": [{"C": [[[1]], [[1e200]]], "B": [[[0]], [[0]]]}]})");
  const Outcome outcome = run_on(3, {"solve", problem});
  CHECK(outcome.status == 2);
  CHECK(occurrences(outcome.err, "stages[0].C[1][0][0]: is 1e+200") == 1);
}

TEST_CASE("SIGTERM to one rank ends all with a result and a checkpoint that one process resumes") {
  const Scratch scratch;
  const Path problem = scratch.write(
      "steep.json",
      R"({"problem": "stqp", "generator": {"family": "steep", "n1": 20, "n2": 20, "scenarios": 40}})");
  std::vector<std::string> launcher = mpirun(2);
  launcher.insert(launcher.end(), {"sh", "-c", R"(echo $$ >"$0.$OMPI_COMM_WORLD_RANK"; exec "$@")",
                                   scratch / "process"});
  Program program({"solve", problem, "--method=dnn-search", "--gap=0", "--checkpoint",
                   scratch / "state", "--output", scratch / "first.json"},
                  Program::Stderr::file, launcher);
  while (!exists(scratch / "state")) std::this_thread::sleep_for(std::chrono::milliseconds(5));
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  kill(std::stoi(contents_of(scratch / "process.1")), SIGTERM);
  REQUIRE(program.finish().status == 0);
  const Summary first = formats::read_result(scratch / "first.json").summary;
  CHECK(first.status == Status::interrupted);

  run_program({"solve", problem, "--method=dnn-search", "--time-limit=0", "--resume",
               scratch / "state", "--output", scratch / "second.json"});
  const Summary second = formats::read_result(scratch / "second.json").summary;
  CHECK(second.objective.value() == Approx(first.objective.value()).epsilon(1e-12));
  CHECK(second.bound >= first.bound);
}

}  // namespace
}  // namespace quadbound::test
