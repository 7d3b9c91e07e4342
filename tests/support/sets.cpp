#include "support/sets.hpp"

#include "engine/robust/spectra.hpp"
#include "support/matrices.hpp"

namespace quadbound::test {
namespace {

using uncertainty::Norm;

Matrix shaped(Values entries, Index rows, Index columns) {
  return {rows, columns, {entries.begin(), entries.begin() + rows * columns}};
}

double matrix_norm(Norm norm, const Matrix& matrix) {
  if (norm == Norm::frobenius) return robust::length(matrix.values());
  if (norm == Norm::l1) return sum_of_sizes(matrix.values());
  if (norm == Norm::max) return largest_size(matrix.values());
  Vector singular = robust::Spectrum(matrix * matrix.transposed(), no_deadline).values;
  for (double& value : singular) value = std::sqrt(std::max(value, 0.0));
  return norm == Norm::spectral ? singular.back() : sum_of_sizes(singular);
}

/// The points whose gauge is at most 1.
DrawnSet by_gauge(uncertainty::Set set, Index entries, const std::function<double(Values)>& gauge) {
  return {std::move(set), entries, [=](Values knobs) {
            Vector member(entries);
            add_multiple(member, 1 / std::max(1.0, gauge(knobs)), knobs);
            return member;
          }};
}

DrawnSet draw_limited(Draws& draw, bool is_interval, Index rows, Index columns) {
  if (!is_interval) {
    const Matrix lower = draw.matrix(rows, columns, -1, 0.4);
    Matrix upper = draw.matrix(rows, columns, 0, 1);
    for (Index i = 0; i < rows; ++i) add_multiple(upper[i], 1, lower[i]);
    return {uncertainty::box(as_array(lower), as_array(upper)), rows * columns, [=](Values knobs) {
              Vector member(knobs.size());
              for (std::size_t k = 0; k < knobs.size(); ++k)
                member[k] = std::clamp(knobs[k], lower.values()[k], upper.values()[k]);
              return member;
            }};
  }
  const Matrix lower =
      robust::Spectrum(draw.matrix(rows, rows, -1, 1), no_deadline).with([](double v) {
        return v / 2;
      });
  const Matrix root = draw.matrix(rows, rows, -0.8, 0.8);
  const auto member = [=](Values knobs) {
    const Matrix share =
        robust::Spectrum(shaped(knobs, rows, rows), no_deadline).with([](double v) {
          return std::clamp(v, 0.0, 1.0);
        });
    Vector sum = (root * share * root.transposed()).values();
    add_multiple(sum, 1, lower.values());
    return sum;
  };
  Matrix twice(rows, rows);
  for (Index i = 0; i < rows; ++i) twice[i][i] = 2;
  return {uncertainty::interval(as_array(lower), {{rows, rows}, member(twice.values())}),
          rows * rows, member};
}

DrawnSet draw_mapped(Draws& draw, bool is_basis, Index rows, Index columns) {
  const Index p = is_basis || draw.size(0, 1) == 0 ? draw.size(1, 3) : 0;  // 0 keeps the rows
  const Index q = is_basis ? 1 : draw.size(1, 3);
  const DrawnSet source = draw_set(draw, static_cast<int>(draw.size(0, 6)), p > 0 ? p : rows, q);
  if (is_basis) {
    const Matrix stack = draw.matrix(p, rows * columns, -1, 1);
    return {basis({{p, rows, columns}, stack.values()}, source.set), source.knobs,
            [=](Values knobs) { return (shaped(source.member(knobs), 1, p) * stack).values(); }};
  }
  const Matrix left = draw.matrix(rows, p, -1, 1);
  const Matrix right = draw.matrix(q, columns, -1, 1);
  return {image(p > 0 ? as_array(left) : Array(), source.set, as_array(right)), source.knobs,
          [=](Values knobs) {
            const Matrix turned = shaped(source.member(knobs), p > 0 ? p : rows, q) * right;
            return (p > 0 ? left * turned : turned).values();
          }};
}

DrawnSet draw_pair(Draws& draw, int kind, Index rows, Index columns) {
  const bool is_product = kind == 13 && rows > 1;
  const DrawnSet a =
      draw_set(draw, static_cast<int>(draw.size(0, 10)), is_product ? 1 : rows, columns);
  const DrawnSet b =
      draw_set(draw, static_cast<int>(draw.size(0, 8)), is_product ? rows - 1 : rows, columns);
  const auto compose = is_product   ? uncertainty::product
                       : kind == 12 ? uncertainty::hull
                                    : uncertainty::sum;
  return {compose({a.set, b.set}), a.knobs + b.knobs + 1, [=](Values knobs) {
            Vector first = a.member(knobs.first(a.knobs));
            const Vector second = b.member(knobs.subspan(a.knobs, b.knobs));
            const double share = std::clamp(0.5 + knobs.back(), 0.0, 1.0);
            for (std::size_t k = 0; !is_product && k < first.size(); ++k)
              first[k] += kind == 12 ? share * (second[k] - first[k]) : second[k];
            if (is_product) first.insert(first.end(), second.begin(), second.end());
            return first;
          }};
}

}  // namespace

DrawnSet draw_set(Draws& draw, int kind, Index rows, Index columns) {
  if (kind == 5 || kind == 6)
    return draw_limited(draw, kind == 6 && rows == columns, rows, columns);
  if (kind == 7 || kind == 8) return draw_mapped(draw, kind == 7, rows, columns);
  if (kind > 10) return draw_pair(draw, kind, rows, columns);
  const auto norm = static_cast<Norm>(kind < 5 ? kind : draw.size(0, 4));
  const double radius = 0.25 * static_cast<double>(draw.size(1, 4));
  const uncertainty::Set whole = ball(norm, radius, rows, columns);
  const auto gauge = [=](Values z) { return matrix_norm(norm, shaped(z, rows, columns)) / radius; };
  if (kind < 5) return by_gauge(whole, rows * columns, gauge);
  if (kind == 9) {
    const Matrix normal = draw.matrix(1, rows * columns, -2, 2);
    return by_gauge(cut(whole, as_array(normal), {0.25}), rows * columns,
                    [=](Values z) { return std::max(gauge(z), 4 * dot(normal[0], z)); });
  }
  const auto other = static_cast<Norm>(draw.size(0, 4));
  return by_gauge(uncertainty::intersection({whole, ball(other, 0.5, rows, columns)}),
                  rows * columns, [=](Values z) {
                    return std::max(gauge(z), 2 * matrix_norm(other, shaped(z, rows, columns)));
                  });
}

double search_members(const DrawnSet& drawn, int steps,
                      const std::function<double(Values)>& value) {
  Random random(1);
  double best = -infinity;
  for (int start = 0; start < 4; ++start) {
    Vector knobs(drawn.knobs);
    knobs.back() = start % 2 == 0 ? -1 : 1;  // each side of a hull
    double own = -infinity;
    for (int step = 0; step < steps / 4; ++step) {
      Vector next = knobs;
      const double size = std::pow(10, random.between(-2.5, 0.3));
      for (double& knob : next) knob += size * random.normal();
      next[random.below(drawn.knobs)] *= step % 2 == 0 ? 1 : random.between(-1, 1);
      if (const double found = value(drawn.member(next)); found > own)
        std::tie(own, knobs) = std::pair(found, next);
    }
    best = std::max(best, own);
  }
  return best;
}

}  // namespace quadbound::test
