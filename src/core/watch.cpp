#include "core/watch.hpp"

#include <new>

#include "core/memory.hpp"

namespace quadbound {
namespace {

thread_local Watch* threads_watch = nullptr;
thread_local double work_since_look = 0;
std::atomic<bool> has_process_alone = false;
std::atomic<double> patience = 1;

/// Code, stacks and the allocator's leavings count as resident too.
constexpr double resident_slack = 16 * mebibyte;

}  // namespace

Watch::Watch(const Deadline& deadline, double grace)
    : deadline_(deadline), grace_(grace), outer_(share(this)) {}

Watch::~Watch() {
  share(outer_);
}

Watch* Watch::current() {
  return threads_watch != nullptr && threads_watch->is_on_duty_ ? threads_watch : nullptr;
}

Watch* Watch::share(Watch* watch) {
  return std::exchange(threads_watch, watch);
}

void Watch::trust_process_memory() {
  has_process_alone = true;
}

void Watch::set_patience(double factor) {
  patience = factor;
}

void Watch::limit_memory(double bytes) {
  memory_ = bytes + resident_slack;
  if (has_process_alone) memory_at_start_ = resident_memory();
}

void Watch::look(double bytes) {
  if (memory_at_start_ > 0) bytes += resident_memory() - memory_at_start_;
  if (bytes > memory_) throw std::bad_alloc();
  if (!deadline_.passed()) return;
  const double now = deadline_.seconds();
  if (end_of_grace_ == infinity) end_of_grace_ = now + grace_ * patience;
  if (now >= end_of_grace_) throw Overdue(deadline_.reason().value_or(Status::time_limit), now);
}

void pace(double work) {
  if ((work_since_look += work) < 5e6 * patience) return;
  work_since_look = 0;
  if (Watch* const watch = Watch::current()) watch->look();
}

void expect_memory(double bytes) {
  if (bytes < 4 * mebibyte) return;
  if (Watch* const watch = Watch::current()) watch->look(bytes);
}

}  // namespace quadbound
