#include "engine/global/cuts/envelopes.hpp"

#include "linalg/dense.hpp"
#include "linalg/square.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double first_tangent_reach = 100;  // Tangents start this far out on an infinite range.
constexpr double steepest_tangent = 1e6;
constexpr double flattest_tangent = 1e-7;
constexpr Index most_eigenvector_cuts = 5;

/// The row is sign (first - a)(second - b) >= 0.
LinearRow envelope(const ProductLink& product, Corner corner, bool is_floor) {
  const double sign = is_floor ? 1 : -1;
  const auto [b, a] = corner;
  LinearRow row{{}, {-infinity, product_up(sign * a, b)}};
  row.terms.reserve(3);
  if (b != 0) row.terms.push_back({product.first, sign * b});
  if (a != 0) row.terms.push_back({product.second, sign * a});
  row.terms.push_back({product.column, -sign});
  return row;
}

/// The row is sign (x - a)(x - b) >= 0.
LinearRow square_row(const ProductLink& square, double a, double b, double sign, const Box& box,
                     RowSum& sum) {
  sum.add(square.first, sign * a, 1);
  sum.add(square.first, sign * b, 1);
  sum.add(square.column, -sign, 1);
  sum.add_to_sides({-infinity, product_up(sign * a, b)});
  return sum.finish(box);
}

LinearRow square_tangent(const ProductLink& square, double at, const Formulation& formulation,
                         RowSum& sum) {
  // An integer's square is above the chord between two neighbours.
  const bool is_whole = formulation.is_whole[square.first] && std::abs(at) < 1e15;
  const double left = is_whole ? std::floor(at) : (std::abs(at) < flattest_tangent ? 0 : at);
  return square_row(square, left, is_whole ? left + 1 : left, 1, formulation.box, sum);
}

/// The row is 2 slope base <= top + slope^2 scale.
LinearRow cone_tangent(const ConeLink& cone, double slope, const Box& box, RowSum& sum) {
  slope = shortened(
      std::copysign(std::clamp(std::abs(slope), 1 / steepest_tangent, steepest_tangent), slope));
  const double factor = 1 / power_of_two_below(std::abs(slope));
  sum.add(cone.base, factor, 2 * slope);
  sum.add(cone.top, factor, -1);
  sum.add(cone.scale, factor, -slope * slope);
  sum.add_to_sides({-infinity, 0});
  return sum.finish(box);
}

/// Raising the top gives the strongest bound, unless the scale is so small that the nearest point
/// of the cone lies elsewhere.
double slope_at(const ConeLink& cone, Values x) {
  const double base = x[cone.base];
  const double excess = x[cone.top] - x[cone.scale];
  const double length = std::hypot(2 * base, excess);
  const double nearest = excess > 0 ? (length + excess) / (2 * base) : 2 * base / (length - excess);
  return std::abs(base) < 4 * std::abs(nearest) * x[cone.scale] ? base / x[cone.scale] : nearest;
}

void separate_square(const ProductLink& square, Separation& separation) {
  const double x = separation.x[square.first];
  const double error = separation.x[square.column] - x * x;
  const Interval range = separation.box[square.first];
  const bool is_whole = separation.formulation.is_whole[square.first];
  const double fraction = is_whole ? x - std::floor(x) : 0;
  if (square.has_tangents && error - fraction * (1 - fraction) < -separation.tolerance) {
    separation.enforce(square_tangent(square, x, separation.formulation, separation.sum), false);
  } else if (square.needs_ceiling && range.is_finite() &&
             error > (x - range.lower) * (range.upper - x) + separation.tolerance) {
    separation.enforce(
        square_row(square, range.lower, range.upper, -1, separation.box, separation.sum),
        separation.is_narrowed(square.first));
  }
}

void separate_product(const ProductLink& product, Separation& separation) {
  const double first = separation.x[product.first];
  const double second = separation.x[product.second];
  const double error = separation.x[product.column] - first * second;
  if (std::abs(error) <= separation.tolerance) return;
  const std::optional<Corner> corner = best_corner(
      separation.box[product.first], separation.box[product.second], first, second, error < 0);
  if (!corner) return;
  const double allowed = std::abs((first - corner->slope_second) * (second - corner->slope_first));
  if (std::abs(error) <= allowed + separation.tolerance) return;
  separation.enforce(
      envelope(product, *corner, error < 0),
      separation.is_narrowed(product.first) || separation.is_narrowed(product.second));
}

