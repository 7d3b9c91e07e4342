#include "core/parallel.hpp"

#include <catch2/catch.hpp>

namespace quadbound::test {
namespace {

TEST_CASE("chunks cover every item once, in order, on any number of threads") {
  const int threads = GENERATE(1, 2, 5);
  const auto ranges =
      map_chunks(threads, 10, 4, [](Index begin, Index end) { return std::pair(begin, end); });
  CHECK(ranges == std::vector<std::pair<Index, Index>>{{0, 4}, {4, 8}, {8, 10}});
}

TEST_CASE("an exception on a worker thread reaches the caller") {
  const auto task = [](Index i) {
    if (i == 77) throw std::bad_alloc();
  };
  CHECK_THROWS_AS(parallel_for(2, 100, task), std::bad_alloc);
}

}  // namespace
}  // namespace quadbound::test
