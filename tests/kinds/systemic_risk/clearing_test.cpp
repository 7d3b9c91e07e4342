#include "kinds/systemic_risk/clearing.hpp"

#include <catch2/catch.hpp>

#include "core/random.hpp"

namespace quadbound::test {
namespace {

/// Each bank owes its next `creditors`, and outsiders `leak` times as much.
systemic_risk::Network circle_of_debts(Index banks, Index creditors, double leak) {
  Random random(1);
  systemic_risk::Network network{
      .owed = Vector(banks), .passed = Matrix(banks, banks), .deficits = Matrix(banks, 1)};
  for (Index i = 0; i < banks; ++i) {
    for (Index k = 1; k <= creditors; ++k) {
      const double debt = network.passed[(i + k) % banks][i] = random.between(0.5, 1);
      network.owed[i] += (1 + leak) * debt;
    }
  }
  return network;
}

TEST_CASE("a large network clears exactly, however far its losses spread") {
  constexpr Index banks = 640;
  const Index creditors = GENERATE(1, 20, 639);
  const systemic_risk::Network network = circle_of_debts(banks, creditors, 0.02);
  Random random(2);
  Vector shortfalls(banks);
  for (double& shortfall : shortfalls) shortfall = random.between(0.1, 0.2);
  Vector deficits(banks);
  for (Index i = 0; i < banks; ++i)
    deficits[i] = network.owed[i] * shortfalls[i] - dot(network.passed[i], shortfalls);

  const auto clearing = clear(network, deficits, Deadline()).value_or(systemic_risk::Clearing());
  REQUIRE(std::ssize(clearing.defaults) == banks);
  add_multiple(shortfalls, -1, clearing.shortfalls);
  CHECK(largest_size(shortfalls) < 1e-12);

  // With no outsider to bear them, losses go round without end.
  CHECK_FALSE(clear(circle_of_debts(banks, creditors, 0), Vector(banks, 0.01), Deadline()));
}

}  // namespace
}  // namespace quadbound::test
