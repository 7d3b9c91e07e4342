#include "core/deadline.hpp"

#include <catch2/catch.hpp>

#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("a poll ends work only after the deadline and its grace, and while it is enforced") {
  const std::stop_source source;
  Deadline deadline(std::nullopt, source.get_token());
  deadline.enforce(1e6);
  CHECK_NOTHROW(deadline.poll());
  source.request_stop();
  CHECK_NOTHROW(deadline.poll());
  CHECK_FALSE(deadline.reason());

  Deadline strict(std::nullopt, source.get_token());
  CHECK_NOTHROW(strict.poll());
  strict.enforce(0);
  CHECK_THROWS_AS(parallel_for(2, 8, [&](Index) { strict.poll(); }), Overdue);
  CHECK(strict.reason() == Status::interrupted);
  strict.stop_enforcing();
  CHECK_NOTHROW(strict.poll());
}

TEST_CASE("a poll refuses an allocation that passes the memory limit") {
  Deadline deadline;
  deadline.enforce(0);
  CHECK_NOTHROW(deadline.poll(1e12));
  deadline.limit_memory(100 * mebibyte);
  CHECK_NOTHROW(deadline.poll(90 * mebibyte));
  CHECK_THROWS_AS(deadline.poll(160 * mebibyte), std::bad_alloc);
}

}  // namespace
}  // namespace quadbound::test
