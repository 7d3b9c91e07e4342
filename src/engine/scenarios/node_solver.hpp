#pragma once

// This bounds one box of first stages by cuts, and says where to split it.

#include <deque>
#include <set>

#include "engine/scenarios/recourse.hpp"
#include "engine/scenarios/trust_region.hpp"
#include "engine/search/search.hpp"

namespace quadbound::scenarios {

struct Node {
  Ranges box;
  Cuts cuts;  ///< They only save time.
};

/// All nodes of one search share this.
struct Decomposition {
  Decomposition(Context& its_context, const RecourseTraits& its_traits);

  Context& context;
  const RecourseTraits& traits;
  const Model first_stage;
  Recourse recourse;
  Point guess;           ///< This is the first stage that suits a typical scenario.
  double cost_size = 0;  ///< This is the size of that scenario's optimum.
  double budget;         ///< A scenario's search may take this work. It grows when that is short.
  std::deque<std::shared_ptr<const Cut>> pool;  ///< These are the latest cuts of all nodes.
  Cuts inherited;                               ///< An earlier solve has found these.
  std::set<Point> valued;                       ///< These whole first stages have been solved.
  bool has_whole_links = true;                  ///< The recourse depends on integers alone.
  bool expands_boxes;                           ///< This ends when it first leaves a box open.
  bool seems_unbounded = false;
};

search::Expansion<Node> solve_node(Decomposition& shared, search::Region<Node> region,
                                   const search::Pause& pause);

}  // namespace quadbound::scenarios
