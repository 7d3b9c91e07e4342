#include <future>

#include <catch2/catch.hpp>

#include "core/abandonable.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound::test {
namespace {

constexpr double long_work = 1e9;

TEST_CASE("the watch ends work only after the deadline and its grace, and while it is on duty") {
  const std::stop_source source;
  const Deadline deadline(std::nullopt, source.get_token());
  Watch watch(deadline, 0);
  CHECK_NOTHROW(pace(long_work));
  source.request_stop();
  CHECK_THROWS_AS(pace(long_work), Overdue);
  {
    const Watch patient(deadline, 1e6);
    CHECK_NOTHROW(pace(long_work));
  }
  std::atomic<int> ended = 0;
  parallel_for(2, 8, [&](Index) {
    try {
      pace(long_work);
    } catch (const Overdue& overdue) {
      ended += overdue.reason == Status::interrupted ? 1 : 0;
    }
  });
  CHECK(ended == 8);
  CHECK_NOTHROW(std::async(std::launch::async, [] { pace(long_work); }).get());
  watch.stand_down();
  CHECK_NOTHROW(pace(long_work));
}

TEST_CASE("a call that cannot be paced gives its value, or is left behind") {
  const std::stop_source source;
  const Deadline deadline(std::nullopt, source.get_token());
  const Watch watch(deadline, 0);
  CHECK(abandonable(long_work, [] { return 7; }) == 7);
  CHECK_THROWS_AS(abandonable(long_work, []() -> int { throw std::bad_alloc(); }), std::bad_alloc);

  std::promise<int> release;
  const auto stuck = [source, released = release.get_future().share()] {
    source.request_stop();
    return released.get();
  };
  CHECK_THROWS_AS(abandonable(long_work, stuck), Overdue);
  release.set_value(0);
}

TEST_CASE("the watch refuses an allocation that passes the memory limit") {
  const Deadline never;
  Watch watch(never);
  CHECK_NOTHROW(expect_memory(1e12));
  watch.limit_memory(100 * mebibyte);
  CHECK_NOTHROW(expect_memory(90 * mebibyte));
  CHECK_THROWS_AS(zeros(20'000'000), std::bad_alloc);
}

}  // namespace
}  // namespace quadbound::test
