#pragma once

#include <map>
#include <vector>

#include "kinds/deleveraging/asset.hpp"

namespace quadbound::deleveraging {

/// A triple is for the objective and the two limits: f, g and h of the paper.
using Triple = std::array<double, 3>;
/// This is 1, t1 and t2.
using Multipliers = Triple;
/// These are the assets that do not have the whole triangle.
using Cells = std::map<Index, Cell>;

inline constexpr Cell whole_cell{{{0, 1}, {0, 1}}};

/// It says whether some product joins two assets.
bool has_cross_impact(const qcqp::Model& formulation);

class Lagrangian {
 public:
  /// With cross impact, each function gives way to a separable one that touches it from below at
  /// `y`.
  Lagrangian(const qcqp::Model& formulation, const qcqp::Point& y, const Deadline& deadline);

  [[nodiscard]] Index assets() const { return std::ssize(terms_); }
  /// It returns the user's objective, for one unit of f. It is negative, as that is maximised.
  [[nodiscard]] double objective_unit() const { return objective_unit_; }

  struct Minimum {
    Triple values;
    /// It bounds f in the cells, and is infinite if no point there meets the limits.
    double bound;
  };
  /// Also writes the minimiser, unless `shares` is null.
  Minimum minimise(const Multipliers& multipliers, const Cells& cells,
                   std::vector<Shares>* shares = nullptr) const;

  [[nodiscard]] Triple values_of(Index asset, Shares z) const;
  [[nodiscard]] qcqp::Point to_trades(const std::vector<Shares>& shares) const;

 private:
  void separate(int k, qcqp::Quadratic function, const qcqp::Point& y, const Deadline& deadline);

  std::vector<double> holdings_;
  std::vector<std::array<AssetTerms, 3>> terms_;
  Triple constants_{};
  Triple sizes_{};  // These are the sizes of all terms together.
  double objective_unit_ = -1;
};

}  // namespace quadbound::deleveraging
