#pragma once

#include <map>
#include <mutex>
#include <utility>

#include "cuda/status.hpp"

namespace quadbound::cuda {

/// It borrows a library's handle from a pool of the process, and gives it back.
///
/// Handles are never destroyed: cublasDestroy waits for the whole device, and so would break the
/// capture of a graph on any other thread. Each belongs to one CUDA context, and the pool tells
/// contexts apart by the number of their default stream, which a reset of the device changes.
template <class Handle>
class LibraryHandle {
 public:
  LibraryHandle() = default;
  LibraryHandle(const LibraryHandle&) = delete;
  LibraryHandle& operator=(const LibraryHandle&) = delete;
  ~LibraryHandle() {
    if (entry_.empty() || entry_.mapped() == nullptr) return;
    const std::lock_guard lock(pool().mutex);
    pool().idle.insert(std::move(entry_));
  }

  /// `create(Handle*)` makes a handle if none is idle, and `bind(Handle)` gives it its stream.
  template <class Create, class Bind>
  Handle get(cudaStream_t stream, const Create& create, const Bind& bind) {
    if (entry_.empty()) take();
    if (entry_.mapped() == nullptr) create(&entry_.mapped());
    if (bound_to_ != stream) bind(entry_.mapped());
    bound_to_ = stream;
    return entry_.mapped();
  }

 private:
  using Idle = std::multimap<unsigned long long, Handle>;
  struct Pool {
    std::mutex mutex;
    Idle idle;
  };
  static Pool& pool() {
    static Pool of_process;
    return of_process;
  }

  void take() {
    unsigned long long context = 0;
    QUADBOUND_CUDA(cudaStreamGetId, cudaStreamLegacy, &context);
    const std::lock_guard lock(pool().mutex);
    Idle& idle = pool().idle;
    entry_ =
        idle.extract(idle.contains(context) ? idle.find(context) : idle.emplace(context, nullptr));
  }

  typename Idle::node_type entry_;
  cudaStream_t bound_to_ = nullptr;
};

}  // namespace quadbound::cuda
