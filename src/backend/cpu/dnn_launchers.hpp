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

  [[gnu::flatten]] static void step(const DnnPack& pack) {
    const DnnLauncher at(pack, kernels::DnnPass::step);
    const Real step_change = load_lanes<Real>(pack.step_change);
    at.begin(pack, step_change,
             Eigensolver::for_positive_part(kernels::dnn_sweeps(at.shape_.order)));
    kernels::dnn_step(kernels::SerialTeam{}, at.shape_, at.item_, step_change, at.scratch_,
                      at.outgoing_);
    scatter_add(at.outgoing_, at.entries_, pack.live, pack.sums);
  }

 private:
  DnnLauncher(const DnnPack& pack, kernels::DnnPass pass)
      : shape_(*pack.shape),
        entries_(kernels::triangle(shape_.shared_order)),
        shared_(as_lanes<Real>(pack.scratch)),
        outgoing_(shared_ + entries_),
        lift_(outgoing_ + entries_ + kernels::tally_count),
        scratch_(shape_, lift_ + shape_.rank * shape_.order, pass),
        item_{as_lanes<Real>(pack.arrays.state), as_lanes<Real>(pack.arrays.vectors),
              as_lanes<Real>(pack.arrays.cost),  shared_,
              load_lanes<Real>(pack.weight),     load_lanes<Real>(pack.step)} {}

  [[gnu::flatten]] static void propose(const DnnPack& pack) {
    const DnnLauncher at(pack, kernels::DnnPass::step);
    kernels::dnn_propose(kernels::SerialTeam{}, at.shape_, at.item_, at.outgoing_);
    scatter_add(at.outgoing_, at.entries_, pack.live, pack.sums);
  }

  [[gnu::flatten]] static void certify(const DnnPack& pack) {
    const DnnLauncher at(pack, kernels::DnnPass::certify);
    if (pack.restores_basis) {
      gather(pack.basis, at.shape_.rank * at.shape_.order, at.lift_);
      kernels::restore_basis(kernels::SerialTeam{}, at.shape_, at.lift_, at.item_.vectors,
                             at.scratch_);
    }
    at.begin(pack, Real(1.0), Eigensolver::to_convergence());
    gather(pack.lift, at.shape_.rank * at.shape_.order, at.lift_);
    kernels::dnn_certify(kernels::SerialTeam{}, at.shape_, at.item_, at.lift_, at.scratch_,
                         at.outgoing_);
    scatter_add(at.outgoing_, at.entries_ + kernels::tally_count, pack.live, pack.sums);
  }

  QUADBOUND_KERNEL void begin(const DnnPack& pack, Real step_change,
                              const Eigensolver& eigensolver) const {
    // It fetches in parts, because only so many requests to memory can be open at once.
    const auto fetch_ahead = [&](const double* array, Index entries) {
      if (pack.upcoming > 0)
        prefetch(array + pack.upcoming, entries * sizeof(Real) / sizeof(double));
    };
    gather(pack.shared, entries_, shared_);
    fetch_ahead(pack.arrays.state, kernels::triangle(shape_.order));
    kernels::dnn_reflect(kernels::SerialTeam{}, shape_, item_, step_change, scratch_);
    fetch_ahead(pack.arrays.vectors, shape_.rank * shape_.order);
    eigensolver(kernels::SerialTeam{}, scratch_.eigenproblem(shape_, item_.vectors));
    fetch_ahead(pack.arrays.cost, kernels::triangle(shape_.order));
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
