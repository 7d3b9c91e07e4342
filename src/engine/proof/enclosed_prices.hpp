#pragma once

// A reduced cost that points to an infinite bound leaves no bound at all, and that of a free
// variable must be exactly zero, which no vector of doubles achieves. So the prices are moved onto
// those equations, and an exact solution is proved to lie within a tiny radius of them.

#include <optional>

#include "engine/convex/program.hpp"
#include "engine/proof/exact_vector.hpp"

namespace quadbound::proof {

/// The true number is within the radius.
struct Ball {
  double centre = 0;
  double radius = 0;
};

/// These stand for exact prices, each of a sign that its row allows.
class EnclosedPrices {
 public:
  /// The program's curvature does not count, and it must outlive this. The prices are positive on a
  /// lower side. Those of a cone must be in its dual, as `safe_prices` makes them.
  EnclosedPrices(const convex::Program& program, Values costs, Vector prices);

  [[nodiscard]] Ball price(Index row) const;
  [[nodiscard]] const std::vector<Ball>& reduced_costs() const { return reduced_costs_; }
  /// It says whether a column's reduced cost is known to point to no infinite bound.
  [[nodiscard]] bool is_balanced(Index column) const { return is_balanced_[column]; }
  /// These are the latest prices as doubles, whether or not anything is proved of them.
  [[nodiscard]] Vector rounded() const;

  /// It moves the prices until these columns too have no reduced cost. That proves nothing yet.
  bool balance(const std::vector<Index>& columns, Effort effort);
  /// It proves that the exact prices exist, and widens the radii for them.
  bool enclose(Effort effort);

  EnclosedPrices(const EnclosedPrices&) = delete;
  EnclosedPrices& operator=(const EnclosedPrices&) = delete;
  ~EnclosedPrices();

 private:
  struct Equations;

  [[nodiscard]] bool allows(Index row, double price) const;
  void find_reduced_costs();
  /// It returns false if a price has left its side, and has been set to zero for good.
  bool keep_signs();
  [[nodiscard]] bool are_cones_inside(const Deadline& deadline) const;

  const convex::Program& program_;
  Values costs_;
  Index scalar_rows_;
  // A price is base + change, which gives it twice the digits.
  Vector base_;
  Vector change_;
  Vector radii_;
  std::vector<bool> can_move_;
  std::vector<bool> is_balanced_;
  std::vector<Ball> reduced_costs_;
  std::unique_ptr<Equations> equations_;
};

}  // namespace quadbound::proof
