#pragma once

// These operations round in one direction, and not at all if the result is exact. An infinite
// operand stands for a missing bound, and zero times it is zero.

#include "linalg/accurate_sum.hpp"
#include "linalg/interval.hpp"

namespace quadbound {

/// The true result is value + error.
inline double rounded_down(double value, double error) {
  return error < 0 ? value - epsilon * std::abs(value) : value;
}

inline double sum_down(double left, double right) {
  const double error = two_sum(left, right);
  return rounded_down(left, std::isfinite(left) ? error : 0);
}

inline double product_down(double left, double right) {
  if (left == 0 || right == 0) return 0;
  const double product = left * right;
  return std::isfinite(product) ? rounded_down(product, std::fma(left, right, -product)) : product;
}

/// The divisor is finite and not zero.
inline double quotient_down(double dividend, double divisor) {
  const double quotient = dividend / divisor;
  if (!std::isfinite(quotient)) return quotient;
  return rounded_down(quotient, std::fma(-quotient, divisor, dividend) / divisor);
}

inline double sum_up(double left, double right) {
  return -sum_down(-left, -right);
}
inline double product_up(double left, double right) {
  return -product_down(-left, right);
}
inline double quotient_up(double dividend, double divisor) {
  return -quotient_down(-dividend, divisor);
}

inline quadratic::Interval outward_sum(quadratic::Interval left, quadratic::Interval right) {
  return {sum_down(left.lower, right.lower), sum_up(left.upper, right.upper)};
}

inline quadratic::Interval outward_product(double factor, quadratic::Interval range) {
  if (factor < 0) std::swap(range.lower, range.upper);
  return {product_down(factor, range.lower), product_up(factor, range.upper)};
}

inline quadratic::Interval outward_product(quadratic::Interval left, quadratic::Interval right) {
  const quadratic::Interval low = outward_product(left.lower, right);
  const quadratic::Interval high = outward_product(left.upper, right);
  return {std::min(low.lower, high.lower), std::max(low.upper, high.upper)};
}

inline quadratic::Interval outward_quotient(quadratic::Interval range, double divisor) {
  if (divisor < 0) std::swap(range.lower, range.upper);
  return {quotient_down(range.lower, divisor), quotient_up(range.upper, divisor)};
}

/// It keeps the leading 24 bits, so that a product of two such numbers is exact.
inline double shortened(double number) {
  constexpr std::uint64_t dropped_bits = (std::uint64_t{1} << 29U) - 1;
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(number) & ~dropped_bits);
}

/// It returns the largest power of two that divides the number, or infinity for 0 and infinity.
inline double granule_of(double number) {
  if (number == 0 || std::isinf(number)) return infinity;
  int exponent = 0;
  const auto digits =
      static_cast<std::uint64_t>(std::ldexp(std::frexp(std::abs(number), &exponent), 53));
  return std::ldexp(1.0, exponent - 53 + std::countr_zero(digits));
}

}  // namespace quadbound
