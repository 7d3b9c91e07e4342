#include "linalg/sparse_ldl.hpp"

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "linalg/dense.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("a quasi-definite system is solved whether its factor is sparse or full") {
  const Index one_in = GENERATE(1, 3, 10, 100);
  constexpr Index order = 90;
  constexpr Index negative = 30;
  Random random(one_in, 0);
  std::vector<Position> positions;
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j <= i; ++j) {
      if (i == j || (j < order - negative && random.below(one_in) == 0))
        positions.push_back({i, j});
    }
  }
  const LdlPattern pattern(order, positions, no_deadline);
  SparseLdl ldl(pattern, no_deadline);
  CHECK_FALSE(ldl.factor(Vector(positions.size())));
  CHECK_FALSE(ldl.factor(Vector(positions.size(), NAN)));

  for (int use = 0; use < 2; ++use) {
    Vector values;
    Vector sides(order);  // of the solution 0, 1, 2, ...
    for (const auto& [i, j] : positions) {
      values.push_back(i != j ? random.normal() : i < order - negative ? 50 : -0.5);
      sides[i] += values.back() * static_cast<double>(j);
      if (i != j) sides[j] += values.back() * static_cast<double>(i);
    }
    REQUIRE(ldl.factor(values));
    CHECK(ldl.negative_pivots() == negative);
    ldl.solve(sides);
    for (Index i = 0; i < order; ++i) CHECK(sides[i] == Approx(i).margin(1e-9).epsilon(0));
  }
}

}  // namespace
}  // namespace quadbound::test
