// This is symmetric elimination on the function's matrix, whose last index stands for the constant
// 1. Every rounding error is moved to the diagonal, by |2 e x y| <= |e| (x^2 + y^2).

#include "engine/model/squares.hpp"

#include <set>
#include <tuple>

#include "linalg/dense.hpp"
#include "linalg/directed.hpp"

namespace quadbound::quadratic {
namespace {

constexpr double cancelled_entry = 1e-12;  // So small a share of an update is rounding.
constexpr double weak_pivot = 1e-3;  // A diagonal that has shrunk this much waits for the others.
constexpr std::size_t most_heads = 6;
constexpr double safety_shift = 8;  // A second attempt holds back so many times the first's errors.

/// It counts the bits that a factor adds to a product.
int bits_of(double number) {
  const auto fraction = std::bit_cast<std::uint64_t>(number) << 12U;
  return fraction == 0 ? 0 : 65 - std::countr_zero(fraction);
}

int most_bits_in(const std::vector<Term>& form) {
  int most = 0;
  for (const Term& term : form) most = std::max(most, bits_of(term.coefficient));
  return most;
}

class Elimination {
 public:
  /// `shifts` are taken from the diagonal first, and count against its errors.
  Elimination(const Quadratic& function, const Vector& shifts) {
    function.for_each_variable([&](Index j) { variables_.push_back(j); });
    std::ranges::sort(variables_);
    variables_.erase(std::unique(variables_.begin(), variables_.end()), variables_.end());
    one_ = std::ssize(variables_);
    rows_.resize(one_ + 1);
    diagonal_.resize(one_ + 1);
    errors_.resize(one_ + 1);
    left_.resize(one_ + 1);
    right_.resize(one_ + 1);
    const auto place = [&](Index j) {
      return std::ranges::lower_bound(variables_, j) - variables_.begin();
    };
    const auto add = [&](Index i, Index j, double coefficient) {
      if (i == j) return void(diagonal_[i] = coefficient);
      rows_[i].push_back({j, coefficient / 2});
      rows_[j].push_back({i, coefficient / 2});
    };
    for (const auto& [i, j, coefficient] : function.products) add(place(i), place(j), coefficient);
    for (const auto& [j, coefficient] : function.linear) add(place(j), one_, coefficient);
    add(one_, one_, function.constant);
    for (std::size_t k = 0; k < shifts.size(); ++k) {
      const double before = diagonal_[k];
      diagonal_[k] = sum_down(before, -shifts[k]);
      errors_[k] = sum_up(diagonal_[k], -before);
    }
    first_diagonal_ = diagonal_;
    keys_.resize(one_);
    for (Index k = 0; k < one_; ++k) {
      std::ranges::sort(rows_[k], {}, &Term::variable);
      enqueue(k);
    }
    work_ = 60 * static_cast<double>(function.size());
  }

  /// It returns false if no variable has a positive square left.
  bool take_square(SumOfSquares& sum) {
    if (queue_.empty()) return false;
    sum.squares.push_back(pivot_on(std::get<Index>(*queue_.begin())));
    return true;
  }
  void take_constant(SumOfSquares& sum) {
    if (diagonal_[one_] > 0) sum.squares.push_back(pivot_on(one_));
  }

  /// These are the negative squares, and the products of two variables that have no squares. Those
  /// by which a division is exact come first.
  [[nodiscard]] std::vector<Product> head_pivots() const {
    std::vector<Product> pivots;
    for (Index k = 0; k < one_; ++k) {
      if (diagonal_[k] < 0) pivots.push_back({k, k, diagonal_[k]});
      for (const auto& [j, value] : rows_[k]) {
        if (j > k && j < one_ && diagonal_[k] == 0 && diagonal_[j] == 0)
          pivots.push_back({k, j, value});
      }
    }
    std::ranges::stable_sort(pivots, {}, [](const Product& pivot) {
      return std::pair(bits_of(pivot.coefficient) > 0, -std::abs(pivot.coefficient));
    });
    return pivots;
  }

