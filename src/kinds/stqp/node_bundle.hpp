#pragma once

// This steers the decisions of one node above the leaves, under limits. It knows its children only
// by their replies, and models their cost by planes within a trust region: a bundle method.

#include "kinds/stqp/path_cut.hpp"

namespace quadbound::stqp {

/// This is what a node, or all children of one, say to a path.
struct Reply {
  double value = 0;  ///< It is infinite if there is no point.
  Vector slopes;
  std::optional<PathCut> cut;  ///< It says why there is none, if that is known.
  double miss = 0;
};

class NodeBundle {
 public:
  NodeBundle(const Model& model, Index stage, Index node)
      : model_(model), stage_(stage), node_(node) {}

  /// It moves the decisions to a point that keeps the limits and the cuts so far. They stay the
  /// node's until the next `begin`.
  void begin(Vector above, std::span<double> decisions, double radius);
  /// It takes the children's reply to the decisions, and moves them on. It says if they are the
  /// best.
  bool take(Reply children, double tolerance);
  /// It puts the best decisions back, and ends. It returns false if they were there already.
  bool stop();
  /// The children's last reply must be to the final decisions.
  [[nodiscard]] Reply reply(const Reply& children) const;

  [[nodiscard]] bool is_done() const { return is_done_; }
  [[nodiscard]] bool has_point() const { return !centre_.empty(); }
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] const Reply& refusal() const { return refusal_; }

 private:
  struct Plane {
    Vector slopes;  ///< They are in the whole path, and over the node's weight.
    double offset;
  };

  [[nodiscard]] const StageView& view() const { return model_.stage(stage_); }
  [[nodiscard]] Vector path_to(Values decisions) const;
  [[nodiscard]] double own_cost(Values decisions) const;
  void project();
  void step(double tolerance);

  const Model& model_;
  Index stage_;
  Index node_;
  std::vector<PathCut> cuts_;

  Vector above_;
  std::span<double> decisions_;
  Vector centre_;
  double children_at_centre_ = infinity;
  double value_ = infinity;
  double promised_ = 0;  // The last step was to gain this.
  double radius_ = 0;
  std::vector<Plane> planes_;
  Vector slopes_;  // These are those of its value, in the decisions above.
  Reply refusal_;
  bool is_done_ = false;
};

}  // namespace quadbound::stqp
