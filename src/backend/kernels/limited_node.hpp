#pragma once

// This is one node's problem under its limits, given the decisions above it. Every row is a
// function of the path down to the node. The first says that the path's sum is 1, or at most 1
// above the leaves.

#include "backend/kernels/polytope_descent.hpp"
#include "core/split_mix.hpp"

namespace quadbound::kernels {

class LimitedNode : public PolytopeDescent {
 public:
  static QUADBOUND_KERNEL Index scratch_size(const StageView& stage, Index further_variables = 0,
                                             Index further_rows = 0) {
    return PolytopeDescent::scratch_size(stage.size + further_variables,
                                         1 + stage.limits.rows + further_rows);
  }

  /// The objective is the node's own, over its weight. A caller sets what it adds.
  QUADBOUND_KERNEL LimitedNode(const StageView& stage, Index node, const double* above,
                               double* scratch, Index further_variables = 0, Index further_rows = 0)
      : PolytopeDescent(stage.size + further_variables, 1 + stage.limits.rows + further_rows,
                        stage.curvature(node), stage.factor[node] / stage.weight[node], scratch),
        stage_(stage),
        node_(node),
        above_(above),
        variables_(stage.size + further_variables) {
    const double scale = stage.factor[node] / stage.weight[node];
    const MatrixView coupling = stage.coupling(node);
    for (Index i = 0; i < stage.size; ++i) {
      lower[i] = stage.lower(node, i);
      upper[i] = stage.upper(node, i);
      linear[i] = scale * (2 * coupling.row_times(i, above) + stage.linear(node, i));
    }
    for (Index r = 0; r <= stage.limits.rows; ++r) set_row(r, own_row(r));
  }

  [[nodiscard]] QUADBOUND_KERNEL PathRow own_row(Index r) const {
    return r == 0 ? PathRow{nullptr, stage_.is_last ? 1 : -infinity, 1} : stage_.row(node_, r - 1);
  }

  QUADBOUND_KERNEL void set_row(Index r, PathRow row) {
    double used = 0;
    for (Index j = 0; j < stage_.above; ++j) used += row.at(j) * above_[j];
    for (Index i = 0; i < variables_; ++i)
      matrix[r * variables_ + i] = i < stage_.size ? row.at(stage_.above + i) : 0;
    lower[variables_ + r] = row.lower - used;
    upper[variables_ + r] = row.upper - used;
  }

  /// It is positive where the row's lower side binds.
  [[nodiscard]] QUADBOUND_KERNEL double multiplier(Index r) const {
    return reduced[variables_ + r];
  }

  /// It adds the slopes, in the decisions above, of the node's weighted value and its own rows.
  QUADBOUND_KERNEL void add_slopes(double* slopes) const {
    const MatrixView coupling = stage_.coupling(node_);
    for (Index i = 0; i < stage_.size; ++i) {
      const double rate = 2 * stage_.factor[node_] * value[i];
      if (rate != 0)
        coupling.for_each_in_row(i, [&](Index j, double entry) { slopes[j] += rate * entry; });
    }
    for (Index r = 0; r <= stage_.limits.rows; ++r) add_row_slopes(r, own_row(r), slopes);
  }
  QUADBOUND_KERNEL void add_row_slopes(Index r, PathRow row, double* slopes) const {
    for (Index j = 0; j < stage_.above; ++j)
      slopes[j] -= stage_.weight[node_] * multiplier(r) * row.at(j);
  }

  /// A descent from a random start needs a few steps for each decision.
  [[nodiscard]] QUADBOUND_KERNEL int usual_steps() const { return 100 + 20 * narrow(stage_.size); }

 private:
  const StageView& stage_;
  Index node_;
  const double* above_;
  Index variables_;
};

/// The leaves of one parent send these numbers, and then their slopes.
enum ResponseField { response_value, response_misses, response_header };

/// Each leaf descends from its shares in `anchor`, and from some random corners, and keeps the
/// best.
struct RespondWithinLimits {
  StageView stage;
  const double* inherited;  ///< These are the parents' paths.
  const double* anchor;
  double* plan;
  double* misses;  ///< Each leaf gets how far it is from having a point.
  Index restarts;
  std::uint64_t seed;
  Index first_node;

  [[nodiscard]] QUADBOUND_KERNEL Index scratch_size() const {
    return LimitedNode::scratch_size(stage) + stage.above;
  }

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index leaf, double* scratch,
                                   double* sum) const {
    team.for_each(1, [&](int /*only*/) { respond(leaf, scratch, sum); });
  }

 private:
  /// Decisions go to their caps in a random order, until the mass is spent.
  QUADBOUND_KERNEL void draw_corner(LimitedNode& node, double mass, SplitMix& random) const {
    for (Index i = 0; i < stage.size; ++i) mass -= node.value[i] = node.lower[i];
    for (Index draw = 0; draw < 3 * stage.size && mass > 0; ++draw) {
      const Index i = random.below(stage.size);
      const double taken = min(node.upper[i] - node.value[i], mass);
      node.value[i] += taken;
      mass -= taken;
    }
  }

  QUADBOUND_KERNEL void respond(Index leaf, double* scratch, double* sum) const {
    const double* const path = inherited + stage.parent[leaf] * (stage.above + 1);
    const double mass = path[stage.above];
    double* const slopes = scratch;
    double* const shares = plan + stage.shares_of(leaf);
    LimitedNode node(stage, leaf, path, scratch + stage.above);
    SplitMix random(seed, static_cast<std::uint64_t>(first_node + leaf));
    for (Index i = 0; i < stage.size; ++i)
      node.value[i] = mass * (shares[i] = anchor[stage.shares_of(leaf) + i]);
    double best = infinity;
    for (Index start = 0; start <= restarts; ++start) {
      if (start > 0) draw_corner(node, mass, random);
      const double miss = node.run(node.usual_steps());
      if (start == 0) misses[leaf] = miss;
      if (start == 0 && miss > 0) {
        sum[response_misses] += 1;
        return;
      }
      if (miss > 0 || node.objective() >= best - 1e-13) continue;
      best = node.objective();
      double total = 0;
      for (Index i = 0; i < stage.size; ++i) total += max(node.value[i], 0.0);
      for (Index i = 0; i < stage.size && total > 0; ++i)
        shares[i] = max(node.value[i], 0.0) / total;
      for (Index j = 0; j < stage.above; ++j) slopes[j] = 0;
      node.add_slopes(slopes);
    }
    sum[response_value] += stage.weight[leaf] * best;
    for (Index j = 0; j < stage.above; ++j) sum[response_header + j] += slopes[j];
  }
};

}  // namespace quadbound::kernels
