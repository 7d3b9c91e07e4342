// This file reads expressions. An error is an InputError that names the place and the column.

#include <array>
#include <charconv>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "core/names.hpp"
#include "engine/global/sos/expression.hpp"

namespace quadbound::sos {
namespace {

using Kind = Expression::Kind;

constexpr int deepest_nesting = 200;

/// This is what word processors make of signs and spaces.
constexpr std::string_view minus_sign = "\u2212";
constexpr std::string_view at_most_sign = "\u2264";
constexpr std::string_view at_least_sign = "\u2265";
constexpr std::string_view no_break_space = "\u00A0";

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

bool is_continuation(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0) == 0x80;
}

std::size_t name_length(std::string_view text) {
  constexpr std::array signs{minus_sign, at_most_sign, at_least_sign, no_break_space};
  std::size_t length = 0;
  for (; length < text.size(); ++length) {
    const char c = text[length];
    const auto starts_here = [&](std::string_view sign) {
      return text.substr(length).starts_with(sign);
    };
    const bool is_letter =
        (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
        (static_cast<unsigned char>(c) > 127 && std::ranges::none_of(signs, starts_here));
    if (!is_letter && (length == 0 || !(is_digit(c) || c == '.' || c == '[' || c == ']'))) break;
  }
  return length;
}

Expression applied(Kind kind, Expression operand, int whole = 0) {
  Expression result{kind, 0, whole};
  result.operands.push_back(std::move(operand));
  return result;
}

Expression simplified(Expression list) {
  return list.operands.size() == 1 ? std::move(list.operands[0]) : std::move(list);
}

class Parser {
 public:
  Parser(const std::string& place, std::string_view text, const Names& names)
      : place_(place), text_(text), names_(names) {
    skip(0);
  }

  Expression sum() {
    Expression sum{Kind::sum};
    sum.operands.push_back(product());
    while (is_at("+") || is_at("-") || is_at(minus_sign)) sum.operands.push_back(product());
    return simplified(std::move(sum));
  }

  Comparison::Sign sign() {
    if (take("<=") || take(at_most_sign)) return Comparison::Sign::at_most;
    if (take(">=") || take(at_least_sign)) return Comparison::Sign::at_least;
    if (!take("==")) expected("an operator, or one of <=, >= and ==");
    return Comparison::Sign::equal;
  }

  void end() const {
    if (is_at("<") || is_at(">") || is_at("="))
      fail(at_, "a constraint has one comparison, and the objective has none");
    if (at_ < text_.size()) expected("an operator");
  }

 private:
  Expression product() {
    const std::size_t start = at_;
    Expression product{Kind::product};
    product.operands.push_back(signed_power());
    for (bool divides = false; take("*") || (divides = take("/")); divides = false) {
      const std::size_t here = at_;
      Expression factor = signed_power();
      if (divides && factor.degree() > 0) fail(here, "a divisor must be a number");
      if (divides && factor.value_at({}).value() == 0) fail(here, "division by zero");
      product.operands.push_back(divides ? applied(Kind::inverse, std::move(factor))
                                         : std::move(factor));
    }
    if (product.degree() > highest_degree)
      fail(start, fmt::format("the degree of this term is above {}", highest_degree));
    return simplified(std::move(product));
  }

  Expression signed_power() {
    bool is_negative = false;
    for (bool is_plus = false; take("-") || take(minus_sign) || (is_plus = take("+"));
         is_plus = false)
      is_negative = is_negative == is_plus;
    Expression base = atom();
    if (take("^") || take("**")) {
      const std::size_t here = at_;
      const double exponent = starts_number() ? number() : -1;
      if (exponent < 0 || exponent > highest_degree || exponent != std::floor(exponent))
        fail(here, fmt::format("an exponent must be a whole number from 0 to {}", highest_degree));
      if (is_at("^") || is_at("**")) fail(at_, "a power of a power needs brackets");
      base = applied(Kind::power, std::move(base), static_cast<int>(exponent));
    }
    return is_negative ? applied(Kind::negation, std::move(base)) : std::move(base);
  }

  Expression atom() {
    const std::size_t start = at_;
    if (starts_number()) return {Kind::number, number()};
    if (take("(")) {
      if (++depth_ > deepest_nesting)
        fail(start, fmt::format("brackets are nested more than {} deep", deepest_nesting));
      Expression inner = sum();
      if (at_ == text_.size()) fail(start, "this bracket is never closed");
      if (!take(")")) expected("an operator or )");
      --depth_;
      return inner;
    }
    const std::string_view name = rest().substr(0, name_length(rest()));
    if (name.empty()) expected("a number, a name or (");
    skip(name.size());
    if (const auto known = names_.find(name); known != names_.end())
      return {Kind::variable, 0, known->second};
    if (is_at("("))
      fail(start, fmt::format("{} is no variable, and a polynomial has no functions", name));
    std::vector<std::string_view> known(names_.size());
    for (const auto& [other, j] : names_) known[j] = other;
    require_known(place_at(start), "variable", name, known);
    return {};
  }

  double number() {
    double value = 0;
    const auto [end, error] = std::from_chars(rest().data(), text_.data() + text_.size(), value);
    if (error != std::errc()) fail(at_, "this is not a number that a double can hold");
    skip(end - rest().data());
    return value;
  }

  [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }
  [[nodiscard]] bool is_at(std::string_view sign) const { return rest().starts_with(sign); }
  [[nodiscard]] bool starts_number() const {
    return is_at(".") || (at_ < text_.size() && is_digit(text_[at_]));
  }

  void skip(std::size_t length) {
    at_ += length;
    while (is_at(" ") || is_at("\t") || is_at("\n") || is_at("\r") || is_at(no_break_space))
      at_ += is_at(no_break_space) ? no_break_space.size() : 1;
  }

  bool take(std::string_view sign) {
    if (!is_at(sign)) return false;
    skip(sign.size());
    return true;
  }

  [[nodiscard]] std::string place_at(std::size_t offset) const {
    const auto continuations = std::ranges::count_if(text_.substr(0, offset), is_continuation);
    return fmt::format("{}, column {}", place_, offset + 1 - continuations);
  }

  [[noreturn]] void fail(std::size_t offset, const std::string& cause) const {
    throw InputError(place_at(offset), cause);
  }

  [[noreturn]] void expected(const char* what) const {
    if (at_ == text_.size()) fail(at_, fmt::format("expected {}, but the text ends", what));
    const bool is_operand = starts_number() || is_at("(") || name_length(rest()) > 0;
    fail(at_, fmt::format("expected {}, but found {:?}{}", what, rest().substr(0, 12),
                          is_operand ? "; a product needs *" : ""));
  }

  const std::string& place_;
  std::string_view text_;
  const Names& names_;
  std::size_t at_ = 0;  // It never rests at a space.
  int depth_ = 0;
};

}  // namespace

void require_name(const std::string& place, std::string_view text) {
  if (!text.empty() && name_length(text) == text.size()) return;
  throw InputError(place, fmt::format("{:?} must start with a letter or _, and go on with those, "
                                      "digits, dots and square brackets",
                                      text));
}

Expression parse_expression(const std::string& place, std::string_view text, const Names& names) {
  Parser parser(place, text, names);
  Expression expression = parser.sum();
  parser.end();
  return expression;
}

Comparison parse_comparison(const std::string& place, std::string_view text, const Names& names) {
  Parser parser(place, text, names);
  Comparison comparison{parser.sum(), parser.sign(), parser.sum()};
  parser.end();
  return comparison;
}

}  // namespace quadbound::sos
