#pragma once

#include "backend/cpu/lane_kernels.hpp"
#include "backend/cpu/lanes.hpp"
#include "backend/kernels/conic_step.hpp"

namespace quadbound::cpu {

/// These are the iterations of a round, with one member in each lane.
template <class Real, class Eigensolver>
[[gnu::flatten]] void iterate_conic_pack(const ConicPack& pack) {
  const kernels::ConicShape& shape = *pack.shape;
  constexpr bool is_in_place = lanes_of<Real> == 1;
  Real* const record = as_lanes<Real>(is_in_place ? pack.records[0] : pack.scratch);
  if (!is_in_place) gather(pack.records, shape.at.primal, record);

  const kernels::SerialTeam team;
  for (Index k = 0; k < pack.iterations; ++k) {
    const bool is_exact = k + 1 == pack.iterations || (k == 0 && pack.is_first_round);
    const kernels::ConicStep step(team, shape, record, is_exact);
    for (Index c = 0; c < shape.cone_count; ++c) step.template project<Eigensolver>(shape.cones[c]);
    step.advance();
  }

  if (is_in_place) return;
  double* states[max_lanes];
  for (int lane = 0; lane < pack.live; ++lane) states[lane] = pack.records[lane] + shape.at.state;
  scatter(record + shape.at.state, shape.at.unknowns - shape.at.state, pack.live, states);
}

}  // namespace quadbound::cpu
