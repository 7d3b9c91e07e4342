#pragma once

#include "backend/tree_worker.hpp"
#include "cuda/device_tree.hpp"

namespace quadbound::cuda {

/// It runs kernels::ScenarioSearch with one thread for a leaf and a query. The threads of a warp
/// take the same leaf for neighbouring queries, and so mostly the same branches.
class LeafSearch {
 public:
  LeafSearch(Context& context, const DeviceTree& tree);

  bool sum_slopes(const SlopeQueries& queries, std::span<SlopeRange> sums,
                  const Deadline& deadline);
  /// `paths` has one for each parent of leaves. Both arrays are the GPU's.
  void write_responses(const double* paths, double budget, const Deadline& deadline,
                       double* shares);

 private:
  /// It makes memory for as many threads as there are items, if they fit, and returns their number.
  Index make_slots(Index items);
  [[nodiscard]] Index leaves_per_launch() const;

  Context& context_;
  const DeviceTree& tree_;
  kernels::SearchSizes sizes_;
  Index most_children_ = 0;
  // These only grow, so that most batches allocate nothing.
  Index slots_ = 0;
  DeviceArray<double> numbers_;
  DeviceArray<std::int32_t> indices_;
  DeviceArray<Index> parents_;
  DeviceArray<double> paths_;
  DeviceArray<SlopeRange> sums_;
};

}  // namespace quadbound::cuda
