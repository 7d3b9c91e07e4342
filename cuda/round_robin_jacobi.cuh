#pragma once

#include "backend/kernels/jacobi.hpp"
#include "cuda/teams.cuh"

namespace quadbound::cuda {

/// The rotations of kernels::Jacobi, in the order of a round-robin tournament: each round turns
/// rank / 2 disjoint pairs at once, so a sweep has rank - 1 rounds instead of rank^2 / 2 rotations.
struct RoundRobinJacobi {
  kernels::Jacobi rule;

  static __device__ RoundRobinJacobi for_positive_part(int sweeps = 1) {
    return {kernels::Jacobi::for_positive_part(sweeps)};
  }
  static __device__ RoundRobinJacobi to_convergence() {
    return {kernels::Jacobi::to_convergence()};
  }

  template <class Team, class Real>
  __device__ __forceinline__ void operator()(const Team& team,
                                             const kernels::Eigenproblem<Real>& problem) const {
    const Real noise = kernels::reduce_to_subspace(team, problem);
    const int rank = kernels::narrow(problem.rank);
    Round<Real> round{problem.reduced,
                      problem.vectors,
                      problem.product,
                      kernels::narrow(problem.order),
                      rank,
                      (rank + 1) >> 1,
                      0};
    // Each pair's columns are dealt out to so many threads.
    const int shares = team.size() > round.pairs ? team.size() / round.pairs : 1;
    bool rotated = rank > 1;
    for (int sweep = 0; sweep < rule.sweeps && rotated; ++sweep) {
      rotated = false;
      for (round.number = 0; round.number < 2 * round.pairs - 1; ++round.number) {
        if (!round.find_rotations(team, rule, noise)) continue;
        round.rotate_blocks(team);
        round.rotate_vectors(team, shares);
        rotated = true;
      }
    }
    team.for_each(rank, [&](int i) { problem.values[i] = round.entry(i, i); });
  }

 private:
  /// If the rank is odd, the last player is a dummy, whose partner rests.
  template <class Real>
  struct Round {
    using Rotation = kernels::Rotation<Real>;

    Real* reduced;
    Real* vectors;
    Real* rotations;
    int order;
    int rank;
    int pairs;
    int number;

    struct Pair {
      int p;
      int q;  ///< It may be the dummy.
    };

    [[nodiscard]] __device__ Pair pair(int k) const {
      const int circle = 2 * pairs - 1;
      const int ahead = number + k;
      const int behind = number - k;
      return {ahead < circle ? ahead : ahead - circle,
              k == 0 ? circle : behind + (behind < 0 ? circle : 0)};
    }

    [[nodiscard]] __device__ Real& entry(int i, int j) const {
      return reduced[kernels::packed(i, j)];
    }

    [[nodiscard]] __device__ Rotation rotation(int k) const {
      return {rotations[2 * k], rotations[2 * k + 1]};
    }

    /// It returns false if there are none.
    template <class Team>
    __device__ __forceinline__ bool find_rotations(const Team& team, kernels::Jacobi test,
                                                   Real noise) const {
      return 0 < kernels::sum_of<float>(team, pairs, [&](int k) {
               const auto [p, q] = pair(k);
               const bool turns =
                   q < rank && test.needs_rotation(entry(p, p), entry(q, q), entry(p, q), noise);
               const Rotation found =
                   turns ? Rotation::for_pair(entry(p, p), entry(q, q), entry(p, q))
                         : Rotation{1, 0};
               rotations[2 * k] = found.cosine;
               rotations[2 * k + 1] = found.sine;
               return turns ? 1.0F : 0.0F;
             });
    }

    /// Each pair of pairs has a 2 x 2 block, which no other touches.
    template <class Team>
    __device__ __forceinline__ void rotate_blocks(const Team& team) const {
      kernels::for_each_entry(team, pairs, [&](int /*block*/, int k, int l) {
        const Rotation of_rows = rotation(k);
        const Rotation of_columns = rotation(l);
        if (of_rows.sine == 0 && of_columns.sine == 0) return;
        const auto [p, q] = pair(k);
        const auto [r, s] = pair(l);
        Real pr = entry(p, r);
        Real ps = s < rank ? entry(p, s) : 0;
        Real qr = q < rank ? entry(q, r) : 0;
        Real qs = q < rank && s < rank ? entry(q, s) : 0;
        of_columns.turn(pr, ps);
        of_columns.turn(qr, qs);
        of_rows.turn(pr, qr);
        of_rows.turn(ps, qs);
        entry(p, r) = pr;
        if (s < rank) entry(p, s) = ps;
        if (q < rank) entry(q, r) = qr;
        if (q < rank && s < rank) entry(q, s) = qs;
      });
    }

    /// A thread keeps its rotation and its two rows, and so only steps along them.
    template <class Team>
    __device__ __forceinline__ void rotate_vectors(const Team& team, int shares) const {
      kernels::for_each_cell(team, pairs, shares, [&](int k, int first) {
        const Rotation turning = rotation(k);
        const auto [p, q] = pair(k);
        if (turning.sine == 0 || q == rank) return;
        Real* const row_p = vectors + p * order;
        Real* const row_q = vectors + q * order;
        for (int column = first; column < order; column += shares)
          turning.turn(row_p[column], row_q[column]);
      });
    }
  };
};

}  // namespace quadbound::cuda
