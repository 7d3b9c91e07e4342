#include "backend/cpu/cpu_backend.hpp"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "backend/cpu/batches.hpp"
#include "backend/recourse_batch.hpp"
#include "backend/tree_worker.hpp"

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

std::unique_ptr<TreeWorker> CpuBackend::load_tree(TreeView tree) {
  return make_tree_worker(tree, *kernels_, threads_);
}

double CpuBackend::dnn_bytes(const kernels::DnnShape& shape, TreeView tree, Index members) const {
  const int lanes = dnn_kernels_for(*kernels_, shape.order, members * tree.back().count).lanes;
  return dnn_batch_bytes(shape, tree, members, lanes);
}

Index CpuBackend::dnn_batch_size(const kernels::DnnShape& shape, TreeView tree) const {
  const Index items = 8 * Index{dnn_kernels_for(*kernels_, shape.order, max_lanes).lanes};
  return std::clamp<Index>(divide_up(items, tree.back().count), 1, most_packed_members);
}

std::unique_ptr<ConicBatch> CpuBackend::load_conic(const ConicProblems& problems,
                                                   const Deadline& deadline) {
  return load_conic_batch(problems, *kernels_, threads_, deadline);
}

std::unique_ptr<HalpernBatch> CpuBackend::load_halpern(const HalpernProblems& problems,
                                                       const Deadline& deadline) {
  return load_halpern_batch(problems, *kernels_, threads_, deadline);
}

std::unique_ptr<RowScanner> CpuBackend::scanner_of(const RowSystem& system) {
  return make_row_scanner(system, *kernels_, threads_);
}

std::unique_ptr<RecourseBatch> CpuBackend::load_recourse(const RecourseProblems& problems) {
  return load_recourse_batch(problems, threads_);
}

}  // namespace quadbound::cpu
