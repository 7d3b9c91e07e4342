#pragma once

// A kernel body is a template over
//   Real: a double, or a SIMD vector that holds one independent item in each lane;
//   Team: the threads that share the work on one Real.
// Bodies allocate nothing and use only what this file names, so that any back end can launch them.
// Every thread of a team runs the whole body. Memory is written only inside the loops.

#include <cmath>

#include "core/numbers.hpp"

// Forced inlining also keeps code built for one instruction set out of the others' paths.
#ifdef __CUDACC__
#define QUADBOUND_KERNEL __host__ __device__ __forceinline__
#define QUADBOUND_UNROLL
#else
#define QUADBOUND_KERNEL inline __attribute__((always_inline))
#define QUADBOUND_UNROLL _Pragma("GCC unroll 8")
#endif

namespace quadbound::kernels {

/// This is the team of one thread. In a larger team, both loops end in a barrier and `reduce` gives
/// every thread the result.
struct SerialTeam {
  static constexpr bool is_serial = true;
  template <class Body>
  QUADBOUND_KERNEL void for_each(Index count, const Body& body) const {
    for (Index i = 0; i < count; ++i) body(i);
  }

  template <class Value, class Term, class Combine>
  QUADBOUND_KERNEL Value reduce(Index count, Value neutral, const Term& term,
                                const Combine& combine) const {
    for (Index i = 0; i < count; ++i) neutral = combine(neutral, term(i));
    return neutral;
  }

  /// Separates reads made by every thread from later writes to the same place.
  QUADBOUND_KERNEL void sync() const {}
};

// Plain doubles get what SIMD types bring through argument-dependent lookup.
using std::abs;
using std::sqrt;
QUADBOUND_KERNEL double select(bool condition, double yes, double no) {
  return condition ? yes : no;
}
QUADBOUND_KERNEL double min(double left, double right) {
  return right < left ? right : left;
}
QUADBOUND_KERNEL double max(double left, double right) {
  return left < right ? right : left;
}
QUADBOUND_KERNEL bool any(bool condition) {
  return condition;
}

template <class Team, class Real>
QUADBOUND_KERNEL void copy(const Team& team, Index count, const Real* from, Real* to) {
  team.for_each(count, [=](Index i) { to[i] = from[i]; });
}

template <class Real, class Team, class Term>
QUADBOUND_KERNEL Real sum_of(const Team& team, Index count, const Term& term) {
  return team.reduce(count, Real(0.0), term, [](Real left, Real right) { return left + right; });
}

/// A processor can start a multiply-add before the last has ended, if they add to different sums.
template <class Real, class Term>
QUADBOUND_KERNEL Real interleaved_sum_of(Index count, const Term& term) {
  Real sum(0.0);
  Index i = 0;
  if (count >= 8) {
    Real others[3] = {sum, sum, sum};
    for (; i + 4 <= count; i += 4) {
      sum += term(i);
      QUADBOUND_UNROLL
      for (int k = 0; k < 3; ++k) others[k] += term(i + 1 + k);
    }
    sum = (sum + others[0]) + (others[1] + others[2]);
  }
  for (; i < count; ++i) sum += term(i);
  return sum;
}

template <int count>
struct Sums {
  double values[count];
};

/// It forms several sums in one pass.
template <int size, class Team, class Terms>
QUADBOUND_KERNEL Sums<size> sums_of(const Team& team, Index count, const Terms& terms) {
  return team.reduce(count, Sums<size>{}, terms, [](Sums<size> left, const Sums<size>& right) {
    QUADBOUND_UNROLL
    for (int k = 0; k < size; ++k) left.values[k] += right.values[k];
    return left;
  });
}

template <class Real, class Team, class Term>
QUADBOUND_KERNEL Real least_of(const Team& team, Index count, const Term& term) {
  return team.reduce(count, Real(infinity), term,
                     [](Real left, Real right) { return min(left, right); });
}

}  // namespace quadbound::kernels
