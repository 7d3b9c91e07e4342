#pragma once

// The Lagrangian of the leverage limits, which is a sum over the assets.

#include <map>
#include <vector>

#include "kinds/deleveraging/asset.hpp"

namespace quadbound::deleveraging {

/// For the objective and the two limits: f, g and h of the paper.
using Triple = std::array<double, 3>;
/// 1, t1 and t2.
using Multipliers = Triple;
/// The assets that do not have the whole triangle.
using Cells = std::map<Index, Cell>;

inline constexpr Cell whole_cell{{{0, 1}, {0, 1}}};

/// Whether some product joins two assets.
bool has_cross_impact(const qcqp::Model& formulation);

class Lagrangian {
 public:
  /// With cross impact, each function is replaced by a separable one below it, which touches it at
  /// the point `y`.
  Lagrangian(const qcqp::Model& formulation, const qcqp::Point& y, const Deadline& deadline);

  [[nodiscard]] Index assets() const { return std::ssize(terms_); }
  /// The user's objective, for one unit of f. Negative, because that is maximised.
  [[nodiscard]] double objective_unit() const { return objective_unit_; }

  struct Minimum {
    Triple values;
    double bound;  ///< on f in the cells; infinite if no point there meets the limits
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
  Triple sizes_{};  // of all terms together
  double objective_unit_ = -1;
};

}  // namespace quadbound::deleveraging
