#pragma once

// Launchers that run one kernel on one pack: as many items as an instruction set has lanes.
// They exchange plain doubles, so that only lane_kernels.cpp is built for each instruction set.

#include "backend/cpu/sliced_matrix.hpp"
#include "backend/kernels/conic_shape.hpp"
#include "backend/kernels/dnn_item.hpp"

namespace quadbound::cpu {

inline constexpr int max_lanes = 8;

/// These arrays have their lanes interleaved: entry e of lane l is at [e * lanes + l].
struct DnnArrays {
  double* state;
  double* cost;
  double* vectors;
};

/// Lanes from `live` on repeat the last item, and send no output. In single precision a pack has
/// twice the lanes, and its arrays hold floats.
struct DnnPack {
  const kernels::DnnShape* shape;
  int live;
  DnnArrays arrays;
  double* scratch;  ///< Each lane of doubles has `dnn_scratch_size(shape)` entries.
  Index upcoming;   ///< The next pack's arrays lie so many doubles ahead. It is 0 if none follows.
  bool restores_basis;
  // Each lane has one of these.
  const double* shared[2 * max_lanes];
  const double* lift[max_lanes];
  const double* basis[max_lanes];
  double* sums[2 * max_lanes];  ///< What the item sends is added here.
  double weight[2 * max_lanes];
  double step[2 * max_lanes];
  double step_change[2 * max_lanes];
};

Index dnn_scratch_size(const kernels::DnnShape& shape);

/// Leaves with dense blocks.
struct DescentPack {
  Index size;
  Index above;
  Index steps;
  int live;
  double* scratch;  ///< Each lane has `descent_scratch_size(size, above)` entries.
  const double* coupling[max_lanes];
  const double* curvature[max_lanes];
  const double* linear[max_lanes];  ///< All are null, or none.
  const double* path[max_lanes];    ///< These are the decisions above, and then the mass.
  double* shares[max_lanes];
  double* sums[max_lanes];
  double factor[max_lanes];
  double tolerance[max_lanes];
};

Index descent_scratch_size(Index size, Index above);

/// This is a round of iterations on conic programs.
struct ConicPack {
  const kernels::ConicShape* shape;
  Index iterations;
  bool is_first_round;
  int live;
  double* scratch;  ///< This is a record up to its `iteration_end` in each lane.
  double* records[max_lanes];
};

/// This is one block of a RowSystem, and one point in each lane.
struct ScanPack {
  Index first;
  Index end;
  Index columns;
  const double* values;
  const int* start;  ///< It is null for dense rows.
  const int* column;
  const double* sides;
  const double* weights;
  double* points;  ///< They are interleaved.
  double excesses[max_lanes];
  double rows[max_lanes];
};

struct SearchPack;

struct DnnKernels {
  int lanes;
  void (*propose)(const DnnPack&);
  void (*step)(const DnnPack&);
  void (*certify)(const DnnPack&);
  // These are null if there is no single precision. A pack of floats has two halves.
  void (*step_in_single)(const DnnPack&) = nullptr;
  void (*widen)(const double* floats, int half, Index entries, double* doubles) = nullptr;
  void (*narrow)(const double* doubles, Index entries, int half, double* floats) = nullptr;
};

struct LaneKernels {
  const char* name;
  DnnKernels dnn;
  void (*descend)(const DescentPack&);
  void (*iterate_conic)(const ConicPack&);
  void (*iterate_conic_alone)(const ConicPack&);  ///< It is for a pack of one.
  void (*scan_rows)(ScanPack&);
  void (*search_scenarios)(SearchPack&);
  const StepKernels* steps;
};

extern const StepKernels portable_steps;
extern const StepKernels avx2_steps;
extern const StepKernels avx512_steps;
extern const LaneKernels portable_kernels;
extern const LaneKernels avx2_kernels;
extern const LaneKernels avx512_kernels;

/// This is one lane and a blocked eigensolver, for large orders.
extern const DnnKernels large_order_kernels;

}  // namespace quadbound::cpu
