#pragma once

#include <functional>

#include "cuda/context.hpp"

namespace quadbound::cuda {

/// A sequence of launches, recorded once and replayed at the cost of one.
class Graph {
 public:
  /// `launches` may only launch on the context's stream: no allocation, copy or wait.
  Graph(Context& context, const std::function<void()>& launches) : stream_(context.stream()) {
    Owned<cudaGraph_t, cudaGraphDestroy> recording;
    context.on_own_stream([&] {
      QUADBOUND_CUDA(cudaStreamBeginCapture, context.stream(), cudaStreamCaptureModeThreadLocal);
      try {
        launches();
      } catch (...) {
        static_cast<void>(cudaStreamEndCapture(context.stream(), recording.slot()));
        throw;
      }
      QUADBOUND_CUDA(cudaStreamEndCapture, context.stream(), recording.slot());
    });
    QUADBOUND_CUDA(cudaGraphInstantiate, executable_.slot(), recording.get(), 0);
  }

  void launch() const { QUADBOUND_CUDA(cudaGraphLaunch, executable_.get(), stream_); }

 private:
  cudaStream_t stream_;
  Owned<cudaGraphExec_t, cudaGraphExecDestroy> executable_;
};

}  // namespace quadbound::cuda
