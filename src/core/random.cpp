#include "core/random.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace quadbound {
namespace {

/// It sums the series of atanh, with only the operations that IEEE 754 defines to the bit.
double portable_log(double value) {
  int exponent = 0;
  double mantissa = std::frexp(value, &exponent);
  if (mantissa < std::numbers::sqrt2 / 2) {
    mantissa *= 2;
    --exponent;
  }
  const double ratio = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int odd = 19; odd > 0; odd -= 2) series = series * (ratio * ratio) + 1.0 / odd;
  return 2 * ratio * series + exponent * std::numbers::ln2;
}

/// It sums the Taylor series, in the same way.
double portable_exp(double value) {
  const double halvings = std::round(value / std::numbers::ln2);
  const double rest = value - halvings * std::numbers::ln2;
  double series = 1;
  for (int k = 14; k > 0; --k) series = 1 + series * rest / k;
  return std::ldexp(series, static_cast<int>(halvings));
}

}  // namespace

double Random::normal() {
  if (spare_normal_) return *std::exchange(spare_normal_, std::nullopt);
  while (true) {  // Marsaglia's polar method gives two numbers.
    const double first = 2 * uniform() - 1;
    const double second = 2 * uniform() - 1;
    const double square = first * first + second * second;
    if (square == 0 || square >= 1) continue;
    const double scale = std::sqrt(-2 * portable_log(square) / square);
    spare_normal_ = second * scale;
    return first * scale;
  }
}

double Random::lognormal(double mean, double deviation) {
  constexpr double widest = 1000;  // Beyond this the result is 0 or infinite.
  return portable_exp(std::clamp(mean + deviation * normal(), -widest, widest));
}

void Random::fill_simplex(std::span<double> point) {
  double sum = 0;
  for (double& entry : point) {
    entry = 0x1p-50 - portable_log(1 - uniform());
    sum += entry;
  }
  for (double& entry : point) entry /= sum;
}

}  // namespace quadbound
