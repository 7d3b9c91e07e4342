#include "engine/worst_case/relaxation.hpp"

namespace quadbound::worst_case {
namespace {

/// This limits v and the weights. It keeps the program of an empty region bounded.
constexpr double far_away = 100;

}  // namespace

void narrow_slopes(Box& slopes, Index i, double least, double most) {
  least = std::max(least, slopes.lower[i]);
  most = std::min(most, slopes.upper[i]);
  const double padding = std::max(1e-5 - (most - least), 0.0);
  slopes.lower[i] = std::max(least - padding, slopes.lower[i]);
  slopes.upper[i] = std::min(most + padding, slopes.upper[i]);
}

Relaxation::Relaxation(const Model& model, const SlopeRegion& region, double repair_cost)
    : model_(model),
      envelope_(model, region),
      axis_(region.axis),
      axis_sign_(region.is_cone() ? region.slopes.lower[region.axis] : 0),
      repair_cost_(repair_cost) {}

LinearProgram Relaxation::program() const {
  const Index r = model_.factors();
  const Index first_v = model_.variables();
  const Index first_height = first_v + r;
  const Index first_weight = first_height + r;
  const Index weights = std::ssize(envelope_.costs);
  const double excess_cost = axis_ < 0 ? 1 : 0;
  LinearProgram program{model_.cost, 0, Vector(first_v), Vector(first_v, infinity)};
  for (Index i = 0; i < r; ++i) program.add_variable(-far_away, far_away, model_.slope[i]);
  double steepest = 1;
  for (const Envelope::Piece& piece : envelope_.pieces)
    steepest = std::max(steepest, std::abs(piece.slope));
  for (Index i = 0; i < r; ++i)
    program.add_variable(-2 * far_away * steepest, 2 * far_away * steepest, excess_cost);
  for (const double cost : envelope_.costs) program.add_variable(0, far_away, excess_cost * cost);

  SparseRows& rows = program.rows;
  for (Index k = 0; k < model_.constraints(); ++k) {
    model_.rows.for_each_in_row(k, [&](Index j, double value) { rows.add(j, value); });
    for (Index i = 0; i < r; ++i) {
      if (model_.shocks[k][i] != 0) rows.add(first_v + i, -model_.shocks[k][i]);
    }
    program.end_row(-infinity, model_.sides[k]);
  }
  for (Index p = 0; p < envelope_.heights.rows(); ++p) {
    const Envelope::Piece& piece = envelope_.pieces[p];
    rows.add(first_v + piece.coordinate, -piece.slope);
    rows.add(first_height + piece.coordinate, -1);
    for (Index k = 0; k < weights; ++k) rows.add(first_weight + k, envelope_.heights[p][k]);
    program.end_row(-infinity, -piece.shock * piece.slope);
  }
  if (envelope_.weights_sum_to_one) {
    for (Index k = 0; k < weights; ++k) rows.add(first_weight + k, 1);
    program.end_row(1, 1);
  }
  if (axis_ >= 0) {
    for (Index i = 0; i < r; ++i) rows.add(first_height + i, 1);
    for (Index k = 0; k < weights; ++k) rows.add(first_weight + k, envelope_.costs[k]);
    // That leaves room for the rounding margin.
    program.end_row(-infinity, -1e-13 * static_cast<double>(r));
  }
  return program;
}

Values Relaxation::v_of(Values point) const {
  return point.subspan(model_.variables(), model_.factors());
}

Envelope::Excess Relaxation::excess_of(Values point) const {
  const Values weights =
      point.subspan(model_.variables() + 2 * model_.factors(), envelope_.costs.size());
  return envelope_.excess(v_of(point), {weights.begin(), weights.end()});
}

UpperBound Relaxation::ceiling(Values point) const {
  if (point.empty()) return {};
  const double excess = excess_of(point).most;
  if (excess == infinity) return {};
  if (axis_ < 0) return value_bound(model_, point, v_of(point), repair_cost_) += excess;
  // A step along the axis lowers the excess by its length.
  Vector v(v_of(point).begin(), v_of(point).end());
  if (excess > 0) v[axis_] += axis_sign_ * (excess + 2 * epsilon * (excess + std::abs(v[axis_])));
  return value_bound(model_, point, v, repair_cost_);
}

void Relaxation::trim(Values point, double value, Box& slopes) const {
  const UpperBound top = ceiling(point);
  if (top.is_inexact || !(top.value < infinity && value > -infinity)) return;
  const double room = 1.001 * (top.value - value) + 1e-12 * (1 + std::abs(value));
  const Box shortfalls = excess_of(point).shortfalls;
  for (Index i = 0; i < model_.factors(); ++i) {
    const auto kept = [&](double shortfall) {
      return slopes.width(i) * room / shortfall +
             4 * epsilon * (std::abs(slopes.lower[i]) + std::abs(slopes.upper[i]));
    };
    if (shortfalls.lower[i] > room) {
      narrow_slopes(slopes, i, slopes.upper[i] - kept(shortfalls.lower[i]), infinity);
    } else if (shortfalls.upper[i] > room) {
      narrow_slopes(slopes, i, -infinity, slopes.lower[i] + kept(shortfalls.upper[i]));
    }
  }
}

LinearProgram Relaxation::range_program(Index i, double sign, double value) const {
  constexpr double most_factor = 1e4;
  const LinearProgram plain = program();
  LinearProgram scaled{plain.cost, 0, plain.lower, plain.upper};
  for (Index j = model_.variables(); j < plain.variables(); ++j) {
    scaled.lower[j] *= most_factor;
    scaled.upper[j] *= most_factor;
  }
  const Index factor = scaled.add_variable(1e-3, most_factor, model_.constant - value);
  for (Index k = 0; k < plain.rows.count(); ++k) {
    plain.rows.for_each_in_row(k, [&](Index j, double entry) { scaled.rows.add(j, entry); });
    scaled.rows.add(factor, -std::min(plain.row_upper[k], 1e6));
    const double side = k < model_.constraints() ? sign * model_.shocks[k][i] : 0;
    scaled.end_row(plain.row_lower[k] == -infinity ? -infinity : side, side);
  }
  return scaled;
}

// Moving v by t on the axis gives value + t * sign * slope[i] <= value(v) + the old v's excess.
UpperBound Relaxation::range_bound(Values point, Index i, double sign, double value) const {
  if (point.empty()) return {};
  Vector plain(point.begin(), point.end());
  for (double& entry : plain) entry /= point.back();
  Vector moved(v_of(plain).begin(), v_of(plain).end());
  moved[i] += sign / point.back();
  const double step = sign * (moved[i] - v_of(plain)[i]);
  UpperBound reach = value_bound(model_, plain, moved, repair_cost_);
  reach += excess_of(plain).most;
  reach += -value;
  reach.value /= step;
  return step > 0 ? reach += 4 * epsilon * std::abs(reach.value) : UpperBound{};
}

Vector Relaxation::shares_of(const convex::Result& answer) const {
  Vector shares(envelope_.pieces.size());
  Vector sums(model_.factors());
  for (std::size_t p = 0; p < shares.size(); ++p) {
    shares[p] = std::max(-answer.price(model_.constraints() + p), 0.0) + 1e-300;
    sums[envelope_.pieces[p].coordinate] += shares[p];
  }
  for (std::size_t p = 0; p < shares.size(); ++p) shares[p] /= sums[envelope_.pieces[p].coordinate];
  return shares;
}

std::pair<Vector, Vector> Relaxation::slope_and_shock(const convex::Result& answer) const {
  const Vector shares = shares_of(answer);
  std::pair point{Vector(model_.factors()), Vector(model_.factors())};
  for (std::size_t p = 0; p < shares.size(); ++p) {
    const Envelope::Piece& piece = envelope_.pieces[p];
    point.first[piece.coordinate] += shares[p] * piece.slope;
    point.second[piece.coordinate] += shares[p] * piece.shock;
  }
  return point;
}

Vector Relaxation::errors(const convex::Result& answer) const {
  const Vector shares = shares_of(answer);
  const std::pair point = slope_and_shock(answer);
  const double q = model_.ball.dual_norm();
  double length = 1e-100;
  for (const Envelope::Piece& piece : envelope_.pieces)
    length = std::max(length, std::abs(piece.slope));
  const auto height = [&](double slope, double shock) {
    return envelope_.weights_sum_to_one ? length * std::pow(std::abs(slope) / length, q)
                                        : slope * shock;
  };
  Vector found(model_.factors());
  for (std::size_t p = 0; p < shares.size(); ++p) {
    const Envelope::Piece& piece = envelope_.pieces[p];
    const Index i = piece.coordinate;
    found[i] +=
        shares[p] * (height(piece.slope, piece.shock) - height(point.first[i], point.second[i]));
    // Only a few tangents stand for the root of a round norm, and their error falls with the width.
    if (q > 1 && piece.is_upper)
      found[i] += 0.003 * std::pow(piece.slope - envelope_.pieces[p - 1].slope, 2) / length;
  }
  return found;
}

}  // namespace quadbound::worst_case
