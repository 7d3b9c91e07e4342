#include <cmath>

#include <catch2/catch.hpp>

#include "support/files.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Catch::StartsWith;

std::string error_after(const std::function<void(stqp::Problem&)>& spoil) {
  stqp::Problem problem = stqp::read(source_file("examples/three-stage.json"));
  spoil(problem);
  return input_error_of([&] { stqp::solve(problem); });
}

TEST_CASE("a bad problem is refused with its place and cause") {
  using stqp::Problem;
  CHECK(error_after([](Problem&) {}) == "no error");
  CHECK(error_after([](Problem& p) { p.A = {}; }) == "A: is missing");
  CHECK_THAT(error_after([](Problem& p) {
               p.A = Array({1, 2}, {1, 2});
             }),
             StartsWith("A: has shape 1 x 2"));
  CHECK_THAT(error_after([](Problem& p) {
               p.a = Array({2}, {1, NAN});
             }),
             StartsWith("a[1]: is NaN"));
  CHECK_THAT(error_after([](Problem& p) {
               p.stages[0].C = Array({2, 1, 1}, {1, -infinity});
             }),
             StartsWith("stages[0].C[1][0][0]: is -inf"));
  CHECK_THAT(error_after([](Problem& p) { p.stages[1].B = p.stages[0].B; }),
             StartsWith("stages[1].B: has shape 2 x 1 x 2, but must have shape 3 x 2 x 3"));
  CHECK_THAT(error_after([](Problem& p) {
               p.stages[0].probabilities = {1.5, -0.5};
             }),
             StartsWith("stages[0].probabilities[1]: is -0.5"));
  CHECK_THAT(error_after([](Problem& p) {
               p.stages[0].probabilities = {0.6, 0.3};
             }),
             StartsWith("stages[0].probabilities: sum to 0.9"));
  CHECK_THAT(error_after([](Problem& p) {
               p.stages[1].probabilities = {0.2, 0.2, 0.6};
             }),
             StartsWith("stages[1].probabilities: the children of node 0 sum to 0.4"));
  CHECK_THAT(error_after([](Problem& p) {
               p.stages[1].parent = {0, 2, 1};
             }),
             StartsWith("stages[1].parent[1]: is 2"));
  CHECK_THAT(error_after([](Problem& p) {
               p.stages[1].parent = {0, 0, 0};
             }),
             StartsWith("stages[1].parent: node 1 of the stage before has no child"));
  CHECK_THAT(error_after([](Problem& p) { p.stages[1].parent = {}; }),
             StartsWith("stages[1].parent: is missing"));
}

TEST_CASE("a bad option is refused with its name") {
  const auto error_with = [](const Options& options) {
    return input_error_of([&] { stqp::bound(tiny_tree(2), options); });
  };
  CHECK_THAT(error_with({.gap = NAN}), StartsWith("gap: must be at least 0"));
  CHECK_THAT(error_with({.time_limit = -1}), StartsWith("time_limit: must be at least 0"));
  CHECK_THAT(error_with({.method = "dnn-ful"}),
             StartsWith(R"(method: unknown method "dnn-ful"; did you mean "dnn-full"?)"));
  CHECK_THAT(error_with({.method = "dnn-search"}), StartsWith("method: dnn-search branches"));
}

TEST_CASE("missing probabilities split each parent's evenly") {
  stqp::Problem stated = stqp::read(source_file("examples/three-stage.json"));
  stqp::Problem implied = stated;
  stated.stages[1].probabilities = {0.3, 0.3, 0.4};
  implied.stages[1].probabilities = {};
  CHECK(stqp::solve(implied).objective == Approx(optimum_by_enumeration(stated)).epsilon(1e-4));
}

}  // namespace
}  // namespace quadbound::test
