// The CUDA back end, and the one symbol by which the library finds it.

#include <algorithm>

#include "backend/gpu_module.hpp"
#include "backend/recourse_batch.hpp"
#include "backend/tree_worker.hpp"
#include "cuda/conic_batch.hpp"
#include "cuda/dnn_batch.hpp"
#include "cuda/halpern_batch.hpp"
#include "cuda/recourse_batch.hpp"
#include "cuda/row_scanner.hpp"
#include "cuda/tree_worker.hpp"

namespace quadbound::cuda {
namespace {

class CudaBackend final : public Backend {
 public:
  explicit CudaBackend(const GpuSettings& settings)
      : context_(settings.device, settings.memory_limit), host_loop_(settings.host_loop) {}

  [[nodiscard]] std::string name() const override { return "cuda"; }

  void begin_solve(std::span<const Loan> loans, bool keeps_memory) override {
    context_.begin_solve(loans, keeps_memory);
  }

  std::unique_ptr<TreeWorker> load_tree(TreeView tree) override {
    return make_tree_worker(context_, tree, host_loop_);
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

  [[nodiscard]] Index conic_batch_size() const override { return 4 * context_.multiprocessors(); }
  std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                         const Deadline& deadline) override {
    return load_conic_batch(context_, problems, host_loop_, deadline);
  }

  std::unique_ptr<HalpernBatch> load_halpern(const HalpernProblems& problems,
                                             const Deadline& deadline) override {
    return load_halpern_batch(context_, problems, deadline);
  }

  std::unique_ptr<RowScanner> scanner_of(const RowSystem& system) override {
    return make_row_scanner(context_, system);
  }

  std::unique_ptr<RecourseBatch> load_recourse(const RecourseProblems& problems) override {
    return load_recourse_batch(context_, problems);
  }

 private:
  /// The peak is the device's own. What our kernels reach of it is assumed, and not measured.
  [[nodiscard]] double speed_in(Precision precision) const override {
    constexpr double share_of_peak = 0.1;
    constexpr double core_flops =
        2e10;  // The DNN iteration reaches this in double, and twice it in single.
    return share_of_peak *
           (precision == Precision::fp32 ? context_.single_flops() / 2 : context_.double_flops()) /
           core_flops;
  }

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

int fetch(std::span<double> on_host, const double* on_device, void* stream) {
  cudaPointerAttributes place{};
  QUADBOUND_CUDA(cudaPointerGetAttributes, &place, on_device);
  if (place.type != cudaMemoryTypeDevice && place.type != cudaMemoryTypeManaged) return -1;
  QUADBOUND_CUDA(cudaSetDevice, place.device);
  auto* const callers = static_cast<cudaStream_t>(stream);
  QUADBOUND_CUDA(cudaMemcpyAsync, on_host.data(), on_device, on_host.size_bytes(),
                 cudaMemcpyDeviceToHost, callers);
  QUADBOUND_CUDA(cudaStreamSynchronize, callers);
  return place.device;
}

}  // namespace
}  // namespace quadbound::cuda

extern "C" [[gnu::visibility("default")]] const quadbound::GpuModule quadbound_cuda_module{
    quadbound::gpu_module_version, quadbound::cuda::list_gpus, quadbound::cuda::open,
    quadbound::cuda::fetch};
