#include "engine/model/logic.hpp"

#include <utility>

#include <fmt/format.h>

#include "linalg/directed.hpp"

namespace quadbound::quadratic {
namespace {

/// A larger big M, for a row's coefficients, would hide the row below the solvers' tolerances.
constexpr double largest_big_m = 1e4;

Quadratic plain(Index variable, double factor = 1) {
  return {{{variable, factor}}};
}

Quadratic difference(Quadratic left, const Quadratic& right) {
  left.add(-1, right);
  left.tidy();
  return left;
}

const Quadratic one{.constant = 1};

class LogicWriter {
 public:
  LogicWriter(Model& model, Point* point) : model_(model), point_(point) {}

  void write(const Logic& rule) {
    name_ = rule.name;
    switch (rule.type) {
      case Logic::Type::sos1:
        return write_set(rule.terms, 1);
      case Logic::Type::sos2:
        return write_set(rule.terms, 2);
      case Logic::Type::indicator:
        return require_unless(
            rule.constant == 0 ? plain(rule.subject) : difference(one, plain(rule.subject)),
            {rule.terms}, rule.sides);
      case Logic::Type::semicontinuous:
        return write_semicontinuous(rule);
      case Logic::Type::abs:
      case Logic::Type::min:
      case Logic::Type::max:
        return write_extreme(rule);
      case Logic::Type::all:
      case Logic::Type::any:
        return write_connective(rule);
    }
  }

 private:
  [[nodiscard]] double value_of(const Quadratic& function) const {
    return point_ != nullptr ? function(*point_) : 0;
  }

  Quadratic add_variable(Interval range, bool is_integer, double value) {
    const Index j = model_.add_variable(range, fmt::format("logic{}", model_.variables()));
    model_.is_integer[j] = is_integer;
    if (point_ != nullptr) point_->push_back(value);
    return plain(j);
  }
  Quadratic add_binary(bool value) { return add_variable({0, 1}, true, value ? 1 : 0); }

  [[nodiscard]] Interval range_of(const Quadratic& affine) const {
    Interval range{affine.constant, affine.constant};
    for (const auto& [j, coefficient] : affine.linear)
      range = outward_sum(range, outward_product(coefficient, model_.box[j]));
    return range;
  }

  /// `excuse` is an affine function of binaries that is 0 or 1.
  void require_at_most(const Quadratic& excuse, const Quadratic& function, double side) {
    Quadratic excess = function;
    excess.constant -= side;  // One of the two is zero.
    const Interval range = range_of(excess);
    if (side == infinity || range.upper <= 0) return;
    if (range.upper <= largest_big_m * function.largest_coefficient()) {
      // A binary that is in the row already would get a rounded coefficient.
      const double big_m =
          range.upper == shortened(range.upper) ? range.upper : shortened(range.upper * (1 + 1e-6));
      Quadratic row = excess;
      row.add(-big_m, excuse);
      const bool shares_variable = std::ranges::any_of(excuse.linear, [&](const Term& term) {
        return std::ranges::count(excess.linear, term.variable, &Term::variable) > 0;
      });
      // A side that is rounded outwards moves by far less than a tolerance.
      row.constant = sum_down(excess.constant, -big_m * excuse.constant);
      if (!shares_variable) return add_row(std::move(row), {-infinity, 0});
    }
    Quadratic slack = excess;
    if (excess.size() > 1 || excess.constant != 0) {
      slack = add_variable({0, range.upper}, false, std::max(value_of(excess), 0.0));
      add_row(difference(excess, slack), {-infinity, 0});
    }
    const auto [j, coefficient] = slack.linear[0];
    Quadratic product = plain(j, coefficient * (1 - excuse.constant));
    for (const auto& [k, factor] : excuse.linear)
      product.products.push_back({j, k, -coefficient * factor});
    add_row(std::move(product), {-infinity, 0});
  }

  void require_unless(const Quadratic& excuse, const Quadratic& function, Interval sides) {
    require_at_most(excuse, function, sides.upper);
    require_at_most(excuse, difference({}, function), -sides.lower);
  }

  void add_row(Quadratic function, Interval sides) {
    function.tidy();
    model_.add_row(std::move(function), sides, name_);
  }

