#pragma once

#include <cstdint>

#include "backend/kernels/dnn_consensus.hpp"

namespace quadbound::cuda {

enum class DnnPass { step, certify };

struct DnnMember {
  double step;       ///< 1 / penalty
  double next_step;  ///< takes its place in the next iteration
  Index is_retired;
};

/// A batch in the GPU's memory. Item i is leaf i % leaves of member i / leaves. An item's numbers
/// are adjacent, and the lanes of its team read them side by side.
struct DnnData {
  kernels::DnnShape shape;
  const kernels::StageView* tree;
  Index leaves;
  Index parents;      ///< of the leaves
  Index blocks_size;  ///< of one member's kernels::SharedBlocks
  Index root_entries;
  const Index* parent;
  const double* weight;

  DnnMember* members;
  double* blocks;       ///< for each member, of W
  double* last_blocks;  ///< an iteration earlier
  double* proposals;    ///< for each member's root block
  double* matrices;     ///< for each item, its state and then its cost
  double* vectors;      ///< for each item
  const double* lifts;  ///< for each distinct lift, H' and then the basis
  const std::int32_t* lift_of;
  double* outgoing;  ///< a row for each item, of `outgoing_width`

  [[nodiscard]] QUADBOUND_KERNEL Index entries() const { return kernels::triangle(shape.order); }
  [[nodiscard]] QUADBOUND_KERNEL Index shared_entries() const {
    return kernels::triangle(shape.shared_order);
  }
  [[nodiscard]] QUADBOUND_KERNEL Index vectors_size() const { return shape.rank * shape.order; }
  [[nodiscard]] QUADBOUND_KERNEL Index outgoing_width(DnnPass pass) const {
    return shared_entries() + (pass == DnnPass::certify ? Index{kernels::tally_count} : 0);
  }

  [[nodiscard]] QUADBOUND_KERNEL const DnnMember& member_of(Index i) const {
    return members[i / leaves];
  }
  [[nodiscard]] QUADBOUND_KERNEL const double* lift(Index i) const {
    return lifts + 2 * vectors_size() * lift_of[i];
  }

  [[nodiscard]] QUADBOUND_KERNEL kernels::DnnItem<double> item(Index i) const {
    const Index member = i / leaves;
    const Index leaf = i - member * leaves;
    double* const state = matrices + 2 * entries() * i;
    const double* const shared =
        blocks + (member + 1) * blocks_size - (parents - parent[leaf]) * shared_entries();
    return {state,        vectors + vectors_size() * i, state + entries(), shared,
            weight[leaf], members[member].step};
  }

  /// What the kernels do to an item before its eigenproblem, and after it.
  template <DnnPass pass, class Team>
  QUADBOUND_KERNEL void begin(const Team& team, Index i, const kernels::DnnItem<double>& item,
                              const kernels::DnnScratch<double>& scratch) const {
    kernels::dnn_reflect(team, shape, item, step_change<pass>(i), scratch);
  }
  template <DnnPass pass, class Team>
  QUADBOUND_KERNEL void finish(const Team& team, Index i, const kernels::DnnItem<double>& item,
                               const kernels::DnnScratch<double>& scratch) const {
    double* const row = outgoing + i * outgoing_width(pass);
    if constexpr (pass == DnnPass::step) {
      kernels::dnn_step(team, shape, item, step_change<pass>(i), scratch, row);
    } else {
      kernels::dnn_certify(team, shape, item, lift(i), scratch, row);
    }
  }

 private:
  template <DnnPass pass>
  [[nodiscard]] QUADBOUND_KERNEL double step_change(Index i) const {
    const DnnMember& member = member_of(i);
    return pass == DnnPass::certify || member.next_step == member.step
               ? 1
               : member.next_step / member.step;
  }
};

/// Takes every item of a batch through one pass, which leaves its row of `outgoing`.
class DnnItemPasses {
 public:
  virtual ~DnnItemPasses() = default;

  /// Only launches.
  virtual void run(DnnPass pass) = 0;
  /// Whether a CUDA graph can record `run`.
  [[nodiscard]] virtual bool can_be_recorded() const = 0;
};

}  // namespace quadbound::cuda
