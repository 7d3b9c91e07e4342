#pragma once

// These cuts come from what binary columns rule out.

#include "engine/global/cuts/separation.hpp"

namespace quadbound::qcqp {

/// It finds the lifted covers of the rows that are knapsacks.
void separate_covers(Separation& separation);

/// It finds the rows that say what probing has found.
void separate_implied_bounds(Separation& separation);
/// It returns the row for one end of an implication's range, which has no sides if it adds nothing.
LinearRow implied_bound(const Implication& implication, bool is_upper, const Box& box);

/// At most one literal of a clique is 1. The graph has those that rows and probing show.
class CliqueSeparator {
 public:
  explicit CliqueSeparator(const Formulation& formulation);

  void separate(Separation& separation) const;

 private:
  void add(std::vector<Index> codes);
  /// It adds literals that are 0 at the point, and so only make the cut stronger.
  void extend(std::vector<Index>& clique, std::vector<Index>& marks, Separation& separation) const;

  std::vector<std::vector<Index>> cliques_;     // They list the codes of literals.
  std::vector<std::vector<Index>> cliques_of_;  // This is for each code.
};

}  // namespace quadbound::qcqp
