#include "engine/search/search.hpp"

#include <cmath>

#include <catch2/catch.hpp>

namespace quadbound::test {
namespace {

struct Interval {
  double low = 0;
  double high = 1;
};

/// Minimises 1 + |x - 0.3| on [0, 1], from its slope of at most 1.
struct Bisection final : search::Brancher<Interval> {
  enum class Fault { none, nan_bounds, gives_up };

  Bisection(proof::Bracket& found, Fault chosen) : bracket(found), fault(chosen) {}

  [[nodiscard]] Index batch_size() const override { return 2; }
  [[nodiscard]] double bytes(const Interval& /*node*/) const override { return 100; }
  [[nodiscard]] std::string name() const override { return "bisection"; }
  void transfer(Archive& archive, Interval& node) const override { archive(node); }

  search::Expansion<Interval> expand(std::vector<search::Region<Interval>> batch,
                                     const search::Pause& pause) override {
    search::Expansion<Interval> expansion;
    expansion.work = 1;
    pause(batch.front().bound, expansion.work);
    for (const auto& [inherited, interval] : batch) {
      const double middle = (interval.low + interval.high) / 2;
      const double value = 1 + std::abs(middle - 0.3);
      const double bound = fault == Fault::nan_bounds ? NAN : value - (middle - interval.low);
      bracket.offer_value(value);
      if (fault == Fault::gives_up && interval.high - interval.low < 0.2) {
        expansion.settle(inherited, bound);
        continue;
      }
      expansion.add(inherited, bound, {interval.low, middle});
      expansion.add(inherited, bound, {middle, interval.high});
    }
    return expansion;
  }

  proof::Bracket& bracket;
  Fault fault;
};

Summary bisect(const Options& options, const std::vector<Bisection::Fault>& faults,
               double memory = 1e9) {
  const Deadline deadline(options.time_limit, options.stop);
  proof::Bracket bracket(options, {}, deadline);
  std::vector<std::unique_ptr<search::Search>> searches;
  searches.reserve(faults.size());
  for (const Bisection::Fault fault : faults) {
    searches.push_back(std::make_unique<search::BestFirstSearch<Interval>>(
        std::make_unique<Bisection>(bracket, fault), Interval{}, bracket, memory));
  }
  search::run(searches, bracket, options, deadline);
  Summary summary;
  bracket.conclude(Evaluation{bracket.value(), 0}, summary);
  return summary;
}

using enum Bisection::Fault;

TEST_CASE("the search closes the gap and keeps the bounds of what it pruned") {
  const Summary summary = bisect({}, {none});
  CHECK(summary.status == Status::optimal);
  CHECK(summary.bound <= 1 + 1e-15);
  CHECK(summary.objective > 1);
  CHECK(summary.gap <= 1e-4);
}

TEST_CASE("an empty queue with an open gap is not optimal") {
  const Summary summary = bisect({}, {gives_up});
  CHECK(summary.status == Status::feasible);
  CHECK(summary.bound == Approx(0.95));
}

TEST_CASE("a bound that is not a number prunes nothing") {
  const Summary summary = bisect({.node_limit = 50}, {nan_bounds});
  CHECK(summary.status == Status::feasible);
  CHECK(summary.nodes >= 50);
  CHECK_FALSE(summary.bound);
}

TEST_CASE("a search that gets nowhere does not hold up another") {
  const Summary alone = bisect({}, {none});
  const Summary together = bisect({.node_limit = 1000}, {nan_bounds, none});
  CHECK(together.status == Status::optimal);
  CHECK(together.nodes < 2 * alone.nodes);
}

TEST_CASE("a full queue ends the search with a valid bound") {
  const Summary summary = bisect({}, {none}, 200);
  CHECK(summary.status == Status::memory_limit);
  CHECK(summary.bound <= 1);
}

}  // namespace
}  // namespace quadbound::test
