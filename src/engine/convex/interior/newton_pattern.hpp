#pragma once

// The Newton matrix is quasi-definite:
//
//     [ P + the bounds' weights + the Schur terms      A'                  ]
//     [ A                                              -the rows' softness ].
//
// A second-order cone has a row for each of its own, and two more nodes, which carry the two
// directions in which its scaling is not a multiple of the identity. So a large cone stays sparse.

#include <optional>

#include "engine/convex/interior/schur_term.hpp"

namespace quadbound::convex {

class NewtonPattern {
 public:
  struct ConeNodes {
    Index soft;       ///< This positive node softens the rows along one direction.
    Index first_row;  ///< The stiff direction is one more row, after the cone's own.
    std::vector<int> variables;
  };

  /// It orders the nodes, unless a quick look shows that a factorisation would take far more than
  /// `most_work`. It takes the order of an earlier pattern that has the same entries. The form must
  /// outlive it.
  NewtonPattern(const StandardForm& form, double most_work, const Deadline& deadline,
                NewtonPattern* earlier = nullptr);

  /// It is empty if the nodes have not been ordered.
  std::optional<LdlPattern> ldl;
  Index positive_nodes;  ///< The variables are the first of these, and the scalar rows follow.
  Index order;
  std::vector<ConeNodes> second_order;
  std::vector<SchurTerm> terms;
  /// The positions are the diagonal, P, the scalar rows, and then each cone's rows, soft node and
  /// stiff row. These are the values of all but the last two, where the diagonal has that of P.
  Vector values;

 private:
  std::uint64_t entries_ = 0;  // This is a fingerprint of the positions.

  void list_entries(const StandardForm& form, std::vector<Position>& positions,
                    const Deadline& deadline);
  /// It returns the nodes that are eliminated last, as one dense matrix.
  std::vector<int> list_cliques(const StandardForm& form, std::vector<Position>& positions,
                                const Deadline& deadline) const;
};

}  // namespace quadbound::convex
