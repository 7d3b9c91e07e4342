#pragma once

// This file finds violated rows, in order of cost: among the equations and the last few found, in
// the pool, in the graph, and from the user's oracle.

#include <mutex>

#include "kinds/mean_risk/row_pool.hpp"

namespace quadbound::mean_risk {

/// This is what the separators of one solve share.
struct RowSources {
  const Model& model;
  const RowPool& pool;
  std::mutex& user_turns;  ///< It is held while a function of the user's runs.
};

class Separator {
 public:
  explicit Separator(const RowSources& sources) : sources_(sources) {}

  /// It returns the worst equation or recent row, if its weighted excess is above `least`.
  [[nodiscard]] RowRef worst_near(Values x, double least) const;
  /// The point must have passed `worst_near`, and be within the limits to a tolerance.
  RowRef worst_of_all(Values x, const Box& limits, double tolerance);
  void remember(RowRef row);

  std::vector<Index> used;  ///< These are places in the pool.

 private:
  /// It returns true if it has found some.
  bool search_pool(Values x, double tolerance);
  void remember_violated(const std::vector<Cut>& cuts, Values x, double tolerance);

  RowSources sources_;
  std::vector<RowRef> recent_;
  std::size_t oldest_ = 0;
  Vector excesses_;
};

/// It returns x within the limits, and with the integers that are nearly whole made so.
Vector tidied(const Model& model, Values x, const Box& limits);

/// It returns a point near a relaxation's that beats `to_beat` and passes the separator, or
/// nothing. Graphs and the user's heuristic are given costs that favour that point, and then the
/// objective's own differences.
Vector round_point(const RowSources& sources, Separator& separator, Values relaxed, double to_beat);

}  // namespace quadbound::mean_risk
