#pragma once

// This is a supernodal LDL' without pivoting, for definite and quasi-definite matrices. It is our
// own because it must be polled, and must give equal bits on any number of threads.

#include <span>
#include <vector>

#include "linalg/blas.hpp"
#include "linalg/host.hpp"
#include "linalg/ldl_pattern.hpp"

namespace quadbound {

/// This keeps each pivot of a quasi-definite matrix on its own side of zero. All shares are of the
/// sizes of the terms that the pivot is the sum of.
struct PivotGuard {
  Index positive_rows;  ///< The rows before this one have positive pivots, and the rest negative.
  double least_share;   ///< A smaller pivot is nothing but rounding.
  double replacement_share;
  double lift = 0;  ///< Every pivot is first moved away from zero by this share.
};

/// It serves one caller at a time. The pattern and the deadline must outlive it.
class SparseLdl {
 public:
  SparseLdl(const LdlPattern& pattern, const Deadline& deadline, int threads = 1);

  /// It takes a value for each position, and sums repeats. A zero or infinite pivot fails.
  bool factor(Values values);

  /// These do the same in steps, between which more may be added to the entries.
  void assemble(Values values);
  [[nodiscard]] double& entry(Index row, Index column) {
    return entries_[layout_.slot(rank_[row], rank_[column])];
  }
  bool factor_guarded(const PivotGuard& guard);

  // These need a successful factorisation.
  void solve(Values right_side, std::span<double> solution) const;
  void solve(std::span<double> in_place) const { solve(in_place, in_place); }
  [[nodiscard]] Index negative_pivots() const;
  /// It returns D, by rank.
  [[nodiscard]] Values pivots() const { return pivots_; }
  /// LdlPattern::columns says where those of L are.
  [[nodiscard]] Values entries() const { return entries_; }
  /// These are the rows whose pivots the guard has replaced.
  [[nodiscard]] std::vector<Index> replaced_rows() const;

 private:
  struct Scratch {
    Vector weighted;
    Vector product;
    std::vector<int> places;
  };

  [[nodiscard]] blas::Output matrix_of(const Panel& panel) {
    return {entries_.data() + panel.entries, panel.height, panel.width};
  }
  bool factor_pendants();
  bool factor_panels();
  void gather_updates(int target, Index begin, Index end, Scratch& scratch);
  void update_plainly(const Panel& target, const PanelLayout::Update& update, int from, int to);
  void update_by_product(const Panel& target, const PanelLayout::Update& update, int from, int to,
                         Scratch& scratch);
  bool factor_columns(const Panel& panel, Index first, Index end, Index height);
  bool take_pivot(Index rank, double pivot);
  void finish_rows(const Panel& panel, Index begin, Index end);

  const std::vector<int>& rank_;
  const PanelLayout& layout_;
  Host host_;
  Vector entries_;
  Vector pivots_;
  std::vector<int> place_;  // It has the place of each rank among the present panel's rows.
  Scratch scratch_;

  const PivotGuard* guard_ = nullptr;
  Index positive_rows_ = -1;
  Vector signs_;  // These two are by rank, and serve the guard.
  Vector term_sizes_;
  std::vector<Index> replaced_ranks_;
};

}  // namespace quadbound
