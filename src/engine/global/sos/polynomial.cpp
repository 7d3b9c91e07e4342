#include "engine/global/sos/polynomial.hpp"

#include <new>

namespace quadbound::sos {

std::size_t MonomialHash::operator()(const Monomial& monomial) const {
  std::size_t hash = 0;
  for (const int variable : monomial) hash = hash * 1'000'003 + variable + 1;
  return hash;
}

Monomial product_of(const Monomial& left, const Monomial& right) {
  Monomial product(left.size() + right.size());
  std::merge(left.begin(), left.end(), right.begin(), right.end(), product.begin());
  return product;
}

Interval range_of(const Monomial& monomial, const Ranges& ranges) {
  if (monomial.empty()) return {1, 1};
  for (std::size_t k = 0; k < monomial.size(); ++k) {
    if (k + 1 < monomial.size() && monomial[k] == monomial[k + 1]) {
      ++k;
    } else if (ranges[monomial[k]].lower < 0) {
      return {-1, 1};
    }
  }
  return {0, 1};
}

Polynomial::Polynomial(double constant, double error) : error_(error) {
  if (constant != 0) terms_.push_back({{}, constant});
}

// One rounding is at most epsilon / 2 of its result. The rest covers the errors' rounding.

Polynomial::Polynomial(std::vector<Term> terms, double error) : error_(error) {
  std::vector<Term*> order(terms.size());
  std::ranges::transform(terms, order.begin(), [](Term& term) { return &term; });
  std::sort(order.begin(), order.end(), [](const Term* left, const Term* right) {
    const Monomial& a = left->monomial;
    const Monomial& b = right->monomial;
    if (a.size() != b.size()) return a.size() < b.size();
    const auto [here, there] = std::mismatch(a.begin(), a.end(), b.begin());
    return here == a.end() ? left < right : *here < *there;
  });
  terms_.reserve(terms.size());
  for (Term* const term : order) {
    if (!terms_.empty() && terms_.back().monomial == term->monomial) {
      error_ += epsilon * std::abs(terms_.back().coefficient += term->coefficient);
    } else {
      terms_.push_back(std::move(*term));
    }
  }
  std::erase_if(terms_, [](const Term& term) { return term.coefficient == 0; });
}

Polynomial Polynomial::line(double origin, double slope, Index variable) {
  Polynomial line(origin);
  if (slope != 0) line.terms_.push_back({{static_cast<int>(variable)}, slope});
  return line;
}

Polynomial Polynomial::sum(std::vector<Polynomial> parts) {
  std::vector<Term> terms;
  double error = 0;
  for (Polynomial& part : parts) {
    std::ranges::move(part.terms_, std::back_inserter(terms));
    error += part.error_;
  }
  return {std::move(terms), error};
}

int Polynomial::degree() const {
  return terms_.empty() ? 0 : static_cast<int>(terms_.back().monomial.size());
}

double Polynomial::constant() const {
  return !terms_.empty() && terms_[0].monomial.empty() ? terms_[0].coefficient : 0;
}

double Polynomial::largest_coefficient() const {
  double largest = 0;
  for (const auto& [monomial, coefficient] : terms_) {
    if (!monomial.empty()) largest = std::max(largest, std::abs(coefficient));
  }
  return largest;
}

double Polynomial::size() const {
  double sum = 0;
  for (const Term& term : terms_) sum += std::abs(term.coefficient);
  return sum;
}

std::vector<int> Polynomial::variables() const {
  std::vector<int> all;
  for (const Term& term : terms_) all.insert(all.end(), term.monomial.begin(), term.monomial.end());
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

Interval Polynomial::range(const Ranges& ranges) const {
  const double margin = error_ + static_cast<double>(terms_.size() + 2) * epsilon * size();
  Interval sum{-margin, margin};
  for (const auto& [monomial, coefficient] : terms_)
    sum = sum + coefficient * range_of(monomial, ranges);
  return sum;
}

Polynomial Polynomial::power(int exponent) const {
  Polynomial product = exponent == 0 ? Polynomial(1) : *this;
  for (int k = 1; k < exponent; ++k) product = product * *this;
  return product;
}

Polynomial operator+(Polynomial left, Polynomial right) {
  std::vector<Polynomial> parts;
  parts.push_back(std::move(left));
  parts.push_back(std::move(right));
  return Polynomial::sum(std::move(parts));
}

Polynomial operator-(Polynomial left, const Polynomial& right) {
  return std::move(left) + -1 * right;
}

Polynomial operator*(double factor, const Polynomial& polynomial) {
  return Polynomial(factor) * polynomial;
}

Polynomial operator*(const Polynomial& left, const Polynomial& right) {
  const std::size_t pairs = left.terms().size() * right.terms().size();
  if (pairs > most_pairs) throw std::bad_alloc();
  std::vector<Term> terms;
  terms.reserve(pairs);
  for (const Term& a : left.terms()) {
    for (const Term& b : right.terms())
      terms.push_back({product_of(a.monomial, b.monomial), a.coefficient * b.coefficient});
  }
  const double left_size = left.size();
  const double right_size = right.size();
  const double underflow = static_cast<double>(pairs) * std::numeric_limits<double>::min();
  return {std::move(terms), left.error() * (right_size + right.error()) +
                                right.error() * left_size + epsilon * left_size * right_size +
                                underflow};
}

}  // namespace quadbound::sos
