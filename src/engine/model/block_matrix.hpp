#pragma once

#include <optional>

#include "engine/model/convexity.hpp"
#include "linalg/sparse_ldl.hpp"

namespace quadbound::quadratic {

/// This is the matrix M of sign * form = x'Mx, for a block. Its tests are proofs. A share is of the
/// matrix's diagonal.
class BlockMatrix {
 public:
  /// The block must outlive it.
  BlockMatrix(const Block& block, int sign, const Deadline& deadline);

  /// It says whether the diagonal is positive, and no 2 x 2 minor is clearly negative.
  [[nodiscard]] bool is_plausible() const { return is_plausible_; }
  [[nodiscard]] Values diagonal() const { return diagonal_; }

  /// It returns the share that the diagonal can lose and still dominate each row, as that of a
  /// chain of squared differences does. It is negative if the diagonal does not.
  [[nodiscard]] double dominance() const;
  /// The factor's rounding errors are at most this share.
  [[nodiscard]] double rounding();
  /// If it is true, then M is semidefinite without `share` less the rounding.
  bool has_factor_without(double share);
  /// It is for small blocks only, and otherwise false.
  [[nodiscard]] bool is_exactly_semidefinite() const;

  /// After a successful `has_factor_without`, these are the rows R of that factor R'R, over the
  /// model's variables.
  [[nodiscard]] SparseRows root() const;

 private:
  const LdlPattern& pattern();

  const Block& block_;
  const Deadline& deadline_;
  std::vector<Position> positions_;
  Vector values_;
  Vector diagonal_;
  bool is_plausible_ = true;
  std::optional<LdlPattern> pattern_;
  std::optional<SparseLdl> ldl_;
};

}  // namespace quadbound::quadratic
