#pragma once

// The one model is a QCQP as lists of terms. Readers, formulations and the solver all use this
// form.

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include <quadbound/result.hpp>

#include "linalg/accurate_sum.hpp"
#include "linalg/interval.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::quadratic {

using Point = std::vector<double>;

using Box = std::vector<Interval>;

inline bool is_finite(const Box& box) {
  return std::ranges::all_of(box, &Interval::is_finite);
}
/// It keeps the part of each range within `distance` of its point nearest to zero.
Box made_finite(Box box, double distance);
/// It uses the part that is near the origin, since scaled variables have a size near 1.
Point centre_of(const Box& box);

struct Term {
  Index variable;
  double coefficient;
};

struct Product {
  Index first;
  Index second;
  double coefficient;
};

struct Quadratic {
  std::vector<Term> linear;
  std::vector<Product> products;
  double constant = 0;

  /// It sorts the terms, with first <= second, sums repeats and drops zeros. A model's are tidy.
  void tidy();
  /// It leaves it untidy.
  void add(double factor, const Quadratic& other);

  [[nodiscard]] double operator()(std::span<const double> x) const;
  [[nodiscard]] AccurateSum accurate_at(std::span<const double> x) const;
  /// It returns the same as a function of x - origin. Each new coefficient is rounded once.
  [[nodiscard]] Quadratic about(std::span<const double> origin) const;
  /// It is tidy, and in plain arithmetic.
  [[nodiscard]] std::vector<Term> gradient_at(std::span<const double> x) const;
  /// It multiplies it by the factor, as a function of x / units. Without units they are 1.
  void rescale(double factor, std::span<const double> units = {});
  /// The constant does not count.
  [[nodiscard]] double largest_coefficient() const;
  /// It returns the sum of the terms' sizes on the box, which bounds the value and its rounding.
  [[nodiscard]] double magnitude(const Box& box) const;
  [[nodiscard]] double magnitude_at(std::span<const double> x) const;
  [[nodiscard]] Interval range(const Box& box) const;
  [[nodiscard]] Index size() const { return std::ssize(linear) + std::ssize(products); }

  /// It calls `visit(variable, slope)` for the parts of the gradient, with repeats.
  template <class Visit>
  void for_each_slope(std::span<const double> x, const Visit& visit) const {
    for (const Term& term : linear) visit(term.variable, term.coefficient);
    for (const auto& [i, j, coefficient] : products) {
      visit(i, coefficient * x[j]);
      visit(j, coefficient * x[i]);
    }
  }
  template <class Visit>
  void for_each_variable(const Visit& visit) const {
    for (const Term& term : linear) visit(term.variable);
    for (const Product& product : products) {
      visit(product.first);
      visit(product.second);
    }
  }
};

struct Row {
  Quadratic function;  ///< It has no constant.
  Interval sides;
  std::string name;

  [[nodiscard]] bool is_linear() const { return function.products.empty(); }
  /// It returns 1 if only the upper side limits the function, -1 if only the lower, and else 0.
  [[nodiscard]] int limited_sign() const {
    return static_cast<int>(sides.upper < infinity) - static_cast<int>(sides.lower > -infinity);
  }
};

/// How far a value is outside, over max(1, |the side that it passes|).
double relative_violation(double value, Interval sides);

/// The vector `rows` x + `offset` lies in a cone, as in qcqp::Cone.
struct Cone {
  enum class Type { second_order, rotated, semidefinite };

  Type type;
  SparseRows rows;
  std::vector<double> offset;

  [[nodiscard]] Index size() const { return rows.count(); }
  /// This is the order of a semidefinite cone's matrix.
  [[nodiscard]] Index order() const { return static_cast<Index>(std::sqrt(2 * size())); }
};

/// This is a constraint that is a choice between linear ones.
struct Logic {
  enum class Type {
    sos1,            ///< The terms are the set, by rising weight.
    sos2,            ///< So are these.
    indicator,       ///< Where the subject is `constant`, the terms add up to within `sides`.
    semicontinuous,  ///< The subject is 0 or within `sides`. Its range in the box holds both.
    abs,             ///< From here on, the subject is this function of the terms' variables.
    min,             ///< `constant` is one more operand, and is infinite if there is none.
    max,             ///< So it is here.
    all,
    any,
  };

  Type type;
  Index subject = -1;
  std::vector<Term> terms;
  Interval sides{-infinity, infinity};
  double constant = 0;
  std::string name;
};

struct Model {
  Sense sense = Sense::min;
  Quadratic objective;
  std::vector<Row> rows;
  Box box;
  std::vector<bool> is_integer;
  std::vector<std::string> names;  ///< They may be missing.
  /// The searches get `without_logic` and `without_cones`, which leave only matrices of variables.
  std::vector<Cone> cones;
  std::vector<Logic> logic;
  /// A reader has added the last so many variables, for a polynomial of higher degree. Each is the
  /// last linear term of one of the last rows, with the coefficient -1, and that equation defines
  /// it.
  Index defined = 0;

  [[nodiscard]] Index variables() const { return std::ssize(box); }
  [[nodiscard]] bool has_integers() const { return std::ranges::count(is_integer, true) > 0; }
  [[nodiscard]] std::string name_of(Index variable) const;
  [[nodiscard]] std::string row_name(Index row) const;
  /// These leave out what a reader has added.
  [[nodiscard]] Index own_variables() const { return variables() - defined; }
  [[nodiscard]] Index own_rows() const { return std::ssize(rows) - defined; }
  /// It gives the defined variables their values, from those of the model's own.
  [[nodiscard]] Point completed(Point x) const;

  /// It returns its index.
  Index add_variable(Interval bounds, std::string name);
  /// It tidies the function, and moves its constant to the sides.
  void add_row(Quadratic function, Interval sides, std::string name = {});

  /// In plain floating point, for a model that is scaled. A claim needs proof::evaluate.
  [[nodiscard]] Evaluation estimate(std::span<const double> x) const;
  /// The names do not count.
  [[nodiscard]] std::uint64_t fingerprint() const;
};

}  // namespace quadbound::quadratic
