#pragma once

// A dive is one task of the search on linear relaxations: a node and some descendants. It sees the
// search as it was when its batch began, so that threads cannot change what it does.

#include <optional>

#include "engine/global/branching.hpp"
#include "engine/global/linear_bound.hpp"
#include "engine/search/search.hpp"

namespace quadbound::qcqp {

struct LpNode : LinearNode {
  int depth = 0;
  int failures = 0;  ///< So many relaxations in a row gave no bound or no progress.
  search::Step step;
  double parent_value = 0;
};

struct DiveReport {
  search::Expansion<LpNode> expansion;
  Candidate best;
  std::vector<std::pair<search::Step, double>> gains;
  Index further_nodes = 0;
  double polishing_work = 0;
  double dual_residual = 0;
  double pruning_residual = 0;
};

class Dive {
 public:
  Dive(const Context& context, const LinearRelaxation& relaxation, LinearBound& bounder,
       search::PseudoCosts pseudo_costs, bool may_polish);

  DiveReport run(search::Region<LpNode> region) &&;

 private:
  using Region = search::Region<LpNode>;
  using Children = std::array<Region, 2>;

  /// It returns the child to go on with, if any.
  std::optional<Region> process(Region region);
  convex::Result relax(Region& region, int rounds);
  void look_for_point(const Point& x);
  void retry(Region region, double earlier_bound);
  std::optional<Children> branch(const Region& region, const convex::Result& solution);
  [[nodiscard]] std::optional<Children> split_whole_point(const Region& region,
                                                          const Point& x) const;
  [[nodiscard]] Children split(const Region& region, Index variable, double value) const;

  const Context& context_;
  const LinearRelaxation& relaxation_;
  LinearBound& bounder_;
  search::PseudoCosts pseudo_costs_;
  bool may_polish_;
  double cutoff_;
  DiveReport report_;
};

}  // namespace quadbound::qcqp
