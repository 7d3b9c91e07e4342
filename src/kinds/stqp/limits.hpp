#pragma once

// These are the bounds and the rows of one stage, checked and written out.

#include <quadbound/stqp.hpp>

#include "backend/kernels/tree_view.hpp"
#include "core/ranks.hpp"

namespace quadbound::stqp {

/// Each of its three arrays has one record for all nodes, or one for each, as in
/// kernels::LimitsView.
struct StageLimits {
  /// `place` comes before a key in an error. The stage has `count` nodes on this rank.
  StageLimits(const std::string& place, const Array& lower, const Array& upper, const Rows& given,
              std::vector<std::string> its_names, Index count, Index size, Index above,
              const Ranks& ranks);

  /// Its rows are scaled by powers of two, to entries of at most 1.
  [[nodiscard]] kernels::LimitsView view() const;
  /// It is as in Evaluation, for the user's own rows.
  [[nodiscard]] double violation(Index node, const double* above, const double* own) const;
  /// It returns a row's entries and sides as the user has written them.
  [[nodiscard]] Vector user_row(Index node, Index row) const;
  /// It does the same in place, for all rows of a node.
  void unscale_rows(Index node, std::span<double> entries, std::span<double> lower,
                    std::span<double> upper) const;
  [[nodiscard]] std::string row_name(Index row) const;

  /// This is one side of a decision's range or of a row, which some node on some rank has.
  struct Side {
    Index item;  ///< The rows are numbered after the decisions.
    bool is_lower;
  };
  std::vector<Side> sides_in_use;
  bool differs_by_node = false;
  std::vector<std::string> names;
  Vector reach;  ///< No node lets a decision be larger.

 private:
  [[nodiscard]] double scale_of(Index node, Index row) const {
    return row_scales_[(node * rows_ + row) % std::ssize(row_scales_)];
  }
  void scale_rows();
  void find_sides_in_use(Index count, const Ranks& ranks);

  Index size_;
  Index length_;
  Index rows_ = 0;
  Vector bounds_;
  Vector matrix_;
  Vector sides_;
  Vector row_scales_;
  std::vector<std::string> row_names_;
};

}  // namespace quadbound::stqp
