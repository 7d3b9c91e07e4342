#pragma once

#include "backend/kernels/jacobi.hpp"
#include "cuda/teams.cuh"

namespace quadbound::cuda {

/// The rotations of kernels::Jacobi, in the order of a round-robin tournament: each round turns
/// rank / 2 disjoint pairs at once, so a sweep has rank - 1 rounds instead of rank^2 / 2 rotations.
struct RoundRobinJacobi {
  kernels::Jacobi rule;

  static __device__ RoundRobinJacobi for_positive_part() {
    return {kernels::Jacobi::for_positive_part()};
  }
  static __device__ RoundRobinJacobi to_convergence() {
    return {kernels::Jacobi::to_convergence()};
  }

  template <class Team>
  __device__ void operator()(const Team& team, const kernels::Eigenproblem<double>& problem) const {
    const double noise = kernels::reduce_to_subspace(team, problem);
    const int rank = static_cast<int>(problem.rank);
    const int players = rank + rank % 2;
    bool rotated = rank > 1;
    for (int sweep = 0; sweep < rule.sweeps && rotated; ++sweep) {
      rotated = false;
      for (int number = 0; number < players - 1; ++number) {
        const Round round{problem, rank, players, number};
        if (!round.find_rotations(team, rule, noise)) continue;
        round.rotate(team);
        rotated = true;
      }
    }
    team.for_each(rank,
                  [&](Index i) { problem.values[i] = problem.reduced[kernels::packed(i, i)]; });
  }

 private:
  using Rotation = kernels::Rotation<double>;

  /// If the rank is odd, the last player is a dummy, whose partner rests.
  struct Round {
    const kernels::Eigenproblem<double>& problem;
    int rank;
    int players;
    int number;

    struct Pair {
      int p;
      int q;  ///< may be the dummy
    };

    [[nodiscard]] __device__ Pair pair(int k) const {
      const int circle = players - 1;
      const int ahead = number + k;
      const int behind = number - k;
      return {ahead < circle ? ahead : ahead - circle,
              k == 0 ? circle : behind + (behind < 0 ? circle : 0)};
    }

    [[nodiscard]] __device__ double& entry(int i, int j) const {
      return problem.reduced[i >= j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i];
    }

    [[nodiscard]] __device__ Rotation rotation(int k) const {
      return {problem.product[2 * k], problem.product[2 * k + 1]};
    }

    /// Stores them in the product's place. False if there are none.
    template <class Team>
    __device__ bool find_rotations(const Team& team, kernels::Jacobi test, double noise) const {
      return 0 < kernels::sum_of<double>(team, players / 2, [&](Index k) {
               const auto [p, q] = pair(static_cast<int>(k));
               const bool turns =
                   q < rank && test.needs_rotation(entry(p, p), entry(q, q), entry(p, q), noise);
               const Rotation found =
                   turns ? Rotation::for_pair(entry(p, p), entry(q, q), entry(p, q))
                         : Rotation{1, 0};
               problem.product[2 * k] = found.cosine;
               problem.product[2 * k + 1] = found.sine;
               return turns ? 1.0 : 0.0;
             });
    }

    /// Each pair of pairs has a 2 x 2 block, which no other touches.
    __device__ void rotate_block(int k, int l) const {
      const auto [p, q] = pair(k);
      const auto [r, s] = pair(l);
      double pr = entry(p, r);
      double ps = s < rank ? entry(p, s) : 0;
      double qr = q < rank ? entry(q, r) : 0;
      double qs = q < rank && s < rank ? entry(q, s) : 0;
      rotation(l).turn(pr, ps);
      rotation(l).turn(qr, qs);
      rotation(k).turn(pr, qr);
      rotation(k).turn(ps, qs);
      entry(p, r) = pr;
      if (s < rank) entry(p, s) = ps;
      if (q < rank) entry(q, r) = qr;
      if (q < rank && s < rank) entry(q, s) = qs;
    }

    template <class Team>
    __device__ void rotate(const Team& team) const {
      const int pairs = players / 2;
      team.for_each(pairs * (pairs + 1) / 2, [&](Index block) {
        const int k = static_cast<int>(block) % pairs;
        const int l = k + static_cast<int>(block) / pairs;
        rotate_block(k, l < pairs ? l : l - pairs);
      });
      team.for_each(problem.order, [&](Index column) {
        for (int k = 0; k < pairs; ++k) {
          const auto [p, q] = pair(k);
          const Rotation turning = rotation(k);
          if (turning.sine == 0 || q == rank) continue;
          turning.turn(problem.vectors[p * problem.order + column],
                       problem.vectors[q * problem.order + column]);
        }
      });
    }
  };
};

}  // namespace quadbound::cuda
