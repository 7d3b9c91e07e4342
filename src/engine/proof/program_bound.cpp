// For a semidefinite P, x'Px / 2 >= w'Px - w'Pw / 2 for every w. So the rows of P join the program
// as equations with the prices -w, and what is left is linear but for separate squares.

#include "engine/proof/program_bound.hpp"

#include "engine/proof/convex_bound.hpp"
#include "engine/proof/derived_box.hpp"
#include "engine/proof/enclosed_prices.hpp"
#include "engine/proof/plain_arithmetic.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::proof {
namespace {

using convex::Program;

constexpr double plain_rounding_share = 1e-2;  // Plain sums may lose this share of the allowance.
constexpr int most_balancing_rounds = 12;
constexpr double far_ratio = 1e4;      // A side is far at so many times a point's size.
constexpr double clash_share = 1e-10;  // Data that is infeasible by less was only rounded.

/// It returns the program with a row, before its own, for each of these variables.
Program with_curvature_rows(const Program& program, const std::vector<Index>& variables) {
  Program joined{{program.cost, program.constant, program.lower, program.upper}, {}, program.cones};
  for (const Index j : variables) {
    program.curvature.for_each_in_row(j, [&](Index k, double entry) { joined.rows.add(k, entry); });
    joined.end_row(0, 0);
  }
  for (Index i = 0; i < program.rows.count(); ++i) {
    program.rows.for_each_in_row(i, [&](Index j, double entry) { joined.rows.add(j, entry); });
    joined.end_row(program.row_lower[i], program.row_upper[i]);
  }
  return joined;
}

class Certifier {
 public:
  Certifier(const Program& program, const Convexification& convexification,
            const convex::Result& iterate, const BoundRequest& request, Claim claim)
      : program_(program),
        convexification_(convexification),
        request_(request),
        claim_(claim),
        x_(claim == Claim::bound ? iterate.x : Vector(program.variables())),
        squares_(program.variables()),
        box_{program.lower, program.upper} {
    if (claim == Claim::bound) split_curvature();
    if (!coupled_.empty()) joined_ = with_curvature_rows(program, coupled_);
    if (claim == Claim::contradiction) no_costs_.resize(program.variables());
    Vector prices;
    for (const Index j : coupled_) prices.push_back(-x_[j]);
    const Vector own = safe_prices(program, iterate.y, request.effort.deadline);
    prices.insert(prices.end(), own.begin(), own.end());
    prices_.emplace(linear(), claim == Claim::bound ? Values(program.cost) : no_costs_,
                    std::move(prices));
  }

  /// It returns minus infinity if it fails.
  double certified_bound() {
    if (!convexification_.deficits.empty()) derive_box();
    for (int round = 0; round < most_balancing_rounds; ++round) {
      std::vector<Index> columns = costly_columns();
      if (!columns.empty() && !is_derived_) {
        derive_box();
        columns = costly_columns();
      }
      if (columns.empty()) {
        if (claim_ == Claim::contradiction && !(value() > 0)) break;
        if (!prices_->enclose(request_.effort)) break;
        columns = costly_columns();  // The radii have grown.
        if (columns.empty()) return value();
      }
      // Balancing some free columns unsettles their neighbours, so a second round takes them all.
      for (Index j = 0; j < program_.variables() && round == 1; ++j) {
        if (squares_[j] == 0 && program_.lower[j] == -infinity && program_.upper[j] == infinity)
          columns.push_back(j);
      }
      if (!prices_->balance(columns, request_.effort)) break;
    }
    return -infinity;
  }

  /// It takes the prices as far as they have been moved, and linearises the whole objective.
  [[nodiscard]] double tolerant_bound() const {
    const Vector prices = prices_->rounded();
    Vector w = x_;
    for (std::size_t k = 0; k < coupled_.size(); ++k) w[coupled_[k]] = -prices[k];
    std::vector<Index> curved;
    Vector all;
    for (Index j = 0; j < program_.curvature.count(); ++j) {
      if (program_.curvature.start[j] == program_.curvature.start[j + 1]) continue;
      curved.push_back(j);
      const double slope = prices_->reduced_costs()[j].centre;
      all.push_back(squares_[j] > 0
                        ? -(w[j] = std::clamp(-slope / squares_[j], box_.lower[j], box_.upper[j]))
                        : -w[j]);
    }
    all.insert(all.end(), prices.begin() + std::ssize(coupled_), prices.end());
    convex::Result iterate{{.x = x_}};
    iterate.set_prices(program_.variables(), all);
    const Vector bend = program_.curvature_times(w);
    double size = 0;
    for (const Index j : curved) {
      program_.curvature.for_each_in_row(
          j, [&](Index k, double entry) { size += std::abs(entry * w[j] * w[k]); });
    }
    double loss = dot(bend, w) / 2 + 8 * epsilon * size;
    for (std::size_t j = 0; j < convexification_.deficits.size(); ++j) {
      const double reach = std::isfinite(box_.width(j)) ? box_.width(j) : 2 * std::abs(w[j]);
      loss += convexification_.deficits[j] * reach * reach / 2;
    }
    return bound_to_tolerance(with_curvature_rows(program_, curved), iterate,
                              request_.effort.deadline) -
           loss;
  }

