#pragma once

#include <optional>
#include <vector>

#include "core/deadline.hpp"
#include "engine/global/sos/system.hpp"

namespace quadbound::sos {

/// Each lists its variables in increasing order.
using Cliques = std::vector<std::vector<int>>;

/// It returns all variables that can move.
Cliques one_clique(const System& system);

/// It returns the maximal cliques of a chordal extension, by a minimum-degree ordering. Two
/// variables are neighbours if they share a monomial, or a constraint with at most `widest`
/// variables. `merges` joins cliques that share more than three quarters of the smaller.
Cliques chordal_cliques(const System& system, Index widest, bool merges,
                        const Deadline& deadline = no_deadline);

/// This says which certificates a relaxation searches: in each clique, a sum of squares and a
/// combination of products of constraints.
struct Level {
  int depth;  ///< A product has d factors.
  int kappa;
  /// It bars higher degrees and all 1 - g. Equations are then multiplied by all monomials that fit.
  std::optional<int> most_degree;
  bool is_as_written = false;  ///< Otherwise each g is divided by a proven bound on it.
  bool is_reduced = false;     ///< It leaves out the products of nothing but 1 - g.
  bool has_mccormick_rows = false;
};

struct Factor {
  enum class Role {
    inequality,
    complement,  ///< This is 1 - g, which never binds.
    equation,
    coordinate,  ///< This is a bare variable, which only multiplies equations.
  };

  Polynomial value;
  Role role;
  std::vector<int> variables;
};

/// These are the polynomials whose products make a level's rows, and the cliques that hold them.
struct Factors {
  Factors(const System& system, const Level& level, const Cliques& cliques,
          const Deadline& deadline = no_deadline);

  std::vector<Factor> all;
  /// These list places in `all` for each clique. Those for products that are nonnegative;.
  std::vector<std::vector<int>> signed_ones;
  /// These serve the products that are zero, with the equations first. The others span all that the
  /// signed ones do (Marandi's Theorem 2.9).
  std::vector<std::vector<int>> spanning_ones;
  std::vector<int> in_no_clique;
};

/// It estimates a relaxation that is not built yet. What cliques share counts for each.
struct Size {
  double products = 0;
  double moments = 0;
  double largest_block = 0;
  double bytes = 0;
  double work = 0;  ///< This is the work of a solve, in nominal nanoseconds.
};

Size estimate_size(const Factors& factors, const Level& level, const Cliques& cliques);

}  // namespace quadbound::sos
