#pragma once

#include <memory>
#include <span>
#include <vector>

#include "backend/stored_plan.hpp"
#include "engine/proof/bracket.hpp"
#include "kinds/stqp/matrix_stack.hpp"
#include "kinds/stqp/validate.hpp"

namespace quadbound::stqp {

using kernels::StageView;

/// This is a problem as the methods see it: minimised, scaled so that no coefficient exceeds 1,
/// with symmetric blocks, and with the leaves of every subtree next to each other.
class Model {
 public:
  Model(const CheckedProblem& problem, int threads);
  Model(Model&&) = default;
  Model& operator=(Model&&) = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  ~Model() = default;

  /// It conditions on some leaves, in increasing order. Over any partition of the leaves, the
  /// objective is the sum of each part's objective times its leaves' total weight.
  [[nodiscard]] Model restricted_to(std::span<const Index> leaves) const;

  [[nodiscard]] TreeView tree() const { return views_; }
  [[nodiscard]] Index stages() const { return std::ssize(views_); }
  [[nodiscard]] const StageView& stage(Index d) const { return views_[d]; }
  [[nodiscard]] const StageView& root() const { return views_.front(); }
  [[nodiscard]] const StageView& leaves() const { return views_.back(); }

  [[nodiscard]] bool is_restricted() const { return is_restricted_; }
  [[nodiscard]] bool has_limits() const { return has_limits_; }
  [[nodiscard]] const StageLimits& limits(Index d) const { return *(*blocks_)[d].limits; }

  /// With several ranks, `tree` is this rank's share. The root's weight, the sizes and the margins
  /// are those of the whole.
  [[nodiscard]] const Ranks& ranks() const { return ranks_; }
  [[nodiscard]] const Spread& spread(Index d) const { return nodes_[d].spread; }
  [[nodiscard]] const Spread& spread_of_leaves() const { return nodes_.back().spread; }
  /// It tells if this rank counts the stage in a sum over all ranks. Each has a copy of the root.
  [[nodiscard]] bool counts(Index d) const { return d > 0 || ranks_.is_first(); }
  /// It returns the most terms in a sum over the leaves.
  [[nodiscard]] Index terms_in_sum() const { return spread_of_leaves().total + ranks_.size() - 1; }
  /// It does not depend on the number of ranks.
  [[nodiscard]] std::uint64_t fingerprint(int threads) const;

  /// The children of node k are first_child(d, k) up to first_child(d, k + 1).
  [[nodiscard]] Index first_child(Index d, Index k) const { return nodes_[d].first_child[k]; }

  [[nodiscard]] Index path_length() const { return leaves().above + leaves().size; }
  /// This is about the cost of one gradient.
  [[nodiscard]] Index stored_entries() const { return stored_entries_; }

  [[nodiscard]] proof::Units units() const { return units_; }
  /// The objective is the weighted sum over the leaves of z'Qz, where z is the path's decisions and
  /// Q has the blocks of each node times factor / weight. This is at least every entry of Q.
  [[nodiscard]] double cost_size() const { return cost_size_; }
  /// Covers the rounding in a weighted sum, over the leaves, of terms made from a path's data.
  [[nodiscard]] double rounding_margin() const;

 private:
  struct Blocks {
    MatrixStack couplings;
    MatrixStack curvatures;
    Array linears;
    std::shared_ptr<const StageLimits> limits;
  };
  struct Nodes {
    std::vector<Index> source;
    std::vector<Index> parent;
    std::vector<Index> first_child;
    std::vector<double> factor;
    std::vector<double> weight;
    Spread spread;
  };

  Model() = default;
  void sum_weights();
  void link_views();

  std::shared_ptr<const std::vector<Blocks>> blocks_;
  std::vector<Nodes> nodes_;
  std::vector<StageView> views_;
  proof::Units units_;
  Ranks ranks_;
  double cost_size_ = 0;
  Index stored_entries_ = 0;
  bool has_limits_ = false;
  bool is_restricted_ = false;
};

}  // namespace quadbound::stqp
