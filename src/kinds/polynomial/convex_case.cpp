#include <map>

#include "engine/global/solve.hpp"
#include "kinds/polynomial/methods.hpp"

namespace quadbound::polynomial {
namespace {

using sos::Expression;

/// A monomial of degree up to 2 is its two variables in order, with -1 for each that is missing.
using Expansion = std::map<std::pair<Index, Index>, AccurateSum>;
constexpr std::pair<Index, Index> number_one{-1, -1};

void add_to(Expansion& sum, double factor, const Expansion& part) {
  for (const auto& [monomial, coefficient] : part) sum[monomial].add_multiple(factor, coefficient);
}

/// The degrees must sum to at most 2.
Expansion product_of(const Expansion& left, const Expansion& right, const Deadline& deadline) {
  Expansion product;
  for (const auto& [one, first] : left) {
    deadline.poll();
    for (const auto& [other, second] : right) {
      std::array<Index, 4> variables{one.first, one.second, other.first, other.second};
      std::ranges::sort(variables);
      AccurateSum term = first;
      term.multiply(second);
      product[{variables[2], variables[3]}].add_multiple(1, term);
    }
  }
  return product;
}

/// It returns nothing if it divides by other than a power of two.
std::optional<Expansion> expansion_of(const Expression& expression, const Deadline& deadline) {
  using Kind = Expression::Kind;
  const Kind kind = expression.kind;
  if (kind == Kind::number) return Expansion{{number_one, AccurateSum(expression.number)}};
  if (kind == Kind::variable) return Expansion{{{-1, expression.whole}, AccurateSum(1)}};
  const bool is_sum = kind == Kind::sum || kind == Kind::negation;
  Expansion value{{number_one, AccurateSum(is_sum ? 0 : 1)}};
  for (const Expression& operand : expression.operands) {
    std::optional<Expansion> part = expansion_of(operand, deadline);
    if (!part) return std::nullopt;
    if (kind == Kind::inverse) {
      const AccurateSum& divisor = (*part)[number_one];
      const double size = std::abs(divisor.value());
      if (divisor.least() != divisor.most() || size == 0 || power_of_two_below(size) != size)
        return std::nullopt;
      return Expansion{{number_one, AccurateSum(1 / divisor.value())}};
    }
    if (is_sum) add_to(value, kind == Kind::sum ? 1 : -1, *part);
    for (int k = 0; !is_sum && k < (kind == Kind::power ? expression.whole : 1); ++k)
      value = product_of(value, *part, deadline);
  }
  return value;
}

/// It returns nothing unless it is quadratic, and each coefficient is exactly a double.
std::optional<quadratic::Quadratic> difference_of(const Expression& left, const Expression& right,
                                                  const Deadline& deadline) {
  if (std::max(left.degree(), right.degree()) > 2) return std::nullopt;
  std::optional<Expansion> terms = expansion_of(left, deadline);
  const std::optional<Expansion> others = expansion_of(right, deadline);
  if (!terms || !others) return std::nullopt;
  add_to(*terms, -1, *others);
  quadratic::Quadratic function;
  for (const auto& [monomial, coefficient] : *terms) {
    if (coefficient.least() != coefficient.most()) return std::nullopt;
    const auto [i, j] = monomial;
    if (j < 0) function.constant = coefficient.value();
    if (j >= 0 && i < 0) function.linear.push_back({j, coefficient.value()});
    if (i >= 0) function.products.push_back({i, j, coefficient.value()});
  }
  function.tidy();
  return function;
}

std::optional<quadratic::Model> as_quadratic(const Model& model, const Deadline& deadline) {
  using Sign = sos::Comparison::Sign;
  quadratic::Model result{.box = model.box, .is_integer = model.is_integer};
  auto objective = difference_of(model.objective, {}, deadline);
  if (!objective) return std::nullopt;
  result.objective = std::move(*objective);
  result.objective.rescale(model.units.factor);
  for (const auto& [left, sign, right] : model.constraints) {
    auto function = difference_of(left, right, deadline);
    if (!function || (sign == Sign::equal && !function->products.empty())) return std::nullopt;
    result.add_row(std::move(*function),
                   {sign == Sign::at_most ? -infinity : 0, sign == Sign::at_least ? infinity : 0});
  }
  return result;
}

}  // namespace

void solve_if_convex_quadratic(Context& context) {
  const std::optional<quadratic::Model> model = as_quadratic(context.model, context.deadline);
  if (!model || !quadratic::Convexity(*model, context.deadline).is_convex) return;
  const Options& given = context.options;
  const Options options{.gap = given.gap, .abs_gap = given.abs_gap, .simd = given.simd};
  Summary found;
  const Point x = qcqp::solve_inner_model(context, options, *model, found);
  if (found.objective) {
    const Evaluation point = context.model.evaluate(x);
    if (point.violation <= proof::feasibility_tolerance)
      context.offer({x, context.model.units.factor * point.objective});
  }
  if (found.status == Status::infeasible) context.bracket.offer_bound(context.bracket.value());
  if (found.bound && found.certified) context.bracket.offer_bound(*found.bound);
}

}  // namespace quadbound::polynomial
