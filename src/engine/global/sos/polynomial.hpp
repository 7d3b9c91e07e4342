#pragma once

#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wstringop-overread"  // GCC 12 misreads the inline storage
#endif
#include <boost/container/small_vector.hpp>
#pragma GCC diagnostic pop
#include <span>
#include <vector>

#include "engine/model/model.hpp"

namespace quadbound::sos {

using quadratic::Interval;
using Ranges = std::vector<Interval>;

/// A monomial lists its variables in increasing order, with repeats: x0^2 x3 is {0, 0, 3}.
using Monomial = boost::container::small_vector<int, 6>;

struct MonomialHash {
  std::size_t operator()(const Monomial& monomial) const;
};

Monomial product_of(const Monomial& left, const Monomial& right);

/// Each variable's range is [-1, 1] or [0, 1].
Interval range_of(const Monomial& monomial, const Ranges& ranges);

struct Term {
  Monomial monomial;
  double coefficient;
};

/// This is a sparse polynomial in variables that are at most 1 in size. Its arithmetic keeps
/// account of rounding: there it is within `error()` of the function that it stands for.
class Polynomial {
 public:
  Polynomial() = default;
  explicit Polynomial(double constant, double error = 0);
  /// The terms may be in any order, and may repeat.
  Polynomial(std::vector<Term> terms, double error);

  /// It returns origin + slope * the variable.
  static Polynomial line(double origin, double slope, Index variable);
  static Polynomial sum(std::vector<Polynomial> parts);

  /// They are sorted by degree, with no zeros.
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] int degree() const;
  [[nodiscard]] double constant() const;
  /// The constant does not count.
  [[nodiscard]] double largest_coefficient() const;
  /// It returns the sum of the coefficients' sizes.
  [[nodiscard]] double size() const;
  [[nodiscard]] std::vector<int> variables() const;
  /// It holds every value of the true function.
  [[nodiscard]] Interval range(const Ranges& ranges) const;

  [[nodiscard]] Polynomial power(int exponent) const;

 private:
  std::vector<Term> terms_;
  double error_ = 0;
};

Polynomial operator+(Polynomial left, Polynomial right);
Polynomial operator-(Polynomial left, const Polynomial& right);
Polynomial operator*(double factor, const Polynomial& polynomial);
/// It throws std::bad_alloc for more than `most_pairs` pairs of terms.
Polynomial operator*(const Polynomial& left, const Polynomial& right);

inline constexpr std::size_t most_pairs = 4'000'000;

}  // namespace quadbound::sos
