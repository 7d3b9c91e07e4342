#pragma once

#include "kinds/mean_risk/dive.hpp"
#include "kinds/mean_risk/lifted.hpp"
#include "kinds/mean_risk/search.hpp"

namespace quadbound::mean_risk {

/// It bounds the root of a secant search by lines of the frontier, each with a shift. The ranges of
/// the deviation that they leave open become the first nodes.
class SecantRoot {
 public:
  /// With no shift, each line gets its own from the lifted relaxation.
  SecantRoot(Context& context, const RowPool& pool, std::shared_ptr<const Shift> shift);

  [[nodiscard]] double work() const { return ellas_.work() + lifted_work_; }

  /// It adds a line or a few, and hands back the root or its pieces.
  search::Expansion<Node> expand(search::Region<Node> root);
  /// A node from a checkpoint, or one that was shrunk, needs this.
  void give_secant(Node& node);

 private:
  struct Line {
    DualPoint point;  ///< It has the line's secant.
    LiftedRelaxation::Iterate iterate;
  };

  [[nodiscard]] double next_slope() const;
  /// A later line may be `slack` times as far as an earlier one.
  [[nodiscard]] const Line* nearest_line(double slope, double slack = 1) const;
  void add_line();
  void forget_idle_lines();
  [[nodiscard]] bool has_stalled() const;

  Context& context_;
  const Model& model_;
  RowSources sources_;
  Ellas ellas_;
  Separator separator_;
  std::shared_ptr<const Shift> shift_;
  std::optional<LiftedRelaxation> lifted_;
  double lifted_work_ = 0;
  Frontier frontier_;
  std::vector<Line> lines_;
  Vector bounds_;  // The frontier has had these, one after each line.
};

}  // namespace quadbound::mean_risk
