#pragma once

#include <string_view>
#include <vector>

#include "backend/backend.hpp"
#include "backend/cpu/lane_kernels.hpp"

namespace quadbound::cpu {

/// It returns the instruction sets that this build has and this processor runs, fastest first.
std::vector<const LaneKernels*> available_kernels();

/// It throws ResourceError if `simd` is neither "auto" nor available.
const LaneKernels& kernels_named(std::string_view simd);

class CpuBackend : public Backend {
 public:
  CpuBackend(int threads, std::string_view simd);

  [[nodiscard]] std::string name() const override { return "cpu"; }

  std::unique_ptr<TreeWorker> load_tree(TreeView tree) override;
  [[nodiscard]] double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                 Index members) const override;
  [[nodiscard]] Index dnn_batch_size(const kernels::DnnShape& shape, TreeView tree) const override;

  [[nodiscard]] Index conic_batch_size() const override { return Index{2} * max_lanes; }
  std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                         const Deadline& deadline) override;

  std::unique_ptr<HalpernBatch> load_halpern(const HalpernProblems& problems,
                                             const Deadline& deadline) override;
  std::unique_ptr<RowScanner> scanner_of(const RowSystem& system) override;
  std::unique_ptr<RecourseBatch> load_recourse(const RecourseProblems& problems) override;

 private:
  int threads_;
  const LaneKernels* kernels_;
};

}  // namespace quadbound::cpu
