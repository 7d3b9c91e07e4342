#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound {

/// It resolves `Options::threads`. By default, the ranks of a host share its cores.
int resolve_threads(int requested, int ranks_on_host = 1);

/// It runs `task(i)` for i < count and rethrows the first exception. Nested calls run serially.
void parallel_for(int threads, Index count, const std::function<void(Index)>& task);

/// It runs `task(begin, end)` over consecutive ranges of at most `chunk` items.
template <class Task>
void for_each_chunk(int threads, Index count, Index chunk, const Task& task) {
  parallel_for(threads, divide_up(count, chunk),
               [&](Index i) { task(i * chunk, std::min(count, (i + 1) * chunk)); });
}

/// These are the results of `task(begin, end)`, in order. The chunks do not depend on the number of
/// threads, so neither does the rounding of anything folded from them.
template <class Task>
auto map_chunks(int threads, Index count, Index chunk, const Task& task) {
  std::vector<decltype(task(Index{}, Index{}))> results(divide_up(count, chunk));
  for_each_chunk(threads, count, chunk,
                 [&](Index begin, Index end) { results[begin / chunk] = task(begin, end); });
  return results;
}

/// How many items of `operations` each make a chunk that repays handing it to a thread.
inline Index chunk_for(Index operations) {
  return std::max<Index>(1, 100'000 / std::max<Index>(operations, 1));
}

}  // namespace quadbound
