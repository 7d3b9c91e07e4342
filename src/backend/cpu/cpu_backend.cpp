#include "backend/cpu/cpu_backend.hpp"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "backend/cpu/batches.hpp"

namespace quadbound::cpu {

constexpr Index most_packed_members = 16;  // More would search nodes that are not needed.

std::vector<const LaneKernels*> available_kernels() {
  std::vector<const LaneKernels*> available;
#ifdef QUADBOUND_X86_KERNELS
  // These also ask whether the operating system saves the registers.
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("fma"))
    available.push_back(&avx512_kernels);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    available.push_back(&avx2_kernels);
#endif
  available.push_back(&portable_kernels);
  return available;
}

const LaneKernels& kernels_named(std::string_view simd) {
  const char* const preferred = std::getenv("QUADBOUND_SIMD");
  if (simd == "auto" && preferred != nullptr && *preferred != '\0') simd = preferred;
  for (const LaneKernels* kernels : available_kernels()) {
    if (simd == "auto" || simd == kernels->name) return *kernels;
  }
  throw ResourceError(fmt::format("simd: this processor or build does not have {}", simd));
}

CpuBackend::CpuBackend(int threads, std::string_view simd)
    : threads_(threads), kernels_(&kernels_named(simd)) {}

std::unique_ptr<Descent> CpuBackend::descent_on(TreeView tree) {
  return make_descent(tree, *kernels_, threads_);
}

const DnnKernels& CpuBackend::dnn_kernels(Index order, Index items) const {
  // Jacobi wins until its matrices leave the cache, and for longer the more lanes it fills.
  const Index filled = std::min<Index>(items, kernels_->dnn.lanes);
  return order <= 32 + 8 * filled ? kernels_->dnn : large_order_kernels;
}

double CpuBackend::dnn_bytes(const kernels::DnnShape& shape, TreeView tree, Index members) const {
  const int lanes = dnn_kernels(shape.order, members * tree.back().count).lanes;
  return dnn_batch_bytes(shape, tree, members, lanes);
}

Index CpuBackend::dnn_batch_size(const kernels::DnnShape& shape, TreeView tree) const {
  const Index items = 8 * Index{dnn_kernels(shape.order, max_lanes).lanes};
  return std::clamp<Index>(divide_up(items, tree.back().count), 1, most_packed_members);
}

std::unique_ptr<LocalDnnBatch> CpuBackend::load(const DnnProblems& problems,
                                                const Deadline& deadline) {
  const Index items = std::ssize(problems.penalties) * problems.tree.back().count;
  const DnnKernels& kernels = dnn_kernels(problems.shape.order, items);
  return load_dnn_batch(problems, kernels, threads_, deadline);
}

std::unique_ptr<ConicBatch> CpuBackend::load_conic(const ConicProblems& problems,
                                                   const Deadline& deadline) {
  return load_conic_batch(problems, *kernels_, threads_, deadline);
}

std::unique_ptr<RowScanner> CpuBackend::scanner_of(const RowSystem& system) {
  return make_row_scanner(system, *kernels_, threads_);
}

}  // namespace quadbound::cpu
