#pragma once

#include <deque>

#include "cuda/device_tree.hpp"
#include "cuda/dnn_data.hpp"

namespace quadbound::cuda {

/// These are one stage's blocks of W, now and an iteration earlier, and its sums.
struct StageBlocks {
  Index count;
  RowArray now;
  RowArray last;
  RowArray sums;
};

/// It joins the leaves of each member of a batch. Each stage has launches of its own, with a thread
/// for each entry or a team for each node, so that a deep tree fills the device too.
class Consensus {
 public:
  /// `layout` has the host's pointers.
  Consensus(Context& context, const DeviceTree& tree, const kernels::SharedLayout& layout,
            const DnnData& data, Index members);

  /// These follow a pass over the items, and only launch.
  void agree() const;
  void prove_bounds(double cost_size) const;
  /// It makes each member's row of `proposals` its root's block.
  void replace_roots() const;

  DeviceArray<double> proposals;
  DeviceArray<double> totals;
  DeviceArray<kernels::DnnReport> reports;

 private:
  struct Stage {
    Index count;
    Index entries;
    Index offset;         // This is where its blocks begin.
    Index totals_offset;  // This is the same where each has its tallies before it.
  };

  [[nodiscard]] RowArray sums_of(Index d, DnnPass pass) const;
  [[nodiscard]] StageBlocks blocks_of(Index d, DnnPass pass) const;
  void add_up_children(Index d, DnnPass pass) const;

  const Context& context_;
  const DeviceTree& tree_;
  DnnData data_;
  Index members_;
  std::vector<Stage> stages_;
  std::deque<SiblingSums> adders_;  // Each stage has one for its children.
  Index sums_size_;
  DeviceArray<double> sums_;
  DeviceArray<double> last_blocks_;
};

}  // namespace quadbound::cuda
