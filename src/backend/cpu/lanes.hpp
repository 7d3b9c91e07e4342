#pragma once

// This file moves data between separate arrays, one for each lane, and interleaved ones.

#include "backend/kernels/team.hpp"

namespace quadbound::cpu {

using kernels::Scalar;

template <class Real>
inline constexpr int lanes_of = sizeof(Real) / sizeof(Scalar<Real>);

template <class Real>
QUADBOUND_KERNEL Real* as_lanes(double* interleaved) {
  return reinterpret_cast<Real*>(interleaved);
}

template <class Real>
QUADBOUND_KERNEL Real load_lanes(const double* values) {
  if constexpr (lanes_of<Real> == 1) {
    return static_cast<Real>(*values);
  } else {
    Scalar<Real> lanes[lanes_of<Real>];
    for (int lane = 0; lane < lanes_of<Real>; ++lane)
      lanes[lane] = static_cast<Scalar<Real>>(values[lane]);
    return Real::load_unaligned(lanes);
  }
}

/// It asks for memory that is needed soon, and does not wait for it.
QUADBOUND_KERNEL void prefetch(const double* first, Index count) {
  constexpr Index cache_line = 8;
  for (Index k = 0; k < count; k += cache_line) __builtin_prefetch(first + k, 0, 2);
}

template <class Real>
QUADBOUND_KERNEL void gather(const double* const* sources, Index count, Real* target) {
  constexpr int lanes = lanes_of<Real>;
  bool same = true;
  for (int lane = 1; lane < lanes; ++lane) same = same && sources[lane] == sources[0];
  if (same) {
    for (Index e = 0; e < count; ++e) target[e] = Real(static_cast<Scalar<Real>>(sources[0][e]));
    return;
  }
  auto* const interleaved = reinterpret_cast<Scalar<Real>*>(target);
  const double* rows[lanes];
  for (int lane = 0; lane < lanes; ++lane) rows[lane] = sources[lane];
  for (Index e = 0; e < count; ++e) {
    for (int lane = 0; lane < lanes; ++lane)
      interleaved[e * lanes + lane] = static_cast<Scalar<Real>>(rows[lane][e]);
  }
}

template <class Real>
QUADBOUND_KERNEL void scatter(const Real* source, Index count, int live, double* const* targets) {
  const auto* const interleaved = reinterpret_cast<const Scalar<Real>*>(source);
  for (int lane = 0; lane < live; ++lane) {
    for (Index e = 0; e < count; ++e) targets[lane][e] = interleaved[e * lanes_of<Real> + lane];
  }
}

/// xsimd's own sum of floats needs more than AVX-512F.
template <int count>
QUADBOUND_KERNEL float sum_by_halves(const float* values) {
  if constexpr (count == 1) {
    return *values;
  } else {
    float halves[count / 2];
    for (int k = 0; k < count / 2; ++k) halves[k] = values[k] + values[k + count / 2];
    return sum_by_halves<count / 2>(halves);
  }
}

template <class Real>
QUADBOUND_KERNEL double sum_of_lanes(const Real& lanes) {
  if constexpr (kernels::is_single<Real>) {
    return sum_by_halves<lanes_of<Real>>(reinterpret_cast<const float*>(&lanes));
  } else {
    return hadd(lanes);
  }
}

template <class Real>
QUADBOUND_KERNEL void scatter_add(const Real* source, Index count, int live,
                                  double* const* targets) {
  constexpr int lanes = lanes_of<Real>;
  if constexpr (lanes > 1) {
    bool is_one_target = live == lanes;
    for (int lane = 1; lane < live; ++lane) is_one_target &= targets[lane] == targets[0];
    if (is_one_target) {
      double* const target = targets[0];
      for (Index e = 0; e < count; ++e) target[e] += sum_of_lanes(source[e]);
      return;
    }
  }
  const auto* const interleaved = reinterpret_cast<const Scalar<Real>*>(source);
  for (int lane = 0; lane < live; ++lane) {
    double* const target = targets[lane];
    for (Index e = 0; e < count; ++e) target[e] += interleaved[e * lanes + lane];
  }
}

}  // namespace quadbound::cpu
