#include "engine/search/integer_branching.hpp"

#include <catch2/catch.hpp>

namespace quadbound::test {
namespace {

TEST_CASE("an integer's children cover its range, and neither is empty") {
  const auto [value, last] =
      GENERATE(table<double, double>({{2.25, 2}, {0, 0}, {5, 4}, {3 - 1e-12, 3}, {-7, 0}}));
  const auto [down, up] = search::split_integer(1, {0, 5}, value);
  CHECK((down.range.lower == 0 && down.range.upper == last));
  CHECK((up.range.lower == last + 1 && up.range.upper == 5));
  CHECK(down.step.distance == (value == 2.25 ? 0.25 : 0));
  CHECK(up.step.distance == (value == 2.25 ? 0.75 : 0));
}

TEST_CASE("reduced-cost fixing keeps every value that the room allows") {
  CHECK(search::within_reduced_cost({0, 9}, 0.1, 0.3).upper == 3);
  CHECK(search::within_reduced_cost({0, 9}, -2, 5).lower == 7);
  CHECK(search::within_reduced_cost({0, 9}, 0, 0).width() == 9);
  CHECK(search::within_reduced_cost({0, 9}, 1, infinity).width() == 9);
}

TEST_CASE("pseudo-costs choose the most fractional variable until they know a better one") {
  const std::vector<Index> integers{0, 1, 2};
  const Vector x{0.5, 0.2, 1};
  search::PseudoCosts costs(3);
  CHECK(costs.choose(integers, x) == 0);
  CHECK(costs.choose(integers, Vector{0, 1, 1}) == -1);
  for (const bool is_up : {false, true, false, true}) {
    CHECK_FALSE(costs.is_reliable(1));
    costs.record({0, is_up, 0.5}, 1);
    costs.record({1, is_up, 0.5}, 10);
  }
  CHECK(costs.is_reliable(1));
  CHECK(costs.choose(integers, x) == 1);

  const auto layout =
      GENERATE(&search::PseudoCosts::transfer, &search::PseudoCosts::transfer_as_two_lists);
  Archive written;
  (costs.*layout)(written);
  const std::string bytes = std::move(written).finish_writing();
  Archive read(bytes);
  search::PseudoCosts restored(3);
  (restored.*layout)(read);
  CHECK(restored.score(1, 0.2) == costs.score(1, 0.2));
}

}  // namespace
}  // namespace quadbound::test
