#pragma once

#include "backend/cpu/lane_kernels.hpp"
#include "backend/cpu/lanes.hpp"
#include "backend/kernels/dnn_certificate.hpp"

namespace quadbound::cpu {

/// It runs the DNN kernels on a pack. `Eigensolver` has the two factories of kernels::Jacobi.
template <class Real, class Eigensolver>
class DnnLauncher {
 public:
  static constexpr DnnKernels table() { return {lanes_of<Real>, propose, step, certify}; }

 private:
  explicit DnnLauncher(const DnnPack& pack)
      : shape_(*pack.shape),
        entries_(kernels::triangle(shape_.shared_order)),
        shared_(as_lanes<Real>(pack.scratch)),
        outgoing_(shared_ + entries_),
        lift_(outgoing_ + entries_ + kernels::tally_count),
        scratch_(shape_, lift_ + shape_.rank * shape_.order),
        item_{as_lanes<Real>(pack.state),
              as_lanes<Real>(pack.vectors),
              reinterpret_cast<const Real*>(pack.cost),
              shared_,
              load_lanes<Real>(pack.weight),
              load_lanes<Real>(pack.step)} {}

  [[gnu::flatten]] static void propose(const DnnPack& pack) {
    const DnnLauncher at(pack);
    kernels::dnn_propose(kernels::SerialTeam{}, at.shape_, at.item_, at.outgoing_);
    scatter_add(at.outgoing_, at.entries_, pack.live, pack.sums);
  }

  [[gnu::flatten]] static void step(const DnnPack& pack) {
    const DnnLauncher at(pack);
    const Real step_change = load_lanes<Real>(pack.step_change);
    at.begin(pack, step_change, Eigensolver::for_positive_part());
    kernels::dnn_step(kernels::SerialTeam{}, at.shape_, at.item_, step_change, at.scratch_,
                      at.outgoing_);
    scatter_add(at.outgoing_, at.entries_, pack.live, pack.sums);
  }

  [[gnu::flatten]] static void certify(const DnnPack& pack) {
    const DnnLauncher at(pack);
    at.begin(pack, Real(1.0), Eigensolver::to_convergence());
    gather(pack.lift, at.shape_.rank * at.shape_.order, at.lift_);
    kernels::dnn_certify(kernels::SerialTeam{}, at.shape_, at.item_, at.lift_, at.scratch_,
                         at.outgoing_);
    scatter_add(at.outgoing_, at.entries_ + kernels::tally_count, pack.live, pack.sums);
  }

  QUADBOUND_KERNEL void begin(const DnnPack& pack, Real step_change,
                              const Eigensolver& eigensolver) const {
    // In parts, because only so many requests to memory can be open at once.
    const Index third = pack.upcoming_size / 3;
    gather(pack.shared, entries_, shared_);
    prefetch(pack.upcoming, third);
    kernels::dnn_reflect(kernels::SerialTeam{}, shape_, item_, step_change, scratch_);
    prefetch(pack.upcoming + third, third);
    eigensolver(kernels::SerialTeam{}, scratch_.eigenproblem(shape_, item_.vectors));
    prefetch(pack.upcoming + 2 * third, third);
  }

  kernels::DnnShape shape_;
  Index entries_;  // These are the entries of the shared block.
  Real* shared_;
  Real* outgoing_;
  Real* lift_;
  kernels::DnnScratch<Real> scratch_;
  kernels::DnnItem<Real> item_;
};

}  // namespace quadbound::cpu
