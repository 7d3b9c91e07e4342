#pragma once

#include <future>
#include <system_error>
#include <thread>

#include "core/watch.hpp"

namespace quadbound {

/// For a call of another library, which cannot be paced. A long one gets a thread. If the watch
/// throws meanwhile, that thread is left to finish alone, and so `task` must own all its data.
template <class Task>
auto abandonable(double work, Task task) {
  Watch* const watch = work > 5e7 ? Watch::current() : nullptr;
  if (watch == nullptr) {
    pace(work);
    return task();
  }
  watch->look();
  const auto job = std::make_shared<std::packaged_task<decltype(task())()>>(std::move(task));
  auto result = job->get_future();
  try {
    std::thread([job] { (*job)(); }).detach();
  } catch (const std::system_error&) {
    (*job)();
  }
  while (result.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) watch->look();
  return result.get();
}

}  // namespace quadbound
