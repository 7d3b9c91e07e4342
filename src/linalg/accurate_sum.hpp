#pragma once

#include <cmath>
#include <span>

#include "core/numbers.hpp"

namespace quadbound {

/// This is Knuth's: it adds the term, and returns the rounding error.
inline double two_sum(double& sum, double term) {
  const double before = sum;
  sum += term;
  const double taken = sum - before;
  return (before - (sum - taken)) + (term - taken);
}

/// This is a sum of products by error-free transformations (Ogita, Rump and Oishi, 2005). It
/// carries three doubles, so terms may cancel to 1e-30 of their size before its value loses a
/// digit, and it keeps count of whatever they cannot hold.
class AccurateSum {
 public:
  AccurateSum() = default;
  explicit AccurateSum(double first) : high_(first) {}

  void add(double term) { add_error(two_sum(high_, term)); }

  void add_product(double left, double right) {
    if (left == 0 || right == 0) return;
    const double product = left * right;
    add(product);
    add_error(std::fma(left, right, -product));
  }

  void add_product(double first, double second, double third) {
    if (second == 0 || third == 0) return;
    const double product = second * third;
    add_product(first, product);
    add_product(first, std::fma(second, third, -product));
  }

  void add_products(std::span<const double> left, std::span<const double> right) {
    for (std::size_t k = 0; k < left.size(); ++k) add_product(left[k], right[k]);
  }

  void add_multiple(double factor, const AccurateSum& other) {
    for (const double part : {other.high_, other.middle_, other.low_}) add_product(factor, part);
    lost_ += std::abs(factor) * other.lost_;
  }

  void multiply(AccurateSum other) {
    const AccurateSum own = *this;
    *this = {};
    for (const double part : {other.high_, other.middle_, other.low_}) add_multiple(part, own);
    lost_ += other.lost_ * (std::abs(own.value()) + own.lost_);
  }

  [[nodiscard]] double value() const { return rounded().value; }
  /// The true sum is between these two, which are equal if it is a double.
  [[nodiscard]] double least() const { return rounded().towards(-1); }
  [[nodiscard]] double most() const { return rounded().towards(1); }

 private:
  struct Rounded {
    double value;
    double error;

    [[nodiscard]] double towards(double sign) const {
      return error == 0 ? value : value + sign * (2 * error + epsilon * std::abs(value));
    }
  };

  void add_error(double error) { lost_ += std::abs(two_sum(low_, two_sum(middle_, error))); }

  [[nodiscard]] Rounded rounded() const {
    if (!std::isfinite(high_)) return {high_, 0};
    double value = high_;
    double rest = two_sum(value, middle_);
    const double error = std::abs(two_sum(rest, low_));
    const double last_error = std::abs(two_sum(value, rest));
    return {value, lost_ + error + last_error};
  }

  double high_ = 0;
  double middle_ = 0;
  double low_ = 0;
  double lost_ = 0;
};

/// This is their Dot2, which has a quarter of the work. The error of n terms is at most (n
/// epsilon)² times the sum of their sizes.
class CompensatedSum {
 public:
  void add(double term) { low_ += two_sum(high_, term); }

  void add_product(double left, double right) {
    const double product = left * right;
    low_ += two_sum(high_, product) + std::fma(left, right, -product);
  }

  void add_multiple(double factor, const CompensatedSum& other) {
    add_product(factor, other.high_);
    low_ += factor * other.low_;
  }

  [[nodiscard]] double value() const { return high_ + low_; }
  [[nodiscard]] AccurateSum widened() const {
    AccurateSum sum(high_);
    sum.add(low_);
    return sum;
  }

 private:
  double high_ = 0;
  double low_ = 0;
};

inline double accurate_dot(std::span<const double> left, std::span<const double> right) {
  AccurateSum sum;
  sum.add_products(left, right);
  return sum.value();
}

}  // namespace quadbound