 private:
  [[nodiscard]] const Program& linear() const { return joined_ ? *joined_ : program_; }

  void split_curvature() {
    const SparseRows& curvature = program_.curvature;
    std::vector<bool> is_penalised(program_.variables());
    for (std::size_t i = 0; i < convexification_.penalties.size(); ++i) {
      if (convexification_.penalties[i] > 0)
        program_.rows.for_each_in_row(static_cast<Index>(i),
                                      [&](Index j, double) { is_penalised[j] = true; });
    }
    for (Index j = 0; j < curvature.count(); ++j) {
      const int e = curvature.start[j];
      const int entries = curvature.start[j + 1] - e;
      if (entries == 1 && curvature.column[e] == j && curvature.value[e] > 0 && !is_penalised[j]) {
        squares_[j] = curvature.value[e];
      } else if (entries > 0) {
        coupled_.push_back(j);
      }
    }
  }

  /// The ceiling limits the linear part only if the curvature can add nothing negative.
  void derive_box() {
    is_derived_ = true;
    has_ceiling_ = claim_ == Claim::bound && convexification_.deficits.empty() &&
                   convexification_.penalties.empty();
    box_ =
        derived_box(program_, has_ceiling_ ? request_.ceiling : infinity, request_.effort.deadline);
  }

  /// These are the columns whose reduced costs may point to a side that is infinite, or that is
  /// far or derived and would lose too much.
  [[nodiscard]] std::vector<Index> costly_columns() const {
    std::vector<std::pair<double, Index>> losses;
    for (Index j = 0; j < program_.variables(); ++j) {
      if (squares_[j] > 0 || prices_->is_balanced(j)) continue;
      const auto [centre, radius] = prices_->reduced_costs()[j];
      const auto loss_at = [&](double slope, double given, double side) {
        const double way = std::abs(side - x_[j]);
        const bool is_near = side == given && way < far_ratio * std::max(std::abs(x_[j]), 1.0);
        return slope <= 0 || is_near ? 0 : slope * way;
      };
      const double loss = std::max(loss_at(centre + 2 * radius, program_.lower[j], box_.lower[j]),
                                   loss_at(2 * radius - centre, program_.upper[j], box_.upper[j]));
      if (!(loss <= 0)) losses.emplace_back(loss < infinity ? loss : infinity, j);
    }
    std::ranges::sort(losses);
    std::vector<Index> columns;
    double sum = 0;
    for (const auto& [loss, j] : losses) {
      if ((sum += loss) > request_.loss || loss == infinity) columns.push_back(j);
    }
    return columns;
  }

  /// It returns the least of slope x + square x² / 2 - deficit (x - w)² / 2 on the column's range.
  [[nodiscard]] double least_of_column(Index j, double slope, Ball w) const {
    const double lower = box_.lower[j];
    const double upper = box_.upper[j];
    if (squares_[j] > 0) return least_of_parabola(slope, squares_[j], {lower, upper});
    const double deficit = convexification_.deficits.empty() ? 0 : convexification_.deficits[j];
    if (deficit == 0) {
      const double side = slope > 0 ? lower : upper;
      if (slope == 0) return 0;
      if (std::isinf(side) && prices_->is_balanced(j)) return infinity;
      return slope * side - epsilon * std::abs(slope * side);
    }
    double least = infinity;
    for (const double side : {lower, upper}) {
      const double loss = deficit * std::pow(std::abs(side - w.centre) + w.radius, 2) / 2;
      least =
          std::min(least, std::isinf(side)
                              ? -infinity
                              : slope * side - 2 * epsilon * std::abs(slope * side) - 1.01 * loss);
    }
    return least;
  }

  /// It returns a limit on w'Pw / 2, and on what the penalties make of w's missing the equations.
  [[nodiscard]] double curvature_loss(const std::vector<Ball>& w) const {
    AccurateSum sum;
    double spread = 0;
    for (const Index j : coupled_) {
      program_.curvature.for_each_in_row(j, [&](Index k, double entry) {
        sum.add_product(entry / 2, w[j].centre, w[k].centre);
        spread += std::abs(entry) * w[j].radius * (std::abs(w[k].centre) + w[k].radius);
      });
    }
    for (Index i = 0; i < std::ssize(convexification_.penalties); ++i) {
      if (convexification_.penalties[i] == 0) continue;
      AccurateSum miss(-program_.row_lower[i]);
      double radius = 0;
      program_.rows.for_each_in_row(i, [&](Index j, double entry) {
        miss.add_product(entry, w[j].centre);
        radius += std::abs(entry) * w[j].radius;
      });
      spread += convexification_.penalties[i] *
                std::pow(std::max(miss.most(), -miss.least()) + radius, 2) / 2;
    }
    sum.add(1.01 * spread);
    return sum.most();
  }

