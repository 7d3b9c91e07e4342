#pragma once

#include <cstdint>

#include "backend/cpu/blocked_eigensolver.hpp"
#include "backend/cpu/lanes.hpp"

namespace quadbound::cpu {

/// From this order on, LAPACK is faster than the sweeps that take even a good basis to convergence.
inline constexpr Index least_blocked_order = 64;

/// These are the rotations of kernels::Jacobi on one matrix, with the lanes along its rows. It
/// turns the rows of V and of VM, and takes each entry of VMV' as a dot product, so that nothing is
/// read by columns. `product` must have kernels::padded_scratch_size entries.
template <class Lanes>
struct WideJacobi {
  kernels::Jacobi rule;
  double noise;  ///< An entry that is this share of the diagonal's sum is left alone.

  static QUADBOUND_KERNEL WideJacobi for_positive_part() {
    return {kernels::Jacobi::for_positive_part(), 1e-11};
  }
  static QUADBOUND_KERNEL WideJacobi to_convergence() {
    return {kernels::Jacobi::to_convergence(), 1e-13};
  }

  [[gnu::noinline, gnu::flatten]] void operator()(
      const kernels::SerialTeam& team, const kernels::Eigenproblem<double>& problem) const {
    const Index order = problem.order;
    if (rule.sweeps > 1 && order >= least_blocked_order) return solve_blocked(problem);
    const Index length = (order + width - 1) / width;
    const auto misalignment =
        reinterpret_cast<std::uintptr_t>(problem.product) / sizeof(double) % width;
    Lanes* const matrix = as_lanes<Lanes>(problem.product + width - misalignment);
    Lanes* const vectors = matrix + order * length;
    Lanes* const images = vectors + order * length;
    for (Index k = 0; k < 3 * order; ++k) matrix[k * length + length - 1] = Lanes(0.0);
    const auto row = [=](Lanes* rows, Index i) {
      return reinterpret_cast<double*>(rows + i * length);
    };
    for (Index i = 0; i < order; ++i) {
      __builtin_memcpy(row(matrix, i), problem.matrix + i * order, order * sizeof(double));
      __builtin_memcpy(row(vectors, i), problem.vectors + i * order, order * sizeof(double));
    }
    using kernels::Part;
    kernels::multiply_rows<Part::whole, Lanes>(
        team, {vectors, order}, {matrix, order}, length,
        [&](Index i, Index j, Lanes sum) { row(images, i)[j] = total(sum); });

    bool rotated = true;
    for (int sweep = 0; sweep < rule.sweeps && rotated; ++sweep) {
      kernels::multiply_rows<Part::lower, Lanes>(
          team, {vectors, order}, {images, order}, length, [&](Index i, Index j, Lanes sum) {
            problem.reduced[kernels::triangle(i) + j] = total(sum);
          });
      rotated = run_sweep(problem, vectors, images, length);
    }
    for (Index i = 0; i < order; ++i)
      __builtin_memcpy(problem.vectors + i * order, row(vectors, i), order * sizeof(double));
  }

 private:
  static constexpr int width = lanes_of<Lanes>;

  static QUADBOUND_KERNEL double total(Lanes lanes) {
    if constexpr (width == 1) {
      return lanes;
    } else {
      return hadd(lanes);
    }
  }

  /// The entries from before the sweep choose the pairs, and fresh ones the angles.
  QUADBOUND_KERNEL bool run_sweep(const kernels::Eigenproblem<double>& problem, Lanes* vectors,
                                  Lanes* images, Index length) const {
    double* const values = problem.values;
    double size = 1e-100;
    for (Index i = 0; i < problem.order; ++i) {
      values[i] = problem.reduced[kernels::packed(i, i)];
      size += kernels::abs(values[i]);
    }
    bool rotated = false;
    // A sweep by diagonals would have fewer waits, but leaves far more of the matrix unreduced.
    for (Index q = 1; q < problem.order; ++q) {
      for (Index p = 0; p < q; ++p) {
        const double stale = problem.reduced[kernels::triangle(q) + p];
        if (!rule.needs_rotation(values[p], values[q], stale, noise * size * noise * size))
          continue;
        Lanes sum(0.0);
        for (Index k = 0; k < length; ++k) sum += vectors[p * length + k] * images[q * length + k];
        double pq = total(sum);
        double qp = pq;
        const auto rotation = kernels::Rotation<double>::for_pair(values[p], values[q], pq);
        rotation.turn(values[p], pq);
        rotation.turn(qp, values[q]);
        rotation.turn(values[p], qp);
        rotation.turn(pq, values[q]);
        const kernels::Rotation<Lanes> wide{Lanes(rotation.cosine), Lanes(rotation.sine)};
        for (Index k = 0; k < length; ++k) {
          wide.turn(vectors[p * length + k], vectors[q * length + k]);
          wide.turn(images[p * length + k], images[q * length + k]);
        }
        rotated = true;
      }
    }
    return rotated;
  }
};

}  // namespace quadbound::cpu
