#include "engine/model/model.hpp"

#include <map>
#include <utility>

#include "core/fingerprint.hpp"

namespace quadbound::quadratic {
namespace {

template <class Item, class Key>
void merge_repeats(std::vector<Item>& items, const Key& key) {
  const auto is_before = [&](const Item& left, const Item& right) {
    return key(left) < key(right);
  };
  if (!std::is_sorted(items.begin(), items.end(), is_before))
    std::stable_sort(items.begin(), items.end(), is_before);
  std::size_t kept = 0;
  for (const Item& item : items) {
    if (kept > 0 && key(items[kept - 1]) == key(item)) {
      items[kept - 1].coefficient += item.coefficient;
    } else {
      items[kept++] = item;
    }
  }
  items.resize(kept);
  std::erase_if(items, [](const Item& item) { return item.coefficient == 0; });
}

}  // namespace

Box made_finite(Box box, double distance) {
  for (Interval& bounds : box) {
    const double anchor = bounds.clamp(0);
    bounds = {std::max(bounds.lower, anchor - distance), std::min(bounds.upper, anchor + distance)};
  }
  return box;
}

Point centre_of(const Box& box) {
  Point centre;
  for (const Interval bounds : made_finite(box, 2))
    centre.push_back(bounds.lower + bounds.width() / 2);
  return centre;
}

void Quadratic::tidy() {
  for (Product& product : products) {
    if (product.first > product.second) std::swap(product.first, product.second);
  }
  merge_repeats(linear, [](const Term& term) { return term.variable; });
  merge_repeats(products, [](const Product& term) { return std::pair(term.first, term.second); });
}

void Quadratic::add(double factor, const Quadratic& other) {
  for (const auto& [j, coefficient] : other.linear) linear.push_back({j, factor * coefficient});
  for (const auto& [i, j, coefficient] : other.products) {
    products.push_back({i, j, factor * coefficient});
  }
  constant += factor * other.constant;
}

double Quadratic::operator()(std::span<const double> x) const {
  double sum = 0;
  for (const auto& [j, coefficient] : linear) sum += coefficient * x[j];
  for (const auto& [i, j, coefficient] : products) sum += coefficient * x[i] * x[j];
  return sum + constant;
}

AccurateSum Quadratic::accurate_at(std::span<const double> x) const {
  AccurateSum sum(constant);
  for (const auto& [j, coefficient] : linear) sum.add_product(coefficient, x[j]);
  for (const auto& [i, j, coefficient] : products) sum.add_product(coefficient, x[i], x[j]);
  return sum;
}

Quadratic Quadratic::about(std::span<const double> origin) const {
  std::map<Index, AccurateSum> slopes;
  for (const auto& [j, coefficient] : linear) slopes[j].add(coefficient);
  for (const auto& [i, j, coefficient] : products) {
    if (origin[j] != 0) slopes[i].add_product(coefficient, origin[j]);
    if (origin[i] != 0) slopes[j].add_product(coefficient, origin[i]);
  }
  Quadratic moved{{}, products, accurate_at(origin).value()};
  for (const auto& [j, slope] : slopes) {
    if (slope.value() != 0) moved.linear.push_back({j, slope.value()});
  }
  return moved;
}

std::vector<Term> Quadratic::gradient_at(std::span<const double> x) const {
  if (products.empty()) return linear;
  std::vector<Term> gradient;
  if (size() < std::ssize(x)) {
    for_each_slope(x, [&](Index j, double slope) { gradient.push_back({j, slope}); });
  } else {
    for (Index j = 0; j < std::ssize(x); ++j) gradient.push_back({j, 0});
    for_each_slope(x, [&](Index j, double slope) { gradient[j].coefficient += slope; });
  }
  merge_repeats(gradient, [](const Term& term) { return term.variable; });
  return gradient;
}

void Quadratic::rescale(double factor, std::span<const double> units) {
  const auto unit = [&](Index j) { return units.empty() ? 1 : units[j]; };
  for (auto& [j, coefficient] : linear) coefficient *= factor * unit(j);
  for (auto& [i, j, coefficient] : products) coefficient *= factor * unit(i) * unit(j);
  constant *= factor;
}

double Quadratic::largest_coefficient() const {
  double largest = 0;
  for (const Term& term : linear) largest = std::max(largest, std::abs(term.coefficient));
  for (const Product& term : products) largest = std::max(largest, std::abs(term.coefficient));
  return largest;
}

double Quadratic::magnitude(const Box& box) const {
  double sum = std::abs(constant);
  for (const auto& [j, coefficient] : linear) sum += std::abs(coefficient) * box[j].reach();
  for (const auto& [i, j, coefficient] : products)
    sum += std::abs(coefficient) * times(box[i].reach(), box[j].reach());
  return sum;
}

double Quadratic::magnitude_at(std::span<const double> x) const {
  double sum = std::abs(constant);
  for (const auto& [j, coefficient] : linear) sum += std::abs(coefficient * x[j]);
  for (const auto& [i, j, coefficient] : products) sum += std::abs(coefficient * x[i] * x[j]);
  return sum;
}

Interval Quadratic::range(const Box& box) const {
  Interval sum{constant, constant};
  const auto add_outwards = [&](Interval part) {
    sum = sum + part;
    sum.lower -= epsilon * (std::abs(sum.lower) + 2 * std::abs(part.lower));
    sum.upper += epsilon * (std::abs(sum.upper) + 2 * std::abs(part.upper));
  };
  for (const auto& [j, coefficient] : linear) add_outwards(coefficient * box[j]);
  for (const auto& [i, j, coefficient] : products)
    add_outwards(i == j ? parabola_range(coefficient, 0, box[i]) : coefficient * (box[i] * box[j]));
  return sum;
}

double relative_violation(double value, Interval sides) {
  if (!std::isfinite(value)) return infinity;
  const auto beyond = [](double excess, double side) {
    return excess > 0 ? excess / std::max(1.0, std::abs(side)) : 0;
  };
  return std::max(beyond(sides.lower - value, sides.lower),
                  beyond(value - sides.upper, sides.upper));
}

std::string Model::name_of(Index variable) const {
  return names.empty() ? "x[" + std::to_string(variable) + "]" : names[variable];
}

std::string Model::row_name(Index row) const {
  return rows[row].name.empty() ? "row[" + std::to_string(row) + "]" : rows[row].name;
}

Point Model::completed(Point x) const {
  x.resize(own_variables());
  for (const Row& definition : std::span(rows).last(defined)) {
    x.push_back(0);
    AccurateSum value = definition.function.accurate_at(x);
    value.add(-definition.sides.lower);
    x.back() = value.value();
  }
  return x;
}

Index Model::add_variable(Interval bounds, std::string name) {
  box.push_back(bounds);
  is_integer.push_back(false);
  names.push_back(std::move(name));
  return variables() - 1;
}

void Model::add_row(Quadratic function, Interval sides, std::string name) {
  function.tidy();
  const double constant = std::exchange(function.constant, 0);
  rows.push_back(
      {std::move(function), {sides.lower - constant, sides.upper - constant}, std::move(name)});
}

Evaluation Model::estimate(std::span<const double> x) const {
  double violation = 0;
  for (Index j = 0; j < variables(); ++j) {
    violation = std::max(violation, relative_violation(x[j], box[j]));
    if (is_integer[j]) violation = std::max(violation, std::abs(x[j] - std::round(x[j])));
  }
  for (const Row& row : rows)
    violation = std::max(violation, relative_violation(row.function(x), row.sides));
  return {objective(x), violation};
}

std::uint64_t Model::fingerprint() const {
  Fingerprint print;
  const auto add_function = [&](const Quadratic& function) {
    print.add(function.constant, function.linear, function.products.size());
    for (const auto& [i, j, coefficient] : function.products) print.add(i, j, coefficient);
  };
  print.add("qcqp", sense, box, is_integer);
  add_function(objective);
  for (const Row& row : rows) {
    add_function(row.function);
    print.add(row.sides);
  }
  for (const Cone& cone : cones) print.add(cone.type, cone.rows, cone.offset);
  for (const Logic& rule : logic)
    print.add(rule.type, rule.subject, rule.terms, rule.sides, rule.constant);
  return print.value();
}

}  // namespace quadbound::quadratic
