#pragma once

// This file finds the parts of a semidefinite cone that a program really uses.

#include "engine/convex/program.hpp"

namespace quadbound::convex {

/// This is the vector e[index] + share e[other].
struct BasisVector {
  Index index;
  Index other = 0;
  double share = 0;
};

/// The matrix F of a cone can give way to the matrices V'FV of these bases V.
struct Face {
  std::vector<std::vector<BasisVector>> bases;
  /// These diagonal entries are always zero, and so the rest of their rows must be.
  std::vector<Index> zeros;
};

/// A variable is a relief if it costs nothing, and if moving it one way for ever harms no row and
/// adds a semidefinite matrix to some cone. Every dual matrix is orthogonal to what it adds.
struct Relief {
  Index variable;
  double sign;
};

struct Faces {
  std::vector<std::optional<Face>> of_cones;  ///< A cone with none stays as it is.
  std::vector<Relief> reliefs;
};

/// It finds reliefs whose matrices are diagonal or made of blocks of rank one, diagonal entries
/// that are always zero, and blocks that share no entry. It takes one of the three for each cone.
Faces find_faces(const Program& program);

}  // namespace quadbound::convex
