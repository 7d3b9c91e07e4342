#pragma once

#include "core/deadline.hpp"
#include "core/numbers.hpp"
#include "core/parallel.hpp"

namespace quadbound {

/// What linear algebra on the host may use.
struct Host {
  int threads;
  const Deadline& deadline;

  /// It runs `task(begin, end)` on strips that depend on the sizes alone, and polls between them.
  /// Those from both ends alternate, which shares a triangle's work evenly.
  template <class Task>
  void for_each_strip(Index count, Index width, const Task& task) const {
    if (count <= width) return task(Index{0}, count);
    const Index strips = divide_up(count, width);
    parallel_for(threads, strips, [&](Index turn) {
      const Index begin = width * (turn % 2 == 0 ? turn / 2 : strips - 1 - turn / 2);
      deadline.poll();
      task(begin, std::min(count, begin + width));
    });
  }
};

}  // namespace quadbound
