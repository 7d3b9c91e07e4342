// On random tiny trees, whatever is claimed must agree with enumeration.

#include <catch2/catch.hpp>

#include "support/claims.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

template <class Check>
void for_each_tiny_tree(int first_seed, const Check& check) {
  for_each_seed(first_seed, 120, [&](int seed) {
    const stqp::Problem problem = tiny_tree(seed);
    check(problem, optimum_by_enumeration(problem));
  });
}

std::vector<std::string> searches_for(const stqp::Problem& problem) {
  std::vector<std::string> methods{"auto", "dnn-search"};
  if (problem.stages.empty()) methods.emplace_back("support-search");
  if (!problem.stages.empty()) methods.emplace_back("envelope-search");
  return methods;
}

TEST_CASE("every search closes the gap around the enumerated optimum") {
  for_each_tiny_tree(0, [](const stqp::Problem& problem, double optimum) {
    for (const std::string& method : searches_for(problem)) {
      CAPTURE(method);
      Options options = with_method(method);
      options.gap = 1e-6;
      options.abs_gap = 1e-7;
      options.starts = 1;  // so that the search often has to find the point as well
      options.time_limit = 20;
      const stqp::Result result = stqp::solve(problem, options);
      check_bracket(problem, options, result, optimum);
      CHECK(result.status == Status::optimal);
    }
  });
}

TEST_CASE("every other method brackets the enumerated optimum") {
  for_each_tiny_tree(100'000, [](const stqp::Problem& problem, double optimum) {
    for (const char* method : {"auto", "fw", "pfw", "pfw-multistart", "recourse", "closed-form",
                               "envelope", "dnn", "dnn-full", "wait-and-see", "dissection"}) {
      CAPTURE(method);
      Options options = with_method(method);
      options.starts = 2;
      options.iteration_limit = 3000;
      check_bracket(problem, options, stqp::bound(problem, options), optimum);
    }
  });
}

TEST_CASE("brackets hold when iterations and nodes are cut short") {
  int open_gaps = 0;
  for_each_tiny_tree(200'000, [&](const stqp::Problem& problem, double optimum) {
    std::vector<std::string> methods = searches_for(problem);
    methods.insert(methods.end(), {"dnn", "dnn-full", "envelope", "dissection"});
    for (const std::string& method : methods) {
      for (const int iterations : {0, 1, 3, 15}) {
        CAPTURE(method, iterations);
        Options options = with_method(method);
        options.iteration_limit = iterations;
        options.node_limit = 1 + 4 * iterations;
        options.starts = 1;
        const stqp::Result result = stqp::solve(problem, options);
        check_bracket(problem, options, result, optimum);
        open_gaps += result.status == Status::optimal ? 0 : 1;
      }
    }
  });
  CHECK(open_gaps > 20);
}

TEST_CASE("brackets hold wherever a stop request arrives") {
  int interruptions = 0;
  for_each_tiny_tree(300'000, [&](const stqp::Problem& problem, double optimum) {
    for (const std::string& method : searches_for(problem)) {
      for (const int last_report : {1, 2, 3, 5, 8}) {
        CAPTURE(method, last_report);
        const std::stop_source source;
        int reports = 0;
        Options options = with_method(method);
        options.stop = source.get_token();
        options.on_progress = [&](const Progress& progress) {
          const double sign = problem.sense == Sense::min ? 1 : -1;
          if (progress.bound) CHECK(sign * (*progress.bound - optimum) <= 1e-11);
          if (++reports == last_report) source.request_stop();
        };
        const stqp::Result result = stqp::solve(problem, options);
        check_bracket(problem, options, result, optimum);
        interruptions += result.status == Status::interrupted ? 1 : 0;
      }
    }
  });
  CHECK(interruptions > 20);
}

TEST_CASE("units do not matter") {
  for_each_tiny_tree(400'000, [](const stqp::Problem& problem, double optimum) {
    for (const double factor : {1e-30, 1e-6, 1e6, 1e30}) {
      CAPTURE(factor);
      const stqp::Problem rescaled = scaled(problem, factor);
      const stqp::Result result = stqp::solve(rescaled);
      check_bracket(rescaled, {}, result, factor * optimum, factor * 1e-11);
      CHECK(result.status == Status::optimal);
    }
  });
}

}  // namespace
}  // namespace quadbound::test
