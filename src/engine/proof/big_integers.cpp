#include "engine/proof/big_integers.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <tuple>

namespace quadbound::proof {
namespace {

double limbs_of(const Integer& number) {
  return number.backend().size();
}

int binary_digits(const Integer& number) {
  return number == 0 ? 0 : static_cast<int>(msb(abs(number))) + 1;
}

/// It returns numerator / denominator * 2^exponent, from the leading 64 bits of each.
double quotient(const Integer& numerator, const Integer& denominator, int exponent) {
  const auto leading = [&](const Integer& number, int sign) {
    const int dropped = std::max(binary_digits(number) - 64, 0);
    exponent += sign * dropped;
    return static_cast<long double>((abs(number) >> dropped).convert_to<std::uint64_t>());
  };
  const long double above = leading(numerator, 1);
  const long double below = leading(denominator, -1);
  return numerator.sign() * static_cast<double>(std::ldexp(above / below, exponent));
}

Dyadic product_of(const FormTerm& term) {
  Dyadic left(term.coefficient);
  if (term.weight == 1) return left;
  const Dyadic right(term.weight);
  return {left.mantissa * right.mantissa, left.exponent + right.exponent};
}

}  // namespace

Dyadic::Dyadic(double number) {
  if (number == 0) return;
  constexpr int digits = std::numeric_limits<double>::digits;
  auto whole = static_cast<std::int64_t>(std::ldexp(std::frexp(number, &exponent), digits));
  const int zeros = std::countr_zero(static_cast<std::uint64_t>(whole));
  mantissa = whole / (std::int64_t{1} << zeros);
  exponent += zeros - digits;
}

std::pair<std::vector<Integer>, int> as_integers(std::vector<Dyadic> numbers) {
  std::optional<int> least;
  for (const Dyadic& number : numbers) {
    if (number.mantissa != 0) least = std::min(number.exponent, least.value_or(number.exponent));
  }
  std::vector<Integer> integers(numbers.size());
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    const auto& [mantissa, exponent] = numbers[k];
    if (mantissa != 0) integers[k] = mantissa.sign() * (abs(mantissa) << (exponent - *least));
  }
  return {std::move(integers), least.value_or(0)};
}

void Budget::spend(double work) {
  constexpr double slower_than_the_clock = 1000;
  if (work > slower_than_the_clock) deadline_.poll();
  if ((left_ -= work) < 0) throw Exhausted();
}

Integer Budget::times(const Integer& left, const Integer& right) {
  spend(60 + 2 * limbs_of(left) * limbs_of(right));
  return left * right;
}

Integer Budget::over(const Integer& dividend, const Integer& divisor) {
  spend(60 + 8 * limbs_of(dividend) * limbs_of(divisor));
  return dividend / divisor;
}

Integer Budget::common_divisor(const Integer& left, const Integer& right) {
  // One division first makes a divisor that is already common cheap to confirm.
  spend(60 + 8 * limbs_of(left) * limbs_of(right));
  const Integer rest = right == 0 ? left : left % right;
  if (rest == 0) return abs(right);
  spend(200 + 100 * limbs_of(right) * limbs_of(rest));
  return gcd(abs(right), abs(rest));
}

bool is_semidefinite(Index order, std::vector<Integer> lower, Budget& budget) {
  const auto at = [&](Index i, Index j) -> Integer& { return lower[i * (i + 1) / 2 + j]; };
  Integer last_pivot = 1;
  for (Index k = 0; k < order; ++k) {
    const Integer& pivot = at(k, k);
    if (pivot < 0) return false;
    for (Index i = k + 1; i < order; ++i) {
      if (pivot == 0 && at(i, k) != 0) return false;
      for (Index j = k + 1; j <= i && pivot != 0; ++j) {
        at(i, j) = budget.over(budget.times(pivot, at(i, j)) - budget.times(at(i, k), at(j, k)),
                               last_pivot);
      }
    }
    if (pivot != 0) last_pivot = pivot;
  }
  return true;
}

Elimination::Elimination(Values guess, Index fixed, Budget& budget)
    : guess_(guess), fixed_(fixed), budget_(budget), rounded_{{guess.begin(), guess.end()}} {
  budget.spend(50 * static_cast<double>(guess.size()));
  std::tie(whole_guess_, exponent_) = as_integers(std::vector<Dyadic>(guess.begin(), guess.end()));
  numerators_ = whole_guess_;
}