  /// A binary for each place says whether the window of nonzeros begins there or later. Branching
  /// on one halves the set.
  void write_set(const std::vector<Term>& members, Index width) {
    const Index last = std::ssize(members) - width;
    if (last <= 0) return;
    Index window = 0;
    const auto weight_at = [&](Index first) {
      return std::abs(value_of(plain(members[first].variable))) +
             std::abs(value_of(plain(members[first + width - 1].variable)));
    };
    for (Index first = 1; first <= last; ++first)
      window = weight_at(first) > weight_at(window) ? first : window;
    std::vector<Quadratic> begins_from{one};
    for (Index first = 1; first <= last; ++first) {
      begins_from.push_back(add_binary(window >= first));
      if (first > 1)
        add_row(difference(begins_from[first], begins_from[first - 1]), {-infinity, 0});
    }
    begins_from.emplace_back();
    for (Index k = 0; k < std::ssize(members); ++k) {
      const Quadratic is_inside = difference(begins_from[std::max<Index>(k - width + 1, 0)],
                                             begins_from[std::min(k, last) + 1]);
      require_unless(is_inside, plain(members[k].variable), {0, 0});
    }
  }

  void write_semicontinuous(const Logic& rule) {
    const double value = value_of(plain(rule.subject));
    const Quadratic is_on = add_binary(std::abs(value - rule.sides.clamp(value)) < std::abs(value));
    require_unless(is_on, plain(rule.subject), {0, 0});
    require_unless(difference(one, is_on), plain(rule.subject), rule.sides);
  }

  /// A minimum is the maximum of the negated operands, negated.
  void write_extreme(const Logic& rule) {
    const double sign = rule.type == Logic::Type::min ? -1 : 1;
    std::vector<Quadratic> operands;
    for (const Term& term : rule.terms) operands.push_back(plain(term.variable, sign));
    if (rule.type == Logic::Type::abs) operands.push_back(plain(rule.terms[0].variable, -1));
    if (rule.type != Logic::Type::abs && std::isfinite(rule.constant))
      operands.push_back({.constant = sign * rule.constant});
    Interval range{rule.type == Logic::Type::abs ? 0 : -infinity, -infinity};
    std::size_t largest = 0;
    for (std::size_t k = 0; k < operands.size(); ++k) {
      const Interval own = range_of(operands[k]);
      range = {std::max(range.lower, own.lower), std::max(range.upper, own.upper)};
      if (value_of(operands[k]) > value_of(operands[largest])) largest = k;
    }
    range = sign * range;
    Interval& bounds = model_.box[rule.subject];
    bounds = {std::max(bounds.lower, std::min(range.lower, bounds.upper)),
              std::min(bounds.upper, std::max(range.upper, bounds.lower))};

    Quadratic is_left = one;
    for (std::size_t k = 0; k < operands.size(); ++k) {
      const Quadratic lead = difference(plain(rule.subject, sign), operands[k]);
      add_row(lead, {0, infinity});
      const Quadratic is_chosen = k + 1 < operands.size() ? add_binary(k == largest) : is_left;
      is_left = difference(is_left, is_chosen);
      if (k + 1 == operands.size() && k > 1) add_row(is_chosen, {0, infinity});
      require_at_most(difference(one, is_chosen), lead, 0);
    }
  }

  void write_connective(const Logic& rule) {
    const bool needs_all = rule.type == Logic::Type::all;
    Quadratic lead = plain(rule.subject);
    for (const Term& term : rule.terms) {
      add_row(difference(plain(rule.subject), plain(term.variable)),
              needs_all ? Interval{-infinity, 0} : Interval{0, infinity});
      lead.linear.push_back({term.variable, -1});
    }
    add_row(std::move(lead), needs_all
                                 ? Interval{1 - static_cast<double>(rule.terms.size()), infinity}
                                 : Interval{-infinity, 0});
  }

  Model& model_;
  Point* point_;
  std::string name_;
};

}  // namespace

Model without_logic(Model model, Point* point) {
  const bool has_names = !model.names.empty();
  const std::vector<Logic> rules = std::exchange(model.logic, {});
  LogicWriter writer(model, point);
  for (const Logic& rule : rules) writer.write(rule);
  if (!has_names) model.names.clear();
  return model;
}

double result_of(const Logic& rule, std::span<const double> x) {
  if (rule.type == Logic::Type::abs) return std::abs(x[rule.terms[0].variable]);
  const bool is_connective = rule.type == Logic::Type::all || rule.type == Logic::Type::any;
  const bool is_least = rule.type == Logic::Type::min || rule.type == Logic::Type::all;
  double result = is_connective ? static_cast<double>(is_least) : rule.constant;
  for (const Term& term : rule.terms)
    result = is_least ? std::min(result, x[term.variable]) : std::max(result, x[term.variable]);
  return result;
}

}  // namespace quadbound::quadratic
