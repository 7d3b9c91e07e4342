#pragma once

// Long before a first-order method converges, most variables have settled at a bound and most slack
// rows are plain to see. Without them a step is cheaper and, after a new scaling, longer. A screen
// is only a guess: it is checked against the whole program, and never enters a proof.

#include <optional>

#include "engine/convex/program.hpp"

namespace quadbound::convex {

struct PointAndPrices {
  Vector x;
  Vector prices;
};

class Screen {
 public:
  /// The program must outlive it. At first nothing is hidden.
  explicit Screen(const Program& whole) : whole_(&whole) {}

  /// The program must have no cones, and a separable objective.
  static bool suits(const Program& program);

  [[nodiscard]] bool hides_anything() const { return rest_.has_value(); }
  [[nodiscard]] const Program& rest() const { return rest_ ? *rest_ : *whole_; }

  /// These go from the rest to the whole program.
  [[nodiscard]] Vector whole_point(Vector x) const;
  [[nodiscard]] Vector whole_prices(Vector prices) const;

  // These take an iterate of the whole program.
  [[nodiscard]] bool hides_violation(Values x) const;
  /// It hides what is far from mattering, by the measure of how far the iterate has moved since the
  /// last call. It returns true if that has changed the rest.
  bool update(PointAndPrices iterate);
  /// It does the same by the last update's measure, and so suits any moment.
  bool correct(PointAndPrices iterate);
  /// It shows every row from now on.
  void show_rows(PointAndPrices iterate);
  /// It shows everything again.
  void lift(PointAndPrices iterate);

  /// These are the last iterate given, and the way between the last two updates, in the rest.
  [[nodiscard]] PointAndPrices latest() const { return restricted(latest_); }
  [[nodiscard]] PointAndPrices way() const { return restricted(way_); }

 private:
  /// What was once hidden wrongly is never hidden again, and so the guesses cannot cycle.
  enum class Mark : char { shown, hidden, pinned };
  struct Marks {
    std::vector<Mark> of_variables;
    std::vector<Mark> of_rows;
  };

  [[nodiscard]] PointAndPrices restricted(const PointAndPrices& whole) const;
  [[nodiscard]] Marks guess() const;
  [[nodiscard]] Index entries_shown(const Marks& marks) const;
  void build_rest();

  const Program* whole_;
  std::optional<Program> rest_;
  Marks marks_;
  PointAndPrices latest_;
  PointAndPrices earlier_;  // This is the last update's iterate.
  PointAndPrices way_;
  Vector settled_;  // It has the hidden variables' values, and zeros for the others.
};

}  // namespace quadbound::convex
