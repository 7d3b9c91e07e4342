// Tests of exact conditions in floating point, with bounds on their errors. They settle the cases
// that have room to spare, and leave the rest to the long integers of exact_vector.cpp.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/proof/exact_vector.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::proof {
namespace {

constexpr Index fewest_equations = 3;  // Long integers solve fewer equations about as quickly.
constexpr int most_refinements = 4;
/// The equations count as dependent if a pivot falls to this share of its row.
constexpr double least_pivot = 1e-9;
constexpr double largest_contraction = 0.1;  // The enclosure needs a good approximate inverse.

bool is_equation(const Conditions::Sign& sign) {
  return !sign.may_be_negative && !sign.may_be_positive;
}

/// Equations in the guess, each solved for one entry. Rows and columns are scaled by powers of two,
/// so that the entries and each row's largest term are near 1.
class SquareSystem {
 public:
  SquareSystem(std::vector<const Form*> equations, Values guess, Index fixed)
      : equations_(std::move(equations)), order_(std::ssize(equations_)), units_(guess.size()) {
    for (Index j = 0; j < std::ssize(guess); ++j)
      units_[j] = guess[j] == 0 || j == fixed ? 0 : power_of_two_below(std::abs(guess[j]));
  }

  /// By Krawczyk's test, with R near the inverse of A, the error is at most |R r| and a bit.
  bool enclose(Vector& vector, const Deadline& deadline) {
    Matrix sizes(order_, std::ssize(units_));
    const Matrix whole = scaled_rows(sizes);
    if (!choose_pivots(whole, deadline)) return false;
    std::vector<Index> rows(order_);
    std::iota(rows.begin(), rows.end(), 0);
    const Matrix square = whole.select(rows, pivots_);
    Matrix identity(order_, order_);
    for (const Index i : rows) identity[i][i] = 1;
    const Matrix inverse = solve_linear(square, identity, deadline);
    const double contraction =
        contraction_of(inverse, square, sizes.select(rows, pivots_), deadline);
    if (!(contraction < largest_contraction)) return false;
    for (int round = 0; round < most_refinements; ++round) {
      if (refine(inverse, contraction, vector)) return true;
    }
    return false;
  }

 private:
  /// `sizes` gets the sums of the terms' sizes, which bound the entries' errors.
  Matrix scaled_rows(Matrix& sizes) {
    Matrix rows(order_, std::ssize(units_));
    for (Index i = 0; i < order_; ++i) {
      for (const auto& [j, coefficient, weight] : *equations_[i]) {
        rows[i][j] += coefficient * weight * units_[j];
        sizes[i][j] += std::abs(coefficient * weight * units_[j]);
      }
      const double largest = largest_size(sizes[i]);
      factors_.push_back(largest > 1e-200 && largest < 1e200 ? 1 / power_of_two_below(largest) : 0);
      longest_ = std::max(longest_, std::ssize(*equations_[i]));
      for (Matrix* matrix : {&rows, &sizes}) {
        for (double& entry : (*matrix)[i]) entry *= factors_[i];
      }
    }
    return rows;
  }

  bool choose_pivots(Matrix rows, const Deadline& deadline) {
    for (Index i = 0; i < order_; ++i) {
      deadline.poll();
      const auto size_of = [](double entry) { return std::abs(entry); };
      const Index j = std::ranges::max_element(rows[i], {}, size_of) - rows[i].begin();
      if (!(std::abs(rows[i][j]) > least_pivot)) return false;
      pivots_.push_back(j);
      for (Index k = i + 1; k < order_; ++k) {
        if (rows[k][j] != 0) add_multiple(rows[k], -rows[k][j] / rows[i][j], rows[i]);
        rows[k][j] = 0;
      }
    }
    return true;
  }

  /// It returns a bound on the norm of I - RA, for the exact A.
  [[nodiscard]] double contraction_of(const Matrix& inverse, const Matrix& square,
                                      const Matrix& sizes, const Deadline& deadline) const {
    const double rounding = 2 * epsilon * static_cast<double>(order_ + longest_ + 4);
    Vector row_sizes(order_);
    for (Index k = 0; k < order_; ++k) row_sizes[k] = sum_of_sizes(sizes[k]);
    Matrix product = multiply(inverse, square, deadline);
    double norm = 0;
    for (Index i = 0; i < order_; ++i) {
      product[i][i] -= 1;
      double sum = sum_of_sizes(product[i]);
      for (Index k = 0; k < order_; ++k) sum += rounding * std::abs(inverse[i][k]) * row_sizes[k];
      if (!(sum < infinity)) return infinity;
      norm = std::max(norm, sum);
    }
    return 2 * norm;
  }

