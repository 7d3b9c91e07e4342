// This file is built once for each instruction set, with QUADBOUND_KERNEL_TABLE naming its table.

#include "backend/cpu/lane_kernels.hpp"

#include <xsimd/xsimd.hpp>

#include "backend/cpu/conic_launcher.hpp"
#include "backend/cpu/dnn_launchers.hpp"
#include "backend/cpu/search_pack.hpp"
#include "backend/cpu/wide_jacobi.hpp"
#include "backend/kernels/frank_wolfe.hpp"
#include "backend/kernels/row_scan.hpp"

namespace quadbound::cpu {
namespace {

#if defined(__SSE2__) || defined(__aarch64__)
using Real = xsimd::batch<double>;

/// Entries that die away would pass through the subnormal floats, which some processors take a
/// hundred times longer for. No proof rests on this arithmetic.
void step_in_single(const DnnPack& pack) {
#ifdef __SSE2__
  const unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
#endif
  DnnLauncher<xsimd::batch<float>, kernels::Jacobi>::step(pack);
#ifdef __SSE2__
  _mm_setcsr(mode);
#endif
}

void widen(const double* floats, int half, Index entries, double* doubles) {
  constexpr int lanes = lanes_of<Real>;
  const float* const from = reinterpret_cast<const float*>(floats) + half * lanes;
  for (Index e = 0; e < entries; ++e) {
    for (int lane = 0; lane < lanes; ++lane) doubles[e * lanes + lane] = from[2 * e * lanes + lane];
  }
}

void narrow(const double* doubles, Index entries, int half, double* floats) {
  constexpr int lanes = lanes_of<Real>;
  float* const to = reinterpret_cast<float*>(floats) + half * lanes;
  for (Index e = 0; e < entries; ++e) {
    for (int lane = 0; lane < lanes; ++lane)
      to[2 * e * lanes + lane] = static_cast<float>(doubles[e * lanes + lane]);
  }
}

constexpr DnnKernels dnn_table() {
  const DnnKernels in_double = DnnLauncher<Real, kernels::Jacobi>::table();
  return {
      in_double.lanes, in_double.propose, in_double.step, in_double.certify, step_in_single, widen,
      narrow};
}
#else
using Real = double;

constexpr DnnKernels dnn_table() {
  return DnnLauncher<Real, kernels::Jacobi>::table();
}
#endif

[[gnu::flatten]] void descend(const DescentPack& pack) {
  const Index size = pack.size;
  const Index above = pack.above;
  const Index summary_size = kernels::summary_header + above;
  Real* const coupling = as_lanes<Real>(pack.scratch);
  Real* const curvature = coupling + size * above;
  Real* const linear = curvature + size * size;
  Real* const shares = linear + size;
  Real* const path = shares + size;
  Real* const summary = path + above + 1;
  const bool has_linear = pack.linear[0] != nullptr;

  gather(pack.coupling, size * above, coupling);
  gather(pack.curvature, size * size, curvature);
  if (has_linear) gather(pack.linear, size, linear);
  gather(pack.shares, size, shares);
  gather(pack.path, above + 1, path);
  for (Index k = 0; k < summary_size; ++k) summary[k] = Real(0.0);

  const kernels::DescentItem<Real> item{.size = size,
                                        .above = above,
                                        .decisions_above = path,
                                        .linear = has_linear ? linear : nullptr,
                                        .children = nullptr,
                                        .shares = shares,
                                        .mass = path[above],
                                        .factor = load_lanes<Real>(pack.factor),
                                        .tolerance = load_lanes<Real>(pack.tolerance)};
  const kernels::LaneBlocks<Real> blocks{size, above, coupling, curvature};
  kernels::NodeDescent(kernels::SerialTeam{}, blocks, item, summary + summary_size)
      .run(pack.steps, summary);

  scatter(shares, size, pack.live, pack.shares);
  scatter_add(summary, summary_size, pack.live, pack.sums);
}

[[gnu::flatten]] void scan_rows(ScanPack& pack) {
  const Real* const x = as_lanes<Real>(pack.points);
  const Index n = pack.columns;
  const auto dense = [&](Index i) {
    const double* const row = pack.values + i * n;
    Real even(0.0);
    Real odd(0.0);
    for (Index j = 0; j + 1 < n; j += 2) {
      even += row[j] * x[j];
      odd += row[j + 1] * x[j + 1];
    }
    if (n % 2 == 1) even += row[n - 1] * x[n - 1];
    return even + odd;
  };
  const auto sparse = [&](Index i) {
    Real sum(0.0);
    for (int e = pack.start[i]; e < pack.start[i + 1]; ++e)
      sum += pack.values[e] * x[pack.column[e]];
    return sum;
  };
  const kernels::WorstRow<Real> worst = kernels::worst_row<Real>(
      kernels::SerialTeam{}, pack.first, pack.end, pack.sides, pack.weights,
      [&](Index i) { return pack.start == nullptr ? dense(i) : sparse(i); });
  __builtin_memcpy(pack.excesses, &worst.excess, sizeof(Real));
  __builtin_memcpy(pack.rows, &worst.row, sizeof(Real));
}

[[gnu::flatten]] void search_scenarios(SearchPack& pack) {
  kernels::ScenarioSearch<Real> search(
      *pack.leaves, pack.budget, {{as_lanes<Real>(pack.reals)}, {pack.numbers}, {pack.indices}});
  kernels::SlopeRange<Real> sum{load_lanes<Real>(pack.lower), load_lanes<Real>(pack.upper),
                                pack.work};
  while (pack.next_leaf < pack.end_leaf && sum.work < pack.pause_at)
    sum += search.run(pack.next_leaf++, as_lanes<Real>(pack.paths));
  __builtin_memcpy(pack.lower, &sum.lower, sizeof(Real));
  __builtin_memcpy(pack.upper, &sum.upper, sizeof(Real));
  pack.work = sum.work;
}

}  // namespace

constinit const LaneKernels QUADBOUND_KERNEL_TABLE{QUADBOUND_KERNEL_NAME,
                                                   dnn_table(),
                                                   descend,
                                                   iterate_conic_pack<Real, kernels::Jacobi>,
                                                   iterate_conic_pack<double, WideJacobi<Real>>,
                                                   scan_rows,
                                                   search_scenarios,
                                                   &QUADBOUND_STEP_TABLE};

}  // namespace quadbound::cpu