  [[nodiscard]] double value() const {
    AccurateSum sum(claim_ == Claim::bound ? program_.constant : 0);
    const Program& rows = linear();
    for (Index i = std::ssize(coupled_); i < rows.rows.count(); ++i) {
      const auto [centre, radius] = prices_->price(i);
      if (centre == 0 && radius == 0) continue;
      const double side = centre > 0 ? rows.row_lower[i] : rows.row_upper[i];
      const double reach = std::abs(centre) > radius
                               ? std::abs(side)
                               : std::max(std::abs(rows.row_lower[i]), std::abs(rows.row_upper[i]));
      sum.add(centre * side);
      sum.add(-3 * radius * reach -
              std::abs(centre * side) * (claim_ == Claim::bound ? epsilon : clash_share));
    }
    std::vector<Ball> w(x_.size());
    for (std::size_t j = 0; j < x_.size(); ++j) w[j].centre = x_[j];
    for (Index k = 0; k < std::ssize(coupled_); ++k)
      w[coupled_[k]] = {-prices_->price(k).centre, prices_->price(k).radius};
    for (Index j = 0; j < program_.variables(); ++j) {
      // The least value is concave in the slope. A balanced slope cannot point to an infinite side.
      const auto [centre, radius] = prices_->reduced_costs()[j];
      const double spread = radius == 0 ? 0 : 1.01 * radius + epsilon * std::abs(centre);
      const double first = least_of_column(j, centre - spread, w[j]);
      const double second = least_of_column(j, centre + spread, w[j]);
      const double least = std::max(first, second) == infinity ? std::min({first, second, 0.0})
                                                               : std::min(first, second);
      sum.add(claim_ == Claim::bound ? least : least - clash_share * std::abs(least));
    }
    sum.add(-curvature_loss(w));
    const double bound = sum.least();
    if (!std::isfinite(bound)) return -infinity;
    return has_ceiling_ ? std::min(bound, request_.ceiling) : bound;
  }

  const Program& program_;
  const Convexification& convexification_;
  const BoundRequest& request_;
  Claim claim_;
  Vector x_;
  Vector squares_;              // These are of the variables that are in no other product.
  std::vector<Index> coupled_;  // These are the other variables with curvature.
  std::optional<Program> joined_;
  Vector no_costs_;
  Box box_;
  bool is_derived_ = false;
  bool has_ceiling_ = false;
  std::optional<EnclosedPrices> prices_;
};

}  // namespace

ProgramBound bound_of(const Program& program, const Convexification& convexification,
                      const convex::Result& iterate, const BoundRequest& request) {
  if (iterate.on_face && convexification.penalties.empty()) {
    const auto& [face, on_face, is_exact] = *iterate.on_face;
    const ProgramBound bound = bound_of(*face, convexification, on_face, request);
    return {bound.value, bound.is_certified && is_exact};
  }
  if (std::ssize(iterate.x) != program.variables() || !std::isfinite(sum_of_sizes(iterate.x)) ||
      std::ssize(iterate.y) != program.variables() + program.rows.count())
    return {};
  if (program.cones.empty() && convexification.deficits.empty() &&
      convexification.penalties.empty()) {
    const PlainBound plain = plain_bound(program, iterate);
    if (plain.rounding <= plain_rounding_share * request.loss &&
        plain.value >= iterate.objective - request.loss)
      return {plain.value, true};
  }
  Certifier certifier(program, convexification, iterate, request, Claim::bound);
  if (const double bound = certifier.certified_bound(); bound > -infinity) return {bound, true};
  const double moved = certifier.tolerant_bound();
  const double unmoved =
      Certifier(program, convexification, iterate, request, Claim::bound).tolerant_bound();
  return {std::max(moved, unmoved), false};
}

bool refutes(const Program& program, const convex::Result& iterate, Effort effort) {
  if (iterate.on_face && iterate.on_face->is_exact)
    return refutes(*iterate.on_face->program, iterate.on_face->result, effort);
  if (std::ssize(iterate.y) != program.variables() + program.rows.count()) return false;
  double gain = 0;
  for (Index i = 0; i < program.rows.count(); ++i) {
    const double price = iterate.price(i);
    const double side = price > 0 ? program.row_lower[i] : program.row_upper[i];
    if (std::isfinite(side)) gain += price * side;
  }
  return Certifier(program, {}, iterate, {infinity, 1e-6 * std::abs(gain), effort},
                   Claim::contradiction)
             .certified_bound() > 0;
}

}  // namespace quadbound::proof
