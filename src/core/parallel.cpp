#include "core/parallel.hpp"

#include <atomic>
#include <exception>

#include <omp.h>
#include <unistd.h>

namespace quadbound {

int resolve_threads(int requested, int ranks_on_host) {
  if (requested <= 0 && ranks_on_host > 1) {
    const auto cores = static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
    return std::clamp(cores / ranks_on_host, 1, omp_get_max_threads());
  }
  // OpenMP ends the process when it cannot start a thread, so absurd requests are cut down.
  const int most = 4 * omp_get_num_procs();
  return std::min(requested > 0 ? requested : omp_get_max_threads(), most);
}

void parallel_for(int threads, Index count, const std::function<void(Index)>& task) {
  if (threads <= 1 || count <= 1 || omp_in_parallel() != 0) {
    for (Index i = 0; i < count; ++i) task(i);
    return;
  }
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
#pragma omp parallel for num_threads(threads) schedule(guided)
  for (Index i = 0; i < count; ++i) {
    if (failed) continue;
    try {
      task(i);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace quadbound
