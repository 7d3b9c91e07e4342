#pragma once

// What every simulated call of the runtime and the libraries goes through.

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <cuda_runtime.h>

#include "cuda/harness/harness.hpp"

namespace harness {

/// Streams, graphs, handles and descriptors. Each belongs to the device that was current.
struct Object {
  Object();
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object();

  int device;
};

using Work = std::function<void()>;

Record& open_record();
int current_device();

/// These end the call. A violation is recorded.
void require(bool holds, const std::string& what);
[[noreturn]] void fail_with(cudaError_t error);

/// It must be alive, and of the current device.
void require_usable(const Object* object);
void require_on_device(const void* first, std::size_t bytes, const std::string& name);
/// For what a stream capture forbids.
void require_no_capture(const std::string& call);

/// Runs the work now, or records it if the stream is being captured.
void submit(cudaStream_t stream, const Work& work);

/// Runs `body` under the harness's lock, unless this call is to fail.
cudaError_t call(const Work& body);
cudaError_t release_call(const Work& body);

template <class Handle>
cudaError_t destroy(Handle* handle) {
  return release_call([&] {
    require_usable(handle);
    delete handle;
  });
}

/// A library's handle.
struct Library : Object {
  Library();

  cudaStream_t stream = nullptr;  // the default stream is never right here

  static cudaError_t set_stream(Library* handle, cudaStream_t stream);
};

}  // namespace harness

struct CUstream_st : harness::Object {
  std::optional<std::vector<harness::Work>> recording;
};
