#pragma once

// This file has linear algebra on integers of any length. Only exact_vector.cpp needs it.

#include <boost/multiprecision/cpp_int.hpp>
#include <map>
#include <utility>
#include <vector>

#include "engine/proof/exact_vector.hpp"

namespace quadbound::proof {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                              boost::multiprecision::et_off>;

/// This is mantissa * 2^exponent.
struct Dyadic {
  Dyadic() = default;
  Dyadic(Integer its_mantissa, int its_exponent)
      : mantissa(std::move(its_mantissa)), exponent(its_exponent) {}
  /// The number must be finite.
  explicit Dyadic(double number);

  Integer mantissa;
  int exponent = 0;
};

/// It returns the same numbers times one power of two, whose exponent is returned too.
std::pair<std::vector<Integer>, int> as_integers(std::vector<Dyadic> numbers);

/// It counts the work of long multiplications, in nominal nanoseconds.
class Budget {
 public:
  struct Exhausted {};

  explicit Budget(Effort effort) : left_(effort.work), deadline_(effort.deadline) {}

  /// These throw Exhausted.
  Integer times(const Integer& left, const Integer& right);
  Integer over(const Integer& dividend, const Integer& divisor);
  Integer common_divisor(const Integer& left, const Integer& right);
  void spend(double work);
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }

 private:
  double left_;
  const Deadline& deadline_;
};

/// It uses Bareiss's elimination. `lower` is the lower triangle, row by row.
bool is_semidefinite(Index order, std::vector<Integer> lower, Budget& budget);

/// This is a rational vector under a growing list of equations. Each equation is solved for one
/// entry, and the others keep the values of the guess.
class Elimination {
 public:
  /// The guess must outlive it. `fixed` is as in Conditions.
  Elimination(Values guess, Index fixed, Budget& budget);

  /// It returns false if it contradicts the fixed entry.
  bool require_zero(const Form& form);
  /// It brings the vector up to date with the equations.
  void solve();

  /// It is the form's value times a positive factor, which all forms share.
  [[nodiscard]] Dyadic value_of(const Form& form);
  [[nodiscard]] const RoundedVector& rounded() const { return rounded_; }

 private:
  using Row = std::map<Index, Integer>;

  [[nodiscard]] Row row_of(const Form& form);
  void eliminate(Row& row, std::size_t equation);
  [[nodiscard]] Index pivot_of(const Row& row) const;

  Values guess_;
  Index fixed_;
  Budget& budget_;
  std::vector<std::pair<Index, Row>> equations_;  // Each has its pivot, and no earlier one's.
  std::map<Index, std::size_t> equation_of_pivot_;
  std::vector<Integer> whole_guess_;  // This is the guess over 2^exponent_.
  int exponent_ = 0;
  std::vector<Integer> numerators_;
  RoundedVector rounded_;
};

}  // namespace quadbound::proof
