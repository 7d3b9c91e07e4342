#include "engine/global/sos/expression.hpp"

namespace quadbound::sos {

namespace {

/// Each step of long division adds a double's worth of digits.
AccurateSum inverse_of(const AccurateSum& divisor) {
  AccurateSum quotient;
  AccurateSum rest(1);
  for (int step = 0; step < 3; ++step) {
    const double digits = rest.value() / divisor.value();
    quotient.add(digits);
    rest.add_multiple(-digits, divisor);
  }
  return quotient;
}

}  // namespace

double Expression::degree() const {
  double degree = kind == Kind::variable ? 1 : 0;
  for (const Expression& operand : operands) {
    const double own = operand.degree();
    degree = kind == Kind::product ? degree + own : std::max(degree, own);
  }
  return kind == Kind::power ? degree * std::max(whole, 1) : degree;
}

AccurateSum Expression::value_at(std::span<const double> x) const {
  if (kind == Kind::number || kind == Kind::variable)
    return AccurateSum(kind == Kind::number ? number : x[whole]);
  AccurateSum value(kind == Kind::sum || kind == Kind::negation ? 0 : 1);
  for (const Expression& operand : operands) {
    const AccurateSum part = operand.value_at(x);
    if (kind == Kind::inverse) return inverse_of(part);
    if (kind == Kind::sum || kind == Kind::negation) {
      value.add_multiple(kind == Kind::sum ? 1 : -1, part);
    } else {
      for (int k = 0; k < (kind == Kind::power ? whole : 1); ++k) value.multiply(part);
    }
  }
  return value;
}

double Expression::add_gradient(std::span<const double> x, double weight,
                                std::vector<quadratic::Term>& gradient) const {
  if (kind == Kind::number)
    return looks_rounded(number) ? 2 * epsilon * std::abs(weight * number) : 0;
  if (kind == Kind::variable) gradient.push_back({whole, weight});
  const bool is_linear = kind == Kind::sum || kind == Kind::negation;
  std::vector<double> values;
  for (std::size_t k = 0; k < operands.size() && !is_linear; ++k)
    values.push_back(operands[k].value_at(x).value());
  double rounding = 0;
  for (std::size_t k = 0; k < operands.size(); ++k) {
    double slope = kind == Kind::negation ? -1 : 1;
    if (kind == Kind::inverse) slope = -1 / (values[k] * values[k]);
    if (kind == Kind::power) slope = whole == 0 ? 0 : whole * std::pow(values[k], whole - 1);
    for (std::size_t other = 0; other < values.size(); ++other)
      slope *= other == k ? 1 : values[other];
    rounding += operands[k].add_gradient(x, weight * slope, gradient);
  }
  return rounding;
}

double Comparison::difference_at(std::span<const double> x) const {
  AccurateSum difference = left.value_at(x);
  difference.add_multiple(-1, right.value_at(x));
  return difference.value();
}

double Comparison::excess_at(std::span<const double> x) const {
  const double value = difference_at(x);
  return sign == Sign::equal ? std::abs(value) : sign == Sign::at_most ? value : -value;
}

Polynomial Expression::expand(const std::function<Polynomial(Index)>& variable) const {
  if (kind == Kind::variable) return variable(whole);
  // The decimal that was written may be half a unit in the last place from its double.
  if (kind == Kind::number)
    return Polynomial(number, number == std::floor(number) && number < 1e15 ? 0 : epsilon * number);
  std::vector<Polynomial> parts;
  parts.reserve(operands.size());
  for (const Expression& operand : operands) parts.push_back(operand.expand(variable));
  if (kind == Kind::sum) return Polynomial::sum(std::move(parts));
  if (kind == Kind::negation) return -1 * parts[0];
  if (kind == Kind::power) return parts[0].power(whole);
  if (kind == Kind::inverse) {
    const double divisor = parts[0].constant();
    const double room = std::abs(divisor) - parts[0].error();
    return Polynomial(
        1 / divisor, room > 0 ? (epsilon + parts[0].error() / room) / std::abs(divisor) : infinity);
  }
  for (std::size_t k = 1; k < parts.size(); ++k) parts[0] = parts[0] * parts[k];
  return std::move(parts[0]);
}

}  // namespace quadbound::sos