/// For any vector v, the matrix has v'Mv >= 0.
void separate_matrix(const MatrixLink& matrix, Separation& separation) {
  const auto order = static_cast<Index>(std::sqrt(2 * matrix.entries.size()));
  Matrix values(order, order);
  auto entry = matrix.entries.begin();
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j <= i; ++j, ++entry)
      values[i][j] = values[j][i] = entry->unit * separation.x[entry->column] + entry->offset;
  }
  Vector eigenvalues(order);
  Matrix eigenvectors(order, order);
  find_spectrum(order, values.data(), eigenvalues.data(), eigenvectors.data(), separation.deadline);
  separation.work += 1e3 + 15 * std::pow(order, 3);
  for (Index k = 0; k < std::min(order, most_eigenvector_cuts) && eigenvalues[k] < 0; ++k) {
    const auto part = [&](Index i) {
      return std::abs(eigenvectors[k][i]) < 1e-6 ? 0 : shortened(eigenvectors[k][i]);
    };
    entry = matrix.entries.begin();
    for (Index i = 0; i < order; ++i) {
      for (Index j = 0; j <= i; ++j, ++entry) {
        const double weight = (i == j ? 1 : 2) * part(i) * part(j);
        separation.sum.add(entry->column, -weight, entry->unit);
        separation.sum.add_to_sides({-infinity, product_up(weight, entry->offset)});
      }
    }
    LinearRow row = separation.sum.finish(separation.formulation.box);
    if (row.terms.empty()) continue;
    row.rescale(1 / power_of_two_below(row.largest_coefficient()));
    if (row.violation(separation.x) > separation.tolerance)
      separation.enforce(std::move(row), false);
  }
}

}  // namespace

std::optional<Corner> best_corner(Interval first, Interval second, double first_value,
                                  double second_value, bool is_floor) {
  if (first.width() == 0) return Corner{0, first.lower};
  if (second.width() == 0) return Corner{second.lower, 0};
  const Corner low{is_floor ? second.lower : second.upper, first.lower};
  const Corner high{is_floor ? second.upper : second.lower, first.upper};
  const auto miss = [&](Corner corner) {
    return std::isfinite(corner.slope_first + corner.slope_second)
               ? std::abs((first_value - corner.slope_second) * (second_value - corner.slope_first))
               : infinity;
  };
  if (std::min(miss(low), miss(high)) == infinity) return std::nullopt;
  return miss(low) <= miss(high) ? low : high;
}

void separate_links(Separation& separation) {
  const Formulation& formulation = separation.formulation;
  for (const ProductLink& product : formulation.products)
    product.first == product.second ? separate_square(product, separation)
                                    : separate_product(product, separation);
  const Values x = separation.x;
  for (const ConeLink& cone : formulation.cones) {
    const double base = x[cone.base];
    if (base == 0 || base * base <= (x[cone.top] + separation.tolerance) * x[cone.scale]) continue;
    separation.enforce(cone_tangent(cone, slope_at(cone, x), formulation.box, separation.sum),
                       false);
  }
  for (const MatrixLink& matrix : formulation.matrices) separate_matrix(matrix, separation);
  separation.work +=
      8 * static_cast<double>(formulation.products.size() + formulation.cones.size());
}

std::vector<LinearRow> first_rows(const Formulation& formulation, bool has_envelopes) {
  const Box& box = formulation.box;
  RowSum sum(formulation.size());
  std::vector<LinearRow> rows;
  for (const ProductLink& product : formulation.products) {
    const Interval x = box[product.first];
    const Interval y = box[product.second];
    if (product.first == product.second) {
      if (has_envelopes && product.needs_ceiling && x.is_finite())
        rows.push_back(square_row(product, x.lower, x.upper, -1, box, sum));
      if (!product.needs_floor || (x.is_finite() && !(has_envelopes && product.has_tangents)))
        continue;
      const Interval ends = x.is_finite() ? x : made_finite({x}, first_tangent_reach)[0];
      for (const double share : {0.0, 0.5, 1.0})
        rows.push_back(
            square_tangent(product, ends.lower + share * ends.width(), formulation, sum));
      continue;
    }
    const auto add = [&](Corner corner, bool is_floor) {
      if (has_envelopes && (is_floor ? product.needs_floor : product.needs_ceiling) &&
          std::isfinite(corner.slope_first + corner.slope_second))
        rows.push_back(envelope(product, corner, is_floor));
    };
    add({y.lower, x.lower}, true);
    add({y.upper, x.upper}, true);
    add({y.upper, x.lower}, false);
    add({y.lower, x.upper}, false);
  }
  for (const ConeLink& cone : formulation.cones) {
    for (const double slope : {-1, 1}) {
      if (slope > 0 ? box[cone.base].upper == infinity : box[cone.base].lower == -infinity)
        rows.push_back(cone_tangent(cone, slope, box, sum));
    }
  }
  return rows;
}

std::vector<LinearRow> tangents_at(const Formulation& formulation, Values x) {
  RowSum sum(formulation.size());
  std::vector<LinearRow> rows;
  for (const ConeLink& cone : formulation.cones) {
    if (x[cone.scale] > 0 && std::abs(x[cone.base]) > x[cone.scale] / steepest_tangent)
      rows.push_back(cone_tangent(cone, x[cone.base] / x[cone.scale], formulation.box, sum));
  }
  for (const ProductLink& square : formulation.products) {
    if (square.first == square.second && square.needs_floor && square.has_tangents &&
        std::abs(x[square.first]) > flattest_tangent)
      rows.push_back(square_tangent(square, x[square.first], formulation, sum));
  }
  return rows;
}

}  // namespace quadbound::qcqp
