// The CUDA back end, and the one symbol by which the library finds it.

#include <algorithm>

#include "backend/gpu_module.hpp"
#include "cuda/conic_batch.hpp"
#include "cuda/descent.hpp"
#include "cuda/dnn_batch.hpp"
#include "cuda/row_scanner.hpp"

namespace quadbound::cuda {
namespace {

class CudaBackend final : public Backend {
 public:
  explicit CudaBackend(const GpuSettings& settings)
      : context_(settings.device, settings.memory_limit), host_loop_(settings.host_loop) {}

  [[nodiscard]] std::string name() const override { return "cuda"; }

  std::unique_ptr<Descent> descent_on(TreeView tree) override {
    return make_descent(context_, tree);
  }

  [[nodiscard]] double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                 Index members) const override {
    return dnn_batch_bytes(context_, shape, tree, members);
  }

  [[nodiscard]] Index dnn_batch_size(const kernels::DnnShape& shape, TreeView tree) const override {
    constexpr Index items_per_multiprocessor = 128;
    const Index busy =
        divide_up(items_per_multiprocessor * context_.multiprocessors(), tree.back().count);
    // Half, because branching rows make later nodes larger.
    const double fitting = context_.spare_bytes() / 2 / dnn_bytes(shape, tree, 1);
    return std::max<Index>(
        1, static_cast<Index>(std::min(fitting, static_cast<double>(std::min<Index>(busy, 1024)))));
  }

  /// An assumption, not a measurement: a multiprocessor is taken to match half a CPU core.
  [[nodiscard]] double speed() const override {
    return static_cast<double>(context_.multiprocessors()) / 2;
  }

  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override {
    return load_dnn_batch(context_, problems, host_loop_, deadline);
  }

  [[nodiscard]] Index conic_batch_size() const override { return 4 * context_.multiprocessors(); }
  std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                         const Deadline& deadline) override {
    return load_conic_batch(context_, problems, host_loop_, deadline);
  }

  std::unique_ptr<RowScanner> scanner_of(const RowSystem& system) override {
    return make_row_scanner(context_, system);
  }

 private:
  Context context_;
  HostLoop host_loop_;
};

std::vector<Gpu> list_gpus() {
  int count = 0;
  QUADBOUND_CUDA(cudaGetDeviceCount, &count);
  std::vector<Gpu> gpus;
  for (int device = 0; device < count; ++device) {
    cudaDeviceProp properties{};
    QUADBOUND_CUDA(cudaGetDeviceProperties, &properties, device);
    gpus.push_back({properties.name, 10 * properties.major + properties.minor,
                    properties.multiProcessorCount,
                    static_cast<double>(properties.totalGlobalMem)});
  }
  return gpus;
}

std::unique_ptr<Backend> open(const GpuSettings& settings) {
  return std::make_unique<CudaBackend>(settings);
}

}  // namespace
}  // namespace quadbound::cuda

extern "C" [[gnu::visibility("default")]] const quadbound::GpuModule quadbound_cuda_module{
    quadbound::gpu_module_version, quadbound::cuda::list_gpus, quadbound::cuda::open};