  void take_head(const Product& pivot, SumOfSquares& sum) {
    if (pivot.first == pivot.second) {
      sum.head = pivot_on(pivot.first);
      sum.head->weight = -sum.head->weight;
      sum.head->right = sum.head->left;
      return;
    }
    const std::vector<Term> left = divided_row(pivot.first, pivot.coefficient);
    const std::vector<Term> right = divided_row(pivot.second, pivot.coefficient);
    subtract(2 * pivot.coefficient, left, right);
    discard(pivot.first);
    discard(pivot.second);
    sum.head = {2 * std::abs(pivot.coefficient), affine(left), affine(right)};
    if (pivot.coefficient > 0) sum.head->right.rescale(-1);
  }

  /// All that is left counts as an error.
  double loss_on(const Box& box) {
    double loss = 0;
    for (Index k = 0; k <= one_; ++k) discard(k);
    for (Index k = 0; k <= one_; ++k) {
      const double reach = k < one_ ? box[variables_[k]].reach() : 1;
      if (errors_[k] > 0) loss += 1.001 * errors_[k] * reach * reach;
    }
    return loss;
  }

  [[nodiscard]] const Vector& errors() const { return errors_; }
  [[nodiscard]] double work() const { return work_; }

 private:
  using Key = std::tuple<bool, std::size_t, double, Index>;

  void enqueue(Index k) {
    if (k == one_) return;
    queue_.erase(keys_[k]);
    const double first = std::abs(first_diagonal_[k]);
    if (!(diagonal_[k] > cancelled_entry * first)) return;
    const bool is_weak = diagonal_[k] < weak_pivot * first;
    keys_[k] = {is_weak, is_weak ? 0 : rows_[k].size(), -diagonal_[k] / (is_weak ? first : 1), k};
    queue_.insert(keys_[k]);
  }

  [[nodiscard]] std::vector<Term> divided_row(Index k, double pivot) const {
    std::vector<Term> form = rows_[k];
    if (diagonal_[k] != 0) form.push_back({k, diagonal_[k]});
    for (Term& term : form) term.coefficient /= pivot;
    std::ranges::sort(form, {}, &Term::variable);
    return form;
  }

  [[nodiscard]] Quadratic affine(const std::vector<Term>& form) const {
    Quadratic function;
    for (const auto& [k, coefficient] : form) {
      if (k < one_) function.linear.push_back({variables_[k], coefficient});
      if (k == one_) function.constant = coefficient;
    }
    return function;
  }

  AffineProduct pivot_on(Index k) {
    const double pivot = diagonal_[k];
    const std::vector<Term> form = divided_row(k, pivot);
    subtract(pivot, form, form);
    discard(k);
    return {pivot, affine(form)};
  }

  void subtract(double weight, const std::vector<Term>& left, const std::vector<Term>& right) {
    const bool is_exact = bits_of(weight) + most_bits_in(left) + most_bits_in(right) <= 53;
    std::vector<Index> support;
    for (const auto& [k, coefficient] : left) left_[support.emplace_back(k)] = coefficient;
    for (const auto& [k, coefficient] : right) {
      if (left_[k] == 0) support.push_back(k);
      right_[k] = coefficient;
    }
    std::ranges::sort(support);
    for (const Index i : support)
      subtract_in_row(i, weight / 2, support, is_exact ? 0 : 4 * epsilon);
    for (const Index i : support) {
      left_[i] = right_[i] = 0;
      enqueue(i);
    }
  }

