#include <csignal>
#include <cstdio>
#include <iostream>

#include <fcntl.h>
#include <unistd.h>

#include <catch2/catch.hpp>

#include "kinds/qcqp/checked.hpp"
#include "support/any_kind.hpp"
#include "support/files.hpp"
#include "support/mean_risks.hpp"
#include "support/qcqps.hpp"
#include "support/trees.hpp"
#include "support/worst_cases.hpp"

namespace quadbound::test {
namespace {

/// What `call` writes to a file descriptor.
std::string written_to(int descriptor, const std::function<void()>& call) {
  const Scratch scratch;
  const Path log = scratch.write("log", "");
  const auto flush = [] {
    std::cout.flush();
    static_cast<void>(std::fflush(nullptr));
  };
  flush();
  const int saved = dup(descriptor);
  const int target = open(log.c_str(), O_WRONLY | O_CLOEXEC);
  dup2(target, descriptor);
  call();
  flush();
  dup2(saved, descriptor);
  close(saved);
  close(target);
  return contents_of(log);
}

TEST_CASE("the library prints nothing, on success, at a limit or on an error") {
  const int descriptor = GENERATE(STDOUT_FILENO, STDERR_FILENO);
  CHECK(written_to(descriptor, [&] { dprintf(descriptor, "heard"); }) == "heard");
  CHECK(written_to(descriptor, [] {
          const stqp::Problem problem = random_tree({{3, 3, 2}, {2, 5}, 2}, 1);
          stqp::solve(problem);
          stqp::solve(problem, {.time_limit = 0});
          stqp::solve(problem, {.memory_limit = 0});
          for (int seed = 0; seed < 20; ++seed) solve(to_problem(in_disguise(tiny_qcqp(seed))));
          solve(from_lp("Min x + [ -2 x*y ]/2"));
          for (int seed = 0; seed < 10; ++seed) solve(tiny_location(seed));
          for (int seed = 0; seed < 10; ++seed) solve(tiny_graph(seed));
          const Scratch scratch;
          for (const std::string& file : one_of_each_kind()) {
            front::answer(problem_in(file), {.options = {.checkpoint = scratch / "state"}});
            front::answer(problem_in(file), {.options = {.time_limit = 0}});
          }
          front::answer(problem_in("tests/data/qcqp-infeasible-a.json"), {});
          input_error_of([] { stqp::solve({}); });
          input_error_of([] { stqp::read("absent.json"); });
        }).empty());
}

TEST_CASE("the library leaves signal handlers alone") {
  const auto handler = [] {
    struct sigaction action {};
    sigaction(SIGINT, nullptr, &action);
    return action.sa_handler;
  };
  const auto before = handler();
  const Options options{.on_progress = [&](const Progress&) { CHECK(handler() == before); }};
  stqp::solve(tiny_tree(2), options);
  solve(to_problem(dense_qcqp(3, 1, 1)), options);
  solve(location_transport::read(source_file("examples/depots.json")), options);
  CHECK(handler() == before);
}

}  // namespace
}  // namespace quadbound::test
