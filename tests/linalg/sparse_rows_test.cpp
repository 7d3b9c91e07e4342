#include <map>

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::test {
namespace {

// Whole numbers, so that no order of summation rounds.
TEST_CASE("sparse rows sum their repeats and multiply alike, however dense they are") {
  Random random(1, 0);
  std::vector<double> x(200);
  for (double& entry : x) entry = static_cast<double>(random.below(2001) - 1000);
  SparseRows matrix;
  for (Index row = 0; row < 500; ++row) {
    const Index first = random.below(100);
    const Index width = 1 + random.below(100);
    std::map<Index, double> sums;
    double product = 0;
    for (Index count = random.below(5 * width); count > 0; --count) {
      const Index j = first + random.below(width);
      const auto amount = static_cast<double>(random.below(7) - 3);
      matrix.add(j, amount);
      sums[j] += amount;
      product += amount * x[j];
    }
    matrix.end_row();

    std::vector<std::pair<Index, double>> kept;
    matrix.for_each_in_row(row, [&](Index j, double value) { kept.emplace_back(j, value); });
    CAPTURE(row);
    REQUIRE(kept == decltype(kept)(sums.begin(), sums.end()));
    REQUIRE(matrix.dot(row, x) == product);
  }
}

}  // namespace
}  // namespace quadbound::test
