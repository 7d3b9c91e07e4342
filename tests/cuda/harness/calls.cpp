#include "cuda/harness/calls.hpp"

#include <mutex>
#include <set>
#include <stdexcept>
#include <utility>

#include "cuda/harness/memory.hpp"

namespace harness {
namespace {

struct Failure {
  cudaError_t error;
};

std::mutex lock;
Settings chosen_settings;
Record the_record;
std::set<const Object*> objects;
std::vector<std::unique_ptr<const Library>> libraries;
unsigned long long resets = 0;
bool has_crashed = false;
thread_local int device_of_thread = 0;
thread_local cudaError_t last_error = cudaSuccess;
thread_local std::string last_violation;
thread_local cudaStream_t captured_stream = nullptr;

cudaError_t run_locked(const Work& body) {
  const std::lock_guard guard(lock);
  try {
    body();
    return cudaSuccess;
  } catch (const Failure& failure) {
    return last_error = failure.error;
  }
}

}  // namespace

void reset(const Settings& settings) {
  if (live_objects() > 0) throw std::logic_error("the last test left something on the GPU");
  libraries.clear();
  ++resets;
  chosen_settings = settings;
  the_record = {};
  has_crashed = false;
  device_of_thread = 0;
  last_error = cudaSuccess;
  captured_stream = nullptr;
}

Settings& settings() {
  return chosen_settings;
}
Record record() {
  return the_record;
}
Record& open_record() {
  return the_record;
}
int current_device() {
  return device_of_thread;
}
std::int64_t live_objects() {
  return std::ssize(objects) - std::ssize(libraries) + live_allocations();
}

Object::Object() : device(device_of_thread) {
  objects.insert(this);
}
Object::~Object() {
  objects.erase(this);
}

void fail_with(cudaError_t error) {
  throw Failure{error};
}

void require(bool holds, const std::string& what) {
  if (holds) return;
  the_record.violations.push_back(last_violation = what);
  fail_with(cudaErrorInvalidValue);
}

void require_usable(const Object* object) {
  require(objects.contains(object), "a handle is null or was destroyed");
  require(object->device == device_of_thread,
          "a handle belongs to another device than the current one");
}

void require_on_device(const void* first, std::size_t bytes, const std::string& name) {
  require(is_on_device(first, bytes, device_of_thread),
          name + " is not inside an allocation of the device");
}

void require_no_capture(const std::string& call) {
  require(captured_stream == nullptr, call + " during a stream capture");
}

void submit(cudaStream_t stream, const Work& work) {
  require_usable(stream);
  if (stream->recording) return stream->recording->push_back(work);
  ++the_record.work_by_stream[stream];
  const DeviceAccess access;
  work();
  require(DeviceAccess::are_guards_intact(), "a write went beyond an allocation");
}

cudaError_t call(const Work& body) {
  return run_locked([&] {
    if (!chosen_settings.has_driver) fail_with(cudaErrorInsufficientDriver);
    const bool is_chosen = the_record.calls++ == chosen_settings.failing_call;
    has_crashed = has_crashed || (is_chosen && chosen_settings.failure_is_sticky);
    if (is_chosen || has_crashed)
      fail_with(has_crashed ? cudaErrorLaunchFailure : cudaErrorUnknown);
    body();
  });
}

cudaError_t release_call(const Work& body) {
  return run_locked(body);
}

Library::Library() {
  libraries.emplace_back(this);
  ++the_record.library_handles;
}

cudaError_t Library::set_stream(Library* handle, cudaStream_t stream) {
  return call([&] {
    require_usable(handle);
    require_usable(stream);
    handle->stream = stream;
  });
}

}  // namespace harness

using namespace harness;

struct CUgraph_st : Object {
  std::vector<Work> nodes;
};
struct CUgraphExec_st : CUgraph_st {};

cudaError_t cudaGetLastError() {
  return std::exchange(last_error, cudaSuccess);
}

const char* cudaGetErrorString(cudaError_t error) {
  if (error == cudaErrorInvalidValue) return last_violation.c_str();
  return error == cudaErrorInsufficientDriver ? "the driver is too old" : "a simulated failure";
}

cudaError_t cudaSetDevice(int device) {
  return call([&] {
    require(device >= 0 && device < settings().devices, "there is no such device");
    device_of_thread = device;
  });
}

cudaError_t cudaStreamGetId(cudaStream_t stream, unsigned long long* number) {
  return call([&] {
    require(stream == cudaStreamLegacy, "only the default stream's number is simulated");
    *number = resets << 8U | static_cast<unsigned>(device_of_thread);
  });
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode /*only*/) {
  return call([&] {
    require_usable(stream);
    require_no_capture("cudaStreamBeginCapture");
    stream->recording.emplace();
    captured_stream = stream;
  });
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph) {
  // The capture ends even if the call fails.
  const bool was_captured = std::exchange(captured_stream, nullptr) == stream;
  auto recording = std::exchange(stream->recording, std::nullopt);
  return call([&] {
    require(was_captured, "the stream is not being captured");
    *graph = new CUgraph_st;
    (*graph)->nodes = std::move(*recording);
  });
}

cudaError_t cudaGraphInstantiate(cudaGraphExec_t* executable, cudaGraph_t graph,
                                 unsigned long long /*flags*/) {
  return call([&] {
    require_usable(graph);
    *executable = new CUgraphExec_st;
    (*executable)->nodes = graph->nodes;
  });
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream) {
  return call([&] {
    require_usable(executable);
    ++the_record.graph_launches;
    for (const Work& node : executable->nodes) submit(stream, node);
  });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  return destroy(graph);
}
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable) {
  return destroy(executable);
}