Elimination::Row Elimination::row_of(const Form& form) {
  budget_.spend(150 * static_cast<double>(form.size()));
  std::vector<Dyadic> coefficients(form.size());
  std::ranges::transform(form, coefficients.begin(), [&](const FormTerm& term) {
    return guess_[term.index] == 0 ? Dyadic() : product_of(term);
  });
  const std::vector<Integer> whole = as_integers(std::move(coefficients)).first;
  Row row;
  for (std::size_t k = 0; k < form.size(); ++k) row[form[k].index] += whole[k];
  std::erase_if(row, [](const auto& entry) { return entry.second == 0; });
  return row;
}

void Elimination::eliminate(Row& row, std::size_t equation) {
  const auto& [pivot, other] = equations_[equation];
  if (other.size() == 1) {
    row.erase(pivot);
    return;
  }
  const Integer shared = budget_.common_divisor(row.at(pivot), other.at(pivot));
  const Integer own_factor = budget_.over(other.at(pivot), shared);
  const Integer other_factor = budget_.over(row.at(pivot), shared);
  for (auto& [j, entry] : row) entry = budget_.times(entry, own_factor);
  for (const auto& [j, entry] : other) row[j] -= budget_.times(entry, other_factor);
  std::erase_if(row, [](const auto& entry) { return entry.second == 0; });

  Integer content = 0;
  for (auto entry = row.begin(); entry != row.end() && content != 1; ++entry)
    content = budget_.common_divisor(entry->second, content);
  for (auto entry = row.begin(); entry != row.end() && content != 1; ++entry)
    entry->second = budget_.over(entry->second, content);
}

/// The entry with the largest term changes least, for its size.
Index Elimination::pivot_of(const Row& row) const {
  Index best = -1;
  double largest = -infinity;
  for (const auto& [j, entry] : row) {
    const double size = binary_digits(entry) + std::log2(std::abs(guess_[j]));
    if (j == fixed_ || size <= largest) continue;
    best = j;
    largest = size;
  }
  return best;
}

bool Elimination::require_zero(const Form& form) {
  Row row = row_of(form);
  while (true) {
    std::size_t earliest = equations_.size();
    budget_.spend(30 * static_cast<double>(row.size()));
    for (const auto& [j, entry] : row) {
      const auto found = equation_of_pivot_.find(j);
      if (found != equation_of_pivot_.end()) earliest = std::min(earliest, found->second);
    }
    if (earliest == equations_.size()) break;
    eliminate(row, earliest);
  }
  if (row.empty()) return true;
  const Index pivot = pivot_of(row);
  if (pivot < 0) return false;
  equation_of_pivot_[pivot] = equations_.size();
  equations_.emplace_back(pivot, std::move(row));
  return true;
}

void Elimination::solve() {
  numerators_ = whole_guess_;
  Integer denominator = 1;
  for (auto equation = equations_.rbegin(); equation != equations_.rend(); ++equation) {
    const auto& [pivot, row] = *equation;
    Integer rest = 0;
    for (const auto& [j, entry] : row) {
      if (j != pivot) rest += budget_.times(entry, numerators_[j]);
    }
    const Integer shared = budget_.common_divisor(rest, row.at(pivot));
    if (const Integer factor = budget_.over(abs(row.at(pivot)), shared); factor != 1) {
      for (Integer& numerator : numerators_) {
        if (numerator != 0) numerator = budget_.times(numerator, factor);
      }
      denominator = budget_.times(denominator, factor);
    }
    numerators_[pivot] = -row.at(pivot).sign() * budget_.over(rest, shared);
  }
  for (const auto& [pivot, row] : equations_) {
    const double value = rounded_.values[pivot] =
        quotient(numerators_[pivot], denominator, exponent_);
    if (numerators_[pivot] == 0) continue;
    if (!std::isnormal(value)) throw Budget::Exhausted();
    rounded_.error = epsilon;
  }
}

Dyadic Elimination::value_of(const Form& form) {
  std::vector<Dyadic> terms;
  for (const FormTerm& term : form) {
    if (numerators_[term.index] == 0) continue;
    Dyadic& product = terms.emplace_back(product_of(term));
    product.mantissa = budget_.times(product.mantissa, numerators_[term.index]);
  }
  auto [whole, exponent] = as_integers(std::move(terms));
  Integer sum = 0;
  for (const Integer& term : whole) sum += term;
  return {std::move(sum), exponent};
}

}  // namespace quadbound::proof
