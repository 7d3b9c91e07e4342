#pragma once

// These are the jobs of a TreeWorker that run in SIMD lanes.

#include "backend/cpu/lane_kernels.hpp"
#include "backend/tree_worker.hpp"

namespace quadbound::cpu {

struct TreeJob {
  TreeView tree;
  const LaneKernels& kernels;
  int threads;
};

Descended descend(const TreeJob& job, std::span<double* const> plans, DescentLimits limits,
                  const Deadline& deadline);
void descend_below_root(const TreeJob& job, double* plan, double tolerance,
                        const Deadline& deadline, const RootStep& step);

bool sum_slopes(const TreeJob& job, const SlopeQueries& queries, std::span<SlopeRange> sums,
                const Deadline& deadline);
/// `paths` has one for each parent of leaves.
void write_responses(const TreeJob& job, const double* paths, double budget,
                     const Deadline& deadline, double* shares);

/// It returns null if the deadline passes while loading.
std::unique_ptr<LocalDnnBatch> load_dnn_batch(const TreeJob& job, const DnnProblems& problems,
                                              IterateReader& reader, const Deadline& deadline);

}  // namespace quadbound::cpu