  /// It returns true if the vector is within an ulp of a solution. If not, it takes a Newton step.
  bool refine(const Matrix& inverse, double contraction, Vector& vector) const {
    Vector residuals(order_);
    Vector errors(order_);
    for (Index i = 0; i < order_; ++i) {
      AccurateSum sum;
      for (const auto& [j, coefficient, weight] : *equations_[i])
        sum.add_product(coefficient, weight, vector[j]);
      residuals[i] = factors_[i] * sum.value();
      // The last term covers underflow.
      errors[i] = factors_[i] * (sum.most() - sum.least() + 1e-300) +
                  epsilon * static_cast<double>(order_ + 2) * std::abs(residuals[i]);
    }
    Vector steps(order_);
    Vector reaches(order_);
    for (Index i = 0; i < order_; ++i) {
      steps[i] = dot(inverse[i], residuals);
      reaches[i] = std::abs(steps[i]);
      for (Index k = 0; k < order_; ++k) reaches[i] += std::abs(inverse[i][k]) * errors[k];
    }
    const double spread = largest_size(reaches) * contraction / (1 - contraction);
    bool is_enclosed = true;
    for (Index i = 0; i < order_; ++i) {
      const Index j = pivots_[i];
      is_enclosed &= 1.01 * (reaches[i] + spread) * units_[j] < epsilon * std::abs(vector[j]);
    }
    for (Index i = 0; i < order_ && !is_enclosed; ++i)
      vector[pivots_[i]] -= steps[i] * units_[pivots_[i]];
    return is_enclosed;
  }

  std::vector<const Form*> equations_;
  Index order_;
  Vector units_;    // An entry that may not move has 0.
  Vector factors_;  // These scale the rows.
  Index longest_ = 0;
  std::vector<Index> pivots_;
};

bool clearly_holds(const Conditions::Sign& sign, Values vector) {
  const auto [value, error] = estimate_at(sign.form, vector);
  return error == 0 || (value > error && sign.may_be_positive) ||
         (value < -error && sign.may_be_negative);
}

bool clearly_holds(const Conditions::Cone& cone, Values vector, const Deadline& deadline) {
  const auto is_zero = [&](const Form& entry) { return estimate_at(entry, vector).error == 0; };
  if (std::ranges::all_of(cone.entries, is_zero)) return true;
  if (cone.is_matrix) {
    std::vector<Index> all(cone.order);
    std::iota(all.begin(), all.end(), 0);
    return is_clearly_definite(cone, all, vector, deadline);
  }
  double radius = 0;
  for (Index k = 1; k < cone.order; ++k) {
    const auto [value, error] = estimate_at(cone.entries[k], vector);
    radius = std::hypot(radius, std::abs(value) + error) * (1 + 4 * epsilon);
  }
  const auto [head, error] = estimate_at(cone.entries[0], vector);
  return head - error > radius * (1 + 4 * epsilon);
}

}  // namespace

Estimate estimate_at(const Form& form, Values vector) {
  Estimate sum;
  for (const auto& [index, coefficient, weight] : form) {
    if (vector[index] == 0 || coefficient == 0 || weight == 0) continue;
    const double term = coefficient * weight * vector[index];
    sum.value += term;
    sum.error += std::abs(term) + 1e-290;  // That covers underflow.
  }
  sum.error *= epsilon * static_cast<double>(form.size() + 4);
  return sum;
}

// If Cholesky's method ends on the matrix less its errors, that is a proof (Rump, 2006).
bool is_clearly_definite(const Conditions::Cone& cone, const std::vector<Index>& kept,
                         Values vector, const Deadline& deadline) {
  const Index order = std::ssize(kept);
  Vector units;
  for (const Index i : kept) {
    const double diagonal = estimate_at(cone.entries[lower_place(i, i)], vector).value;
    if (!(diagonal > 0)) return false;
    units.push_back(power_of_two_below(std::sqrt(diagonal)));
  }
  Matrix scaled(order, order);
  double error = 4 * static_cast<double>(order * (order + 2)) * epsilon;
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j <= i; ++j) {
      const Estimate entry = estimate_at(cone.entries[lower_place(kept[i], kept[j])], vector);
      scaled[i][j] = scaled[j][i] = entry.value / units[i] / units[j];
      error += 2 * entry.error / units[i] / units[j];
    }
  }
  return has_cholesky_factor(scaled, -error, deadline);
}

std::optional<RoundedVector> enclosed_vector_near(Values guess, const Conditions& conditions,
                                                  Effort effort) {
  std::vector<const Form*> equations;
  for (const Conditions::Sign& sign : conditions.signs) {
    if (!is_equation(sign)) continue;
    const auto moves = [&](const FormTerm& term) {
      return guess[term.index] != 0 && term.coefficient != 0;
    };
    const Index terms = std::ranges::count_if(sign.form, moves);
    if (terms == 1) return std::nullopt;  // It makes an entry zero.
    if (terms > 1) equations.push_back(&sign.form);
  }
  const auto order = static_cast<double>(equations.size());
  constexpr double largest_matrix = 1e7;
  const double entries = order * static_cast<double>(guess.size());
  if (order < fewest_equations || entries > largest_matrix || 3 * order * entries > effort.work)
    return std::nullopt;

  RoundedVector found{{guess.begin(), guess.end()}, epsilon};
  if (!SquareSystem(std::move(equations), guess, conditions.fixed)
           .enclose(found.values, effort.deadline))
    return std::nullopt;
  const auto sign_holds = [&](const Conditions::Sign& sign) {
    return is_equation(sign) || clearly_holds(sign, found.values);
  };
  const auto cone_holds = [&](const Conditions::Cone& cone) {
    return clearly_holds(cone, found.values, effort.deadline);
  };
  if (!std::ranges::all_of(conditions.signs, sign_holds) ||
      !std::ranges::all_of(conditions.cones, cone_holds))
    return std::nullopt;
  return found;
}

}  // namespace quadbound::proof
