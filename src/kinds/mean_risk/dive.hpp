#pragma once

// A dive goes depth first below one node of the search. A child starts from its parent's factors,
// and what is left when the budget ends goes back to the queue without them.

#include "engine/search/integer_branching.hpp"
#include "engine/search/search.hpp"
#include "kinds/mean_risk/ellas.hpp"

namespace quadbound::mean_risk {

/// More scans of one node can only mean a row on the edge of the tolerance.
inline constexpr int most_scans = 200;

struct Node {
  DualPoint point;
  search::Step step;
  int depth = 0;
  int scans = 0;                     ///< Its points have failed so many.
  std::vector<RowRef> violated;      ///< A scan found that its last point violates these.
  Interval deviations{0, infinity};  ///< With a secant, the node has only the points in this range.
};

/// This is what the dives of one batch share. None of it changes while they run.
struct DivePlan {
  RowSources sources;
  const Options& options;
  const Deadline& deadline;
  const proof::Bracket& bracket;
  const search::PseudoCosts& costs;
  bool branches;
  Index budget;   ///< This counts nodes.
  double memory;  ///< It is for each dive.
};

/// This is a point that has passed the pool, but not all of A.
struct Candidate {
  Vector x;
  bool is_whole = true;
  std::optional<search::Region<Node>>
      region;  ///< Its relaxation has the point, and it waits for the scan.
};

struct DiveReport {
  search::Expansion<Node> expansion;
  std::vector<Candidate> candidates;
  Vector sample;  ///< This is a fractional point that may show the pool new rows.
  std::vector<std::pair<search::Step, double>> rises;
  std::vector<Index> used_rows;
  Index nodes = 0;
  Index iterations = 0;
  double work = 0;
  bool has_failed = false;  ///< A node was given up for numerical trouble.
};

DiveReport dive(const DivePlan& plan, search::Region<Node> start);

}  // namespace quadbound::mean_risk
