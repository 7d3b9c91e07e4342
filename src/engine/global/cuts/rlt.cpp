#include "engine/global/cuts/envelopes.hpp"
#include "engine/global/cuts/product_cuts.hpp"

namespace quadbound::qcqp {
namespace {

constexpr std::size_t most_rlt_entries = 500'000;
constexpr std::size_t most_partial_rlt_entries = 100'000;
constexpr double most_rlt_search_steps = 2e7;
constexpr double least_rlt_violation = 1e-5;

}  // namespace

ProductIndex::ProductIndex(const Formulation& formulation) : partners_(formulation.size()) {
  for (const ProductLink& product : formulation.products) {
    if (product.first == product.second && formulation.is_binary(product.first)) continue;
    partners_[product.first].push_back({product.second, product.column});
    if (product.first != product.second)
      partners_[product.second].push_back({product.first, product.column});
  }
  for (Index j = 0; j < formulation.size(); ++j) {
    if (partners_[j].empty()) continue;
    if (formulation.is_binary(j)) partners_[j].push_back({j, j});
    std::ranges::sort(partners_[j], {}, &Partner::factor);
  }
}

Index ProductIndex::find(Index first, Index second) const {
  const auto found = std::ranges::lower_bound(partners_[first], second, {}, &Partner::factor);
  return found != partners_[first].end() && found->factor == second ? found->column : -1;
}

RltSeparator::RltSeparator(const Formulation& formulation, const ProductIndex& index) {
  std::vector<std::size_t> counts(formulation.size());
  std::vector<Index> factors;
  std::size_t partial_entries = 0;
  double steps = 0;
  for (Index i = 0; i < std::ssize(formulation.rows) && steps < most_rlt_search_steps; ++i) {
    const LiftedRow& row = formulation.rows[i];
    if (row.is_cut) continue;
    for (const Term& term : row.terms) {
      for (const ProductIndex::Partner& partner : index.partners_of(term.variable)) {
        if (counts[partner.factor]++ == 0) factors.push_back(partner.factor);
        ++steps;
      }
    }
    for (const Index factor : factors) {
      const std::size_t count = std::exchange(counts[factor], 0);
      const bool is_complete = count == row.terms.size();
      // With fewer products, the envelopes of the others give away all that the row adds.
      const bool is_promising =
          count >= 2 && 2 * count >= row.terms.size() && partial_entries < most_partial_rlt_entries;
      if ((!is_complete && !is_promising) || products_.size() > most_rlt_entries) continue;
      partial_entries += is_complete ? 0 : row.terms.size();
      multiples_.push_back({i, factor, products_.size(), is_complete});
      for (const Term& term : row.terms) products_.push_back(index.find(factor, term.variable));
    }
    factors.clear();
  }
}

/// An equation times a column needs no bound.
void RltSeparator::separate_equation(const RowTimesColumn& multiple, Separation& separation) const {
  const LinearRow& row = separation.formulation.rows[multiple.row];
  const Index* const products = products_.data() + multiple.products;
  double miss = -row.sides.lower * separation.x[multiple.factor];
  for (std::size_t k = 0; k < row.terms.size(); ++k)
    miss += row.terms[k].coefficient * separation.x[products[k]];
  if (std::abs(miss) <= least_rlt_violation) return;
  RowSum& sum = separation.sum;
  for (std::size_t k = 0; k < row.terms.size(); ++k)
    sum.add(products[k], row.terms[k].coefficient, 1);
  sum.add(multiple.factor, -row.sides.lower, 1);
  const Box& box = separation.formulation.box;
  sum.add_to_sides(outward_product(Interval{0, sum_up(row.sides.upper, -row.sides.lower)},
                                   box[multiple.factor]));
  separation.offer(sum.finish(box));
}

/// The cut is sign (row - side)(factor - bound) <= 0.
void RltSeparator::separate_side(const RowTimesColumn& multiple, double side_sign,
                                 double bound_sign, Separation& separation) const {
  const LinearRow& row = separation.formulation.rows[multiple.row];
  const Values x = separation.x;
  const Index factor = multiple.factor;
  const Interval range = separation.box[factor];
  const double side = side_sign > 0 ? row.sides.upper : row.sides.lower;
  const double bound = bound_sign > 0 ? range.lower : range.upper;
  if (std::isinf(side) || std::isinf(bound)) return;
  const double sign = side_sign * bound_sign;
  const Index* const products = products_.data() + multiple.products;
  const auto corner_for = [&](const Term& term) {
    return best_corner(separation.box[term.variable], range, x[term.variable], x[factor],
                       sign * term.coefficient > 0);
  };
  double value = -side * (x[factor] - bound);
  for (std::size_t k = 0; k < row.terms.size(); ++k) {
    const auto [j, coefficient] = row.terms[k];
    if (products[k] >= 0) {
      value += coefficient * (x[products[k]] - bound * x[j]);
      continue;
    }
    const std::optional<Corner> corner = corner_for(row.terms[k]);
    if (!corner) return;
    const auto [b, a] = *corner;
    value += coefficient * ((b - bound) * x[j] + a * (x[factor] - b));
  }
  if (sign * value <= least_rlt_violation) return;

  RowSum& sum = separation.sum;
  bool is_local = separation.is_narrowed(factor);
  sum.add(factor, -sign * side, 1);
  sum.add_to_sides({-infinity, product_up(-sign * side, bound)});
  for (std::size_t k = 0; k < row.terms.size(); ++k) {
    const Index j = row.terms[k].variable;
    const double weight = sign * row.terms[k].coefficient;
    sum.add(j, weight, -bound);
    if (products[k] >= 0) {
      sum.add(products[k], weight, 1);
      continue;
    }
    const auto [b, a] = *corner_for(row.terms[k]);
    sum.add(j, weight, b);
    sum.add(factor, weight, a);
    sum.add_to_sides(outward_product(weight, outward_product(a, Interval{b, b})));
    is_local = is_local || separation.is_narrowed(j);
  }
  separation.offer(sum.finish(is_local ? separation.box : separation.formulation.box, 1e-9),
                   is_local);
}

void RltSeparator::separate(Separation& separation) const {
  for (const RowTimesColumn& multiple : multiples_) {
    const LinearRow& row = separation.formulation.rows[multiple.row];
    const auto size = static_cast<double>(row.terms.size());
    if (multiple.is_complete && proof::is_equation(row.sides)) {
      separate_equation(multiple, separation);
      separation.work += 5 + 2 * size;
      continue;
    }
    // At a bound, the envelopes already make all products with the factor exact.
    const Interval range = separation.box[multiple.factor];
    const double value = separation.x[multiple.factor];
    separation.work += 4;
    if (std::min(value - range.lower, range.upper - value) < 1e-7) continue;
    for (const double side_sign : {1, -1}) {
      for (const double bound_sign : {1, -1})
        separate_side(multiple, side_sign, bound_sign, separation);
    }
    separation.work += 30 + (multiple.is_complete ? 5 : 20) * size;
  }
}

}  // namespace quadbound::qcqp
