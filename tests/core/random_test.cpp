#include "core/random.hpp"

#include <catch2/catch.hpp>

namespace quadbound::test {
namespace {

TEST_CASE("normal numbers have the moments of the normal distribution") {
  constexpr int count = 200'000;
  Random random(1);
  double mean = 0;
  double variance = 0;
  double kurtosis = 0;
  for (int k = 0; k < count; ++k) {
    const double value = random.normal();
    mean += value / count;
    variance += value * value / count;
    kurtosis += value * value * value * value / count;
  }
  CHECK(mean == Approx(0).margin(0.01));
  CHECK(variance == Approx(1).margin(0.015));
  CHECK(kurtosis == Approx(3).margin(0.1));
}

TEST_CASE("seeds and streams do not overlap") {
  CHECK(Random(1, 2).uniform() == Random(1, 2).uniform());
  CHECK(Random(1, 2).uniform() != Random(2, 1).uniform());
  CHECK(Random(1, 2).uniform() != Random(1, 3).uniform());
}

}  // namespace
}  // namespace quadbound::test
