#pragma once

#include "core/deadline.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"

namespace quadbound {

/// What dense linear algebra may use.
struct Host {
  AddProduct add_product;
  int threads;
  const Deadline& deadline;

  /// Runs `task(begin, end)` on the strips of a triangle, until the deadline passes. Long and short
  /// ones alternate, to share the work evenly.
  template <class Task>
  void for_each_strip(Index count, Index width, const Task& task) const {
    const Index strips = divide_up(count, width);
    parallel_for(threads, strips, [&](Index turn) {
      const Index begin = width * (turn % 2 == 0 ? turn / 2 : strips - 1 - turn / 2);
      if (!deadline.passed()) task(begin, std::min(count, begin + width));
    });
  }
};

}  // namespace quadbound
