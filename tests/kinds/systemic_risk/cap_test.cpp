#include "kinds/systemic_risk/cap.hpp"

#include <catch2/catch.hpp>

#include "core/random.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("the range over a cap holds every point of it, and little more") {
  const worst_case::Ball ball(GENERATE(1.0, 1.5, 2.0, 6.0, infinity));
  Random random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const Vector normal{random.normal(), random.normal(), 0};
    const Vector affine{random.normal(), random.normal(), random.normal()};
    const double level = random.between(-0.9, 0.9) * ball.support(systemic_risk::slope_of(normal));
    systemic_risk::Cap::Range seen{infinity, -infinity};
    for (int step = 0; step < 4000; ++step) {
      Vector u{std::cos(step * 0.001571), std::sin(step * 0.001571)};
      const double length = ball.length(u);
      for (double& entry : u) entry /= length;
      if (systemic_risk::value_at(normal, u) < level) continue;
      const double value = systemic_risk::value_at(affine, u);
      seen = {std::min(seen.least, value), std::max(seen.most, value)};
    }
    const systemic_risk::Cap::Range range = systemic_risk::Cap(ball, normal, level).range(affine);
    CAPTURE(ball.norm(), trial);
    CHECK((range.least <= seen.least && range.least >= seen.least - 0.03));
    CHECK((range.most >= seen.most && range.most <= seen.most + 0.03));
  }
}

}  // namespace
}  // namespace quadbound::test
