// Solves planted problems of one kind, and prints each that is not finished, and then the counts.
// Usage: quadbound_planted KIND FIRST_SEED COUNT SECONDS

#include "support/planted.hpp"

#include <array>

#include <fmt/format.h>

int main(int count, char** arguments) {
  using namespace quadbound::test;
  if (count != 5) return 2;
  const int first = std::stoi(arguments[2]);
  std::array<int, 3> tally{};
  for (int seed = first; seed < first + std::stoi(arguments[3]); ++seed) {
    const auto [verdict, account] = judge(planted(arguments[1], seed), std::stod(arguments[4]));
    ++tally.at(static_cast<int>(verdict));
    if (verdict != Verdict::finished)
      fmt::print(stderr, "{} {}: {}\n", arguments[1], seed, account);
  }
  fmt::print("[{}]\n", fmt::join(tally, ", "));
}
