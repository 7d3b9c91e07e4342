#pragma once

#include <array>

#include "engine/convex/first_order/scaled_batch.hpp"
#include "engine/convex/first_order/screen.hpp"
#include "engine/convex/first_order/steering.hpp"

namespace quadbound::convex {

/// It reads each part of a batch's iterate at most once in a round, for all members.
class Readings {
 public:
  using Part = HalpernBatch::Part;

  Readings(HalpernBatch& batch, const ScaledBatch& scaled) : batch_(batch), scaled_(scaled) {}

  Readings& of(Index member) {
    member_ = member;
    return *this;
  }
  Vector x() { return scaled_.point_of(part(Part::x), member_); }
  Vector prices(Part which = Part::y) { return scaled_.prices_of(part(which), member_); }

 private:
  const Vector& part(Part which) {
    std::optional<Vector>& values = parts_.at(static_cast<std::size_t>(which));
    return values ? *values : values.emplace(batch_.read(which));
  }

  HalpernBatch& batch_;
  const ScaledBatch& scaled_;
  Index member_ = 0;
  std::array<std::optional<Vector>, 3> parts_;
};

/// It judges one program's reports, and says when to polish, to screen and to stop. It may run in
/// several heats, each of which is one batch on a back end.
class Contestant {
 public:
  /// All four must outlive it.
  Contestant(const Program& program, const Limits& limits, Result& answer,
             const Deadline& deadline);

  /// This is what the next heat is to iterate on.
  [[nodiscard]] const Program& program() const { return screen_.rest(); }
  /// The step is that of the start, if it has one.
  void enter(const ScaledBatch& scaled, HalpernBatch::Norms norms, double step, bool may_screen);
  /// It returns the start for the next heat.
  Iterate leave(Readings& readings);

  [[nodiscard]] const Steering& steering() const { return *steering_; }
  [[nodiscard]] bool is_done() const { return is_done_; }
  /// The program has changed, and so needs a new heat.
  [[nodiscard]] bool is_leaving() const { return is_leaving_; }

  void judge(const HalpernReport& report, Index steps, Readings& readings);
  /// The deadline has cut a round short.
  void interrupt(Readings& readings);

 private:
  struct Feasible {
    Vector x;
    double value = infinity;
    double violation = infinity;
  };

  [[nodiscard]] double allowed_gap() const;
  [[nodiscard]] double allowed_violation() const;
  [[nodiscard]] double gap() const { return std::abs(objective_ - dual_value_) + residual_gain_; }
  [[nodiscard]] bool is_dual_feasible() const;

  [[nodiscard]] Vector whole_point(Readings& readings) const;
  [[nodiscard]] PointAndPrices whole_iterate(Readings& readings) const;
  void read(Readings& readings);
  void prove();
  void stop(Readings& readings);
  std::optional<Outcome> offer(Readings& readings);
  std::optional<Outcome> judge_plain(const HalpernReport& report, Readings& readings);
  std::optional<Outcome> judge_polished(const HalpernReport& report, Readings& readings);
  std::optional<Outcome> find_ray(const HalpernReport& report, Readings& readings);
  void consider_polishing(const HalpernReport& report, Readings& readings);
  void consider_screening(Readings& readings);

  const Program* whole_;
  const Limits* limits_;
  Result* answer_;
  const Deadline* deadline_;
  bool proves_;  // A finite box lets it prove a bound at each iterate.
  std::optional<Steering> steering_;
  double unit_ = 1;
  bool is_done_ = false;

  double objective_ = infinity;
  double residual_gain_ = 0;
  double violation_ = infinity;
  double dual_value_ = -infinity;
  double dual_residual_ = infinity;
  double share_ = 1;  // This share of the tolerances is asked for.

  double polishing_share_;  // Polishing begins at this share of the allowed gap.
  Index polishing_end_ = 0;
  double polished_violation_ = 0;
  Index next_point_;
  bool has_saved_ = false;
  Feasible feasible_;

  Screen screen_;
  bool may_screen_;
  bool is_leaving_ = false;
  Index next_screening_;
};

}  // namespace quadbound::convex
