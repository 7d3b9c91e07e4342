#pragma once

// This is branch and cut on the linear relaxation, as the methods see it.

#include "engine/global/heuristics/portfolio.hpp"
#include "engine/global/tree/root_node.hpp"
#include "engine/search/search.hpp"

namespace quadbound::qcqp {

class BranchAndCut {
 public:
  explicit BranchAndCut(Context& context)
      : context_(context), tally_(context), portfolio_(context) {}

  /// It solves the root on the context's box, offers its points and its bound, and narrows the box.
  /// It returns false if no search is needed, or no time is left for one.
  bool solve_root();

  /// It narrows the box as a brief root would, for a search on another relaxation.
  void tighten_box();
  /// It offers the points of the heuristics that need no relaxation.
  void walk_to_points();
  /// It gives them their share beside the work of another search, and returns what they have taken.
  double keep_up_with(double work);
  /// It needs the root. It says whether a product is left that is not a convex square.
  [[nodiscard]] bool has_nonconvex_products();

  /// It must outlive the search. The root is solved at the search's first turn, if it is not yet.
  std::unique_ptr<search::Search> make_search(double entry_work);

 private:
  class Brancher;

  /// A root of this plan reports its bounds and its box to the context.
  RootPlan plan_root(double effort);

  Context& context_;
  Tally tally_;
  std::optional<RootNode> root_;
  Portfolio portfolio_;
  double other_work_ = 0;
  bool is_open_ = true;
  bool may_narrow_ = true;
  bool is_following_ = false;
  bool is_resumed_ = false;
};

}  // namespace quadbound::qcqp
