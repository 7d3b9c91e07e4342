#include "sos/expression.hpp"

namespace quadbound::sos {

double Expression::degree() const {
  double degree = kind == Kind::variable ? 1 : 0;
  for (const Expression& operand : operands) {
    const double own = operand.degree();
    degree = kind == Kind::product ? degree + own : std::max(degree, own);
  }
  return kind == Kind::power ? degree * std::max(whole, 1) : degree;
}

long double Expression::value_at(std::span<const double> x) const {
  long double value = kind == Kind::sum ? 0 : 1;
  switch (kind) {
    case Kind::number:
      return number;
    case Kind::variable:
      return x[whole];
    case Kind::negation:
      return -operands[0].value_at(x);
    case Kind::inverse:
      return 1 / operands[0].value_at(x);
    case Kind::power:
      return std::pow(operands[0].value_at(x), whole);
    case Kind::sum:
      for (const Expression& operand : operands) value += operand.value_at(x);
      break;
    case Kind::product:
      for (const Expression& operand : operands) value *= operand.value_at(x);
  }
  return value;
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
