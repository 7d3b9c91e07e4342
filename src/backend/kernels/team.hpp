#pragma once

// A kernel body is a template over
//   Real: a double or a float, or a SIMD vector that holds one independent item in each lane;
//   Team: the threads that share the work on one Real.
// Bodies allocate nothing and use only what this file names, so that any back end can launch them.
// Every thread of a team runs the whole body. Memory is written only inside the loops.
// A loop counts in the type of its length. Hot loops use `int`, which a GPU has instructions for.

#include <cmath>

#include "core/kernel.hpp"
#include "core/numbers.hpp"

namespace quadbound::kernels {

/// This is the team of one thread. In a larger team, both loops end in a barrier and `reduce` gives
/// every thread the result.
struct SerialTeam {
  static constexpr bool is_serial = true;
  template <class Count, class Body>
  QUADBOUND_KERNEL void for_each(Count count, const Body& body) const {
    for (Count i = 0; i < count; ++i) body(i);
  }

  template <class Count, class Value, class Term, class Combine>
  QUADBOUND_KERNEL Value reduce(Count count, Value neutral, const Term& term,
                                const Combine& combine) const {
    for (Count i = 0; i < count; ++i) neutral = combine(neutral, term(i));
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
QUADBOUND_KERNEL float select(bool condition, float yes, float no) {
  return condition ? yes : no;
}
QUADBOUND_KERNEL float min(float left, float right) {
  return right < left ? right : left;
}
QUADBOUND_KERNEL float max(float left, float right) {
  return left < right ? right : left;
}
QUADBOUND_KERNEL double hadd(double only_lane) {
  return only_lane;
}
QUADBOUND_KERNEL bool any(bool condition) {
  return condition;
}

/// This is the type of one lane.
template <class Real>
struct Lane {
  using Type = Real;
};
template <class Real>
requires requires {
  typename Real::value_type;
}
struct Lane<Real> {
  using Type = typename Real::value_type;
};
template <class Real>
using Scalar = typename Lane<Real>::Type;

template <class Real>
inline constexpr bool is_single = sizeof(Scalar<Real>) == sizeof(float);

/// The size of one item's vector or matrix always fits.
QUADBOUND_KERNEL constexpr int narrow(Index size) {
  return static_cast<int>(size);
}

/// It hands out the consecutive parts of one block of memory.
template <class Item>
struct Carver {
  Item* next;

  QUADBOUND_KERNEL Item* take(Index count) {
    next += count;
    return next - count;
  }
};

template <class Team, class Count, class From, class To>
QUADBOUND_KERNEL void copy(const Team& team, Count count, const From* from, To* to) {
  team.for_each(count, [=](Count i) { to[i] = static_cast<To>(from[i]); });
}

template <class Team, class Count, class Real>
QUADBOUND_KERNEL void set_to_zero(const Team& team, Count count, Real* values) {
  team.for_each(count, [=](Count i) { values[i] = Real(0.0); });
}

template <class Real, class Team, class Count, class Term>
QUADBOUND_KERNEL Real sum_of(const Team& team, Count count, const Term& term) {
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

template <class Real, class Team, class Count, class Term>
QUADBOUND_KERNEL Real least_of(const Team& team, Count count, const Term& term) {
  return team.reduce(count, Real(infinity), term,
                     [](Real left, Real right) { return min(left, right); });
}

}  // namespace quadbound::kernels
