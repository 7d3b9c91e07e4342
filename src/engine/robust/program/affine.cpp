#include "engine/robust/program/affine.hpp"

namespace quadbound::robust {

Affine constant(double value) {
  return {.constant = value};
}

Affine column(Index variable) {
  return {.linear = {{variable, 1}}};
}

Affines affines_of(const SparseRows& rows) {
  Affines affines(rows.count());
  for (Index i = 0; i < rows.count(); ++i)
    rows.for_each_in_row(i, [&](Index j, double entry) {
      affines[i].linear.push_back({j, entry});
    });
  return affines;
}

Quadratic operator+(Quadratic left, const Quadratic& right) {
  left.add(1, right);
  return left;
}

Quadratic operator-(Quadratic left, const Quadratic& right) {
  left.add(-1, right);
  return left;
}

Quadratic operator*(double factor, const Quadratic& function) {
  Quadratic scaled;
  if (factor != 0) scaled.add(factor, function);
  return scaled;
}

Quadratic operator*(const Affine& left, const Affine& right) {
  Quadratic product = left.constant * right;
  for (const auto& [i, factor] : left.linear) {
    if (right.constant != 0) product.linear.push_back({i, factor * right.constant});
    for (const auto& [j, other] : right.linear) product.products.push_back({i, j, factor * other});
  }
  return product;
}

Quadratic combination(Values factors, const std::vector<Quadratic>& functions) {
  Quadratic sum;
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (factors[k] != 0) sum.add(factors[k], functions[k]);
  }
  sum.tidy();
  return sum;
}

Quadratic substituted(const Quadratic& function, const std::function<Affine(Index)>& replacement) {
  Quadratic result = constant(function.constant);
  for (const auto& [j, factor] : function.linear) result.add(factor, replacement(j));
  for (const auto& [i, j, factor] : function.products)
    result.add(factor, replacement(i) * replacement(j));
  result.tidy();
  return result;
}

Vector values_at(const std::vector<Quadratic>& functions, Values x) {
  Vector values(functions.size());
  for (std::size_t k = 0; k < functions.size(); ++k)
    values[k] = functions[k].accurate_at(x).value();
  return values;
}

}  // namespace quadbound::robust
