#pragma once

#include <cstdint>

#include "backend/kernels/dnn_consensus.hpp"

namespace quadbound::cuda {

using kernels::DnnPass;

struct MemberState {
  double step;       ///< This is 1 / penalty.
  double next_step;  ///< It takes the step's place in the next iteration.
  Index is_retired;
};

/// This is a batch in the GPU's memory. Item i is leaf i % leaves of member i / leaves. An item's
/// numbers are adjacent, and the threads of its team read them side by side.
///
/// In single precision, floats of the state and then of the cost take the place of the state, and
/// floats take that of the vectors. The cost also stays in double, for the certificates.
struct DnnData {
  kernels::DnnShape shape;
  const kernels::StageView* tree;
  Index leaves;
  Index parents;      ///< The leaves have so many.
  Index blocks_size;  ///< One member's shared blocks have so many entries.
  const Index* parent;
  const double* weight;

  MemberState* members;
  double* blocks;    ///< Each member has these blocks of W.
  double* matrices;  ///< Each item has its state, and then its cost.
  double* vectors;
  const double* lifts;  ///< Each run has H', and then the basis.
  std::int32_t* run_of;
  double* outgoing;  ///< Each item has a row of `outgoing_width`.

  /// This is what a pass needs to know of an item.
  struct Place {
    Index item;
    MemberState member;
    const double* shared;
    double weight;
  };

  [[nodiscard]] QUADBOUND_KERNEL int entries() const {
    return kernels::triangle(kernels::narrow(shape.order));
  }
  [[nodiscard]] QUADBOUND_KERNEL int shared_entries() const {
    return kernels::triangle(kernels::narrow(shape.shared_order));
  }
  [[nodiscard]] QUADBOUND_KERNEL int vectors_size() const {
    return kernels::narrow(shape.rank) * kernels::narrow(shape.order);
  }
  [[nodiscard]] QUADBOUND_KERNEL int outgoing_width(DnnPass pass) const {
    return shared_entries() + (pass == DnnPass::certify ? kernels::tally_count : 0);
  }
  [[nodiscard]] QUADBOUND_KERNEL const double* lift(Index i) const {
    return lifts + Index{2} * vectors_size() * run_of[i];
  }
  [[nodiscard]] QUADBOUND_KERNEL const double* basis(Index i) const {
    return lift(i) + vectors_size();
  }

  /// A batch has fewer than 2^31 items, and a GPU divides 32 bits much faster than 64.
  [[nodiscard]] QUADBOUND_KERNEL Place place(Index i) const {
    const int member = kernels::narrow(i) / kernels::narrow(leaves);
    const int leaf = kernels::narrow(i) - member * kernels::narrow(leaves);
    return {i, members[member],
            blocks + (member + 1) * blocks_size - (parents - parent[leaf]) * shared_entries(),
            weight[leaf]};
  }

  /// In single precision the caller must supply the shared block.
  template <class Real>
  [[nodiscard]] QUADBOUND_KERNEL kernels::DnnItem<Real> item(const Place& at) const {
    auto* const state = reinterpret_cast<Real*>(matrices + at.item * 2 * entries());
    kernels::DnnItem<Real> own{state,
                               reinterpret_cast<Real*>(vectors + at.item * vectors_size()),
                               state + entries(),
                               nullptr,
                               static_cast<Real>(at.weight),
                               static_cast<Real>(at.member.step)};
    if constexpr (!kernels::is_single<Real>) own.shared = at.shared;
    return own;
  }

  /// The kernels do these two to an item, before its eigenproblem and after it.
  template <DnnPass pass, class Team, class Real>
  QUADBOUND_KERNEL void begin(const Team& team, const Place& at, const kernels::DnnItem<Real>& item,
                              const kernels::DnnScratch<Real>& scratch) const {
    kernels::dnn_reflect(team, shape, item, step_change<pass, Real>(at.member), scratch);
  }
  template <DnnPass pass, class Team, class Real>
  QUADBOUND_KERNEL void finish(const Team& team, const Place& at,
                               const kernels::DnnItem<Real>& item,
                               const kernels::DnnScratch<Real>& scratch) const {
    double* const row = outgoing + at.item * outgoing_width(pass);
    if constexpr (pass == DnnPass::step) {
      kernels::dnn_step(team, shape, item, step_change<pass, Real>(at.member), scratch, row);
    } else {
      kernels::dnn_certify(team, shape, item, lift(at.item), scratch, row);
    }
  }

 private:
  template <DnnPass pass, class Real>
  static QUADBOUND_KERNEL Real step_change(const MemberState& member) {
    return pass == DnnPass::certify || member.next_step == member.step
               ? Real{1}
               : static_cast<Real>(member.next_step / member.step);
  }
};

/// It takes every item of a batch through one pass, which leaves its row of `outgoing`.
class DnnItemPasses {
 public:
  virtual ~DnnItemPasses() = default;

  /// These only launch.
  virtual void run(DnnPass pass) = 0;
  virtual void raise_precision() {}
  /// It says whether a CUDA graph can record `run`.
  [[nodiscard]] virtual bool can_be_recorded() const = 0;
};

}  // namespace quadbound::cuda
