#pragma once

#include <optional>

#include "engine/global/sos/cliques.hpp"

namespace quadbound::sos {

/// Which certificates a relaxation searches: in each clique, a sum of squares and a combination of
/// products of constraints.
struct Level {
  int depth;  ///< d, the factors in a product
  int kappa;
  /// Leaves out products of a higher degree, and all 1 - g. Equations are then multiplied by all
  /// monomials that fit.
  std::optional<int> most_degree;
  bool is_as_written = false;  ///< else each g is divided by a proven bound on it
  bool is_reduced = false;     ///< leaves out the products of nothing but 1 - g
  bool has_mccormick_rows = false;
};

struct Factor {
  enum class Role {
    inequality,
    complement,  ///< 1 - g, which never binds
    equation,
    coordinate,  ///< a bare variable, which only multiplies equations
  };

  Polynomial value;
  Role role;
  std::vector<int> variables;
};

/// The polynomials whose products make a level's rows, and the cliques that hold them.
struct Factors {
  Factors(const System& system, const Level& level, const Cliques& cliques,
          const Deadline& deadline = no_deadline);

  std::vector<Factor> all;
  /// For each clique, by their places in `all`. Those for products that are nonnegative;
  std::vector<std::vector<int>> signed_ones;
  /// and those for products that are zero, with the equations first. The others span all that the
  /// signed ones do (Marandi's Theorem 2.9).
  std::vector<std::vector<int>> spanning_ones;
  std::vector<int> in_no_clique;
};

}  // namespace quadbound::sos