  /// An entry and its mirror image get the same bits, since the sum of two terms is symmetric.
  void subtract_in_row(Index i, double half_weight, const std::vector<Index>& support,
                       double rounding) {
    const auto updated = [&](double value, Index j) {
      const double one_way = half_weight * (left_[i] * right_[j]);
      const double other_way = half_weight * (left_[j] * right_[i]);
      const double size = std::abs(one_way) + std::abs(other_way);
      double change = one_way;
      const double error = std::abs(two_sum(change, other_way));
      errors_[i] += error + std::abs(two_sum(value, -change)) + rounding * size;
      if (std::abs(value) > cancelled_entry * size) return value;
      errors_[i] += std::abs(value);
      return 0.0;
    };
    merged_.clear();
    auto old = rows_[i].begin();
    for (const Index j : support) {
      while (old != rows_[i].end() && old->variable < j) merged_.push_back(*old++);
      if (j == i) continue;
      const bool is_there = old != rows_[i].end() && old->variable == j;
      const double value = updated(is_there ? (old++)->coefficient : 0, j);
      if (value != 0) merged_.push_back({j, value});
    }
    merged_.insert(merged_.end(), old, rows_[i].end());
    rows_[i].swap(merged_);
    diagonal_[i] = updated(diagonal_[i], i);
    work_ += 100 + 8 * static_cast<double>(support.size() + merged_.size());
  }

  void discard(Index k) {
    for (const auto& [j, value] : rows_[k]) {
      errors_[k] += std::abs(value);
      errors_[j] += std::abs(value);
      rows_[j].erase(std::ranges::lower_bound(rows_[j], k, {}, &Term::variable));
    }
    rows_[k].clear();
    errors_[k] += std::max(-diagonal_[k], 0.0);
    diagonal_[k] = 0;
    enqueue(k);
  }

  std::vector<Index> variables_;
  Index one_;
  std::vector<std::vector<Term>> rows_;  // They are sorted, and lack the diagonal.
  Vector diagonal_;
  Vector first_diagonal_;
  Vector errors_;
  std::set<Key> queue_;
  std::vector<Key> keys_;
  Vector left_;
  Vector right_;
  std::vector<Term> merged_;
  double work_;
};

}  // namespace

SumOfSquares squares_of_convex(const Quadratic& form, const Box& box, const Deadline& deadline) {
  const auto attempt = [&](Vector& shifts) {
    SumOfSquares sum;
    Elimination elimination(form, shifts);
    while (elimination.take_square(sum)) deadline.poll();
    sum.loss = elimination.loss_on(box);
    shifts = elimination.errors();
    return sum;
  };
  Vector shifts;
  SumOfSquares plain = attempt(shifts);
  if (plain.loss <= cancelled_entry * form.largest_coefficient()) return plain;
  // A definite form can spare enough of its diagonal to cover the errors on any box.
  for (double& shift : shifts) shift *= safety_shift;
  SumOfSquares shifted = attempt(shifts);
  return shifted.loss < plain.loss ? shifted : plain;
}

std::optional<SumOfSquares> squares_of_cone(const Quadratic& function, const Box& box,
                                            double& budget,
                                            const std::function<bool(SumOfSquares&)>& is_usable) {
  const auto take_squares = [&](Elimination& elimination, SumOfSquares& sum) {
    while (elimination.work() < budget && elimination.take_square(sum)) continue;
  };
  SumOfSquares first_squares;
  Elimination start(function, {});
  take_squares(start, first_squares);
  budget -= start.work();
  const std::vector<Product> pivots = start.head_pivots();
  for (std::size_t k = 0; k < std::min(pivots.size(), most_heads) && budget > 0; ++k) {
    Elimination elimination = start;
    SumOfSquares sum = first_squares;
    elimination.take_head(pivots[k], sum);
    take_squares(elimination, sum);
    budget -= elimination.work();
    elimination.take_constant(sum);
    sum.loss = elimination.loss_on(box);
    if (sum.loss <= cancelled_entry * function.largest_coefficient() && is_usable(sum)) return sum;
    // No other head can help a function with more that is negative.
    if (largest_size(elimination.errors()) > 1e-9 * function.largest_coefficient()) break;
  }
  return std::nullopt;
}

}  // namespace quadbound::quadratic
