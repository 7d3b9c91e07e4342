#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "engine/global/sos/polynomial.hpp"
#include "engine/model/model.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::sos {

/// This is a function as it was written. It is kept so, because (x - 1000)^6 loses all its digits
/// when it is expanded anywhere but near the points of interest.
struct Expression {
  enum class Kind { number, variable, sum, product, negation, power, inverse };

  Kind kind = Kind::number;
  double number = 0;
  int whole = 0;  ///< This is the variable, or the exponent.
  std::vector<Expression> operands;

  /// The degree is as written, so that terms which cancel count.
  [[nodiscard]] double degree() const;
  [[nodiscard]] AccurateSum value_at(std::span<const double> x) const;
  /// It adds `weight` times the gradient, with repeats. It returns how far the rounding of its
  /// decimals may have moved `weight` times its value.
  double add_gradient(std::span<const double> x, double weight,
                      std::vector<quadratic::Term>& gradient) const;
  /// A polynomial takes the place of each variable.
  [[nodiscard]] Polynomial expand(const std::function<Polynomial(Index)>& variable) const;
};

struct Comparison {
  enum class Sign { at_most, at_least, equal };

  Expression left;
  Sign sign;
  Expression right;

  /// It returns the left side less the right.
  [[nodiscard]] double difference_at(std::span<const double> x) const;
  /// It says by how much the comparison fails. It is not positive where it holds.
  [[nodiscard]] double excess_at(std::span<const double> x) const;
};

inline constexpr int highest_degree = 64;

using Names = std::unordered_map<std::string_view, int>;

/// A name is a letter or _, and then letters, digits and _ . [ ]. Letters beyond ASCII count.
void require_name(const std::string& place, std::string_view text);

Expression parse_expression(const std::string& place, std::string_view text, const Names& names);
Comparison parse_comparison(const std::string& place, std::string_view text, const Names& names);

}  // namespace quadbound::sos
