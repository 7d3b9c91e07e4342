#pragma once

#include <functional>

#include "cuda/context.hpp"

namespace quadbound::cuda {

/// A sequence of launches, recorded once and replayed at the cost of one.
class Graph {
 public:
  /// `launches` may only launch on the context's stream: no allocation, copy or wait.
  Graph(const Context& context, const std::function<void()>& launches) : stream_(context.stream()) {
    Owned<cudaGraph_t, cudaGraphDestroy> recording;
    QUADBOUND_CUDA(cudaStreamBeginCapture, stream_, cudaStreamCaptureModeThreadLocal);
    try {
      launches();
    } catch (...) {
      static_cast<void>(cudaStreamEndCapture(stream_, recording.slot()));
      throw;
    }
    QUADBOUND_CUDA(cudaStreamEndCapture, stream_, recording.slot());
    QUADBOUND_CUDA(cudaGraphInstantiate, executable_.slot(), recording.get(), 0);
  }

  void launch() const { QUADBOUND_CUDA(cudaGraphLaunch, executable_.get(), stream_); }

 private:
  cudaStream_t stream_;
  Owned<cudaGraphExec_t, cudaGraphExecDestroy> executable_;
};

}  // namespace quadbound::cuda
