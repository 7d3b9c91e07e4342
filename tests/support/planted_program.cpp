#include "support/planted_program.hpp"

#include <algorithm>

namespace quadbound::test {
namespace {

/// Builds the program about its point: a line's constant is its value there, until the shift.
class Planter {
 public:
  Planter(Dice& dice, const Abilities& can, DisguisedProgram& program)
      : dice_(dice), can_(can), p_(program), n_(2 + dice.index(4)), ray_(n_) {}

  void run() {
    if (dice_.chance(0.4))
      p_.truth = can_.rays && dice_.chance(0.5) ? Status::unbounded : Status::infeasible;
    is_curved_ = can_.squares && dice_.chance(0.7);
    p_.optimum = dice_.chance(0.15) ? 0 : dice_.whole(-50, 50);
    p_.objective.line = Vector(n_ + 1);
    p_.objective.line[n_] = p_.optimum;
    for (Index j = 0; j < n_ && p_.truth == Status::unbounded; ++j)
      ray_[j] = j == 0 ? 1 : dice_.whole(can_.needs_nonnegative ? 0 : -1, 1);
    add_variables();
    for (Index i = dice_.index(4); i >= 0; --i) add_row();
    for (Index k = is_curved_ ? 1 + dice_.index(n_) : 0; k > 0; --k)
      p_.objective.squares.push_back(level_line());
    if (p_.truth == Status::unbounded)
      p_.objective.line[0] -= slope_along_ray(p_.objective.line) + dice_.whole(1, 3);
    if (p_.truth == Status::infeasible) add_contradiction();
    if (can_.nonconvex && p_.truth != Status::unbounded && dice_.chance(0.4)) add_products();
    if (p_.truth != Status::infeasible && dice_.chance(0.3)) add_penalty();
    if (can_.integers && dice_.chance(0.25)) add_big_m();
    shift();
    rescale();
  }

 private:
  [[nodiscard]] double slope_along_ray(const Vector& line) const {
    return dot(ray_, Values(line).first(n_));
  }

  /// It is zero at the point, and stays so along the ray.
  Vector level_line() {
    Vector line(n_ + 1);
    for (Index j = 0; j < n_; ++j) line[j] = dice_.chance(0.7) ? dice_.whole(-4, 4) : 0;
    line[0] -= slope_along_ray(line);
    return line;
  }

  double distance_to_bound(bool must_be_near) {
    if (!must_be_near && dice_.chance(0.35)) return can_.needs_finite_box ? 100 : infinity;
    return !must_be_near && dice_.chance(0.1) ? 1e9 : dice_.whole(0, 1) * dice_.whole(1, 9);
  }

  void add_variables() {
    const bool has_integers = can_.integers && dice_.chance(0.4);
    for (Index j = 0; j < n_; ++j) {
      const bool is_integer = has_integers && dice_.chance(0.5);
      if (is_integer) p_.integers.push_back(j);
      p_.lower.push_back(ray_[j] < 0 ? -infinity
                                     : -distance_to_bound(is_integer || can_.needs_nonnegative));
      p_.upper.push_back(ray_[j] > 0 ? infinity : distance_to_bound(is_integer));
      if (p_.lower[j] == 0) p_.objective.line[j] += dice_.whole(0, 5);
      if (p_.upper[j] == 0) p_.objective.line[j] -= dice_.whole(0, 5);
    }
  }

  void add_row() {
    PlantedFunction row{.line = level_line(), .is_equation = can_.equations && dice_.chance(0.2)};
    if (largest_size(row.line) == 0) return;
    if (!row.is_equation && is_curved_ && dice_.chance(0.25))
      row.squares = {level_line(), level_line()};
    if (!row.is_equation && p_.truth == Status::unbounded) row.line[0] -= dice_.whole(0, 2);
    if (row.is_equation || (p_.truth != Status::unbounded && dice_.chance(0.6))) {
      row.multiplier = dice_.whole(row.is_equation ? -3 : 0, 3);
      add_multiple(p_.objective.line, -row.multiplier, row.line);
    } else {
      row.line[n_] = -dice_.whole(1, 9);
    }
    p_.rows.push_back(std::move(row));
  }

  void add_contradiction() {
    Vector line = level_line();
    line[0] += largest_size(line) == 0 ? 1 : 0;
    PlantedFunction opposite{.line = Vector(n_ + 1)};
    if (is_curved_ && dice_.chance(0.4)) {
      p_.rows.push_back({.squares = {line}, .line = Vector(n_ + 1)});
      p_.rows.back().line[n_] = -1;
      line[n_] = -2;
    } else {
      p_.rows.push_back({.line = line});
      for (std::size_t i = 0; i + 1 < p_.rows.size(); ++i)
        add_multiple(line, p_.rows[i].squares.empty() ? dice_.whole(0, 2) : 0, p_.rows[i].line);
    }
    line[n_] -= dice_.whole(1, 3);
    add_multiple(opposite.line, -1, line);
    p_.rows.push_back(std::move(opposite));
  }

  /// Two distances from bounds, of which the first is zero at the point.
  void add_products() {
    for (Index i = 0; i < n_; ++i) {
      const Index j = dice_.index(n_);
      if (p_.lower[i] != 0 || p_.upper[i] > 10 || p_.upper[j] > 10 || p_.lower[j] < -10) continue;
      auto& [first, second] = p_.objective.products.emplace_back(Vector(n_ + 1), Vector(n_ + 1));
      first[i] = dice_.whole(1, 9);
      second[j] = -1;
      second[n_] = p_.upper[j];
    }
  }

  template <class Visit>
  void for_each_line(const Visit& visit) {
    const auto visit_all = [&](PlantedFunction& function) {
      std::ranges::for_each(function.squares, visit);
      for (auto& [first, second] : function.products) {
        visit(first);
        visit(second);
      }
      visit(function.line);
    };
    visit_all(p_.objective);
    std::ranges::for_each(p_.rows, visit_all);
  }

  /// It is zero at the point.
  Index add_variable(double most, double cost) {
    for_each_line([](Vector& line) { line.insert(line.end() - 1, 0); });
    p_.lower.push_back(0);
    p_.upper.push_back(most == infinity && can_.needs_finite_box ? 100 : most);
    p_.objective.line[n_] = cost;
    return n_++;
  }

  void add_penalty() {
    const Index slack = add_variable(dice_.chance(0.5) ? infinity : 100, dice_.power(4, 10));
    if (!p_.rows.empty() && !p_.rows[0].is_equation) p_.rows[0].line[slack] = -1;
    unshifted_.push_back(slack);
  }

  /// Five units earn less than their fixed cost, unless a fraction of it buys them.
  void add_big_m() {
    const Index amount = add_variable(5, -1);
    const Index is_open = add_variable(1, 10);
    p_.integers.push_back(is_open);
    PlantedFunction& row = p_.rows.emplace_back(PlantedFunction{.line = Vector(n_ + 1)});
    row.line[amount] = 1;
    row.line[is_open] = -dice_.power(4, 10);
    unshifted_.insert(unshifted_.end(), {amount, is_open});
  }

  /// A square's rounding grows with the square of the shift.
  void shift() {
    const bool has_squares = is_curved_ || !p_.objective.products.empty();
    const int farthest = dice_.chance(0.5) ? 0 : has_squares && dice_.is_rescaled() ? 3 : 6;
    p_.point.resize(n_);
    for (Index j = 0; j < n_; ++j) {
      double& place = p_.point[j];
      if (std::ranges::count(unshifted_, j) == 0)
        place = dice_.whole(-5, 5) * dice_.power(0, farthest);
      if (can_.needs_nonnegative) place = std::abs(place) - p_.lower[j];
      p_.lower[j] += place;
      p_.upper[j] += place;
    }
    for_each_line([&](Vector& line) { line[n_] -= dot(p_.point, Values(line).first(n_)); });
  }

  void rescale() {
    for (Index j = 0; j < n_; ++j)
      p_.exponents.push_back(std::ranges::count(p_.integers, j) > 0 ? 0 : dice_.exponent());
    p_.objective.exponent = dice_.exponent();
    for (PlantedFunction& row : p_.rows) row.exponent = dice_.exponent();
  }

  Dice& dice_;
  const Abilities& can_;
  DisguisedProgram& p_;
  Index n_;
  Vector ray_;
  bool is_curved_ = false;
  std::vector<Index> unshifted_;
};

/// How far the rounding of its products can move a function at a point.
double rounding_at(const Expanded& f, const Vector& x) {
  double size = 0;
  for (Index i = 0; i < f.Q.rows() && f.rounding > 0; ++i) {
    for (Index j = 0; j < f.Q.rows(); ++j) size += std::abs(f.Q[i][j] * x[i] * x[j]);
  }
  return epsilon * size;
}

}  // namespace

DisguisedProgram::DisguisedProgram(Dice& dice, const Abilities& abilities) {
  Planter(dice, abilities, *this).run();
}

Expanded DisguisedProgram::expand(const PlantedFunction& function) const {
  const Index n = variables();
  // The last variable is the number 1.
  std::vector<std::vector<long double>> form(n + 1, std::vector<long double>(n + 1));
  const auto add_product = [&](const Vector& left, const Vector& right) {
    for (Index i = 0; i <= n; ++i) {
      for (Index j = 0; j <= n; ++j) {
        const long double half = static_cast<long double>(left[i]) * right[j] / 2;
        form[i][j] += half;
        form[j][i] += half;
      }
    }
  };
  Vector one(n + 1);
  one[n] = 1;
  add_product(function.line, one);
  for (const Vector& line : function.squares) add_product(line, line);
  for (const auto& [first, second] : function.products) add_product(first, second);

  Expanded result{Matrix(n, n), Vector(n), times_ten_to(form[n][n], function.exponent)};
  double size = std::abs(result.constant);
  for (Index i = 0; i < n; ++i) {
    result.q[i] = times_ten_to(2 * form[i][n], function.exponent - exponents[i]);
    size += std::abs(result.q[i] * in_units(point, i));
    for (Index j = 0; j < n; ++j) {
      result.Q[i][j] = times_ten_to(form[i][j], function.exponent - exponents[i] - exponents[j]);
      size += std::abs(result.Q[i][j] * in_units(point, i) * in_units(point, j));
    }
  }
  const bool is_exact =
      function.exponent == 0 && std::ranges::count(exponents, 0) == n && size < 0x1p53;
  result.rounding = is_exact ? 0 : 2 * epsilon * size;
  if (&function != &objective && !function.is_equation) result.constant -= 4 * result.rounding;
  return result;
}

Planted DisguisedProgram::answer() const {
  const double unit = times_ten_to(1, objective.exponent);
  double noise = 4 * expand(objective).rounding;
  for (const PlantedFunction& row : rows)
    noise +=
        8 * std::abs(row.multiplier) * unit * times_ten_to(expand(row).rounding, -row.exponent);
  Planted result{{}, truth, optimum * unit, unit, noise};
  if (expand(objective).is_curved())
    result.noise_at = [f = expand(objective)](const Vector& x) { return rounding_at(f, x); };
  if (truth != Status::infeasible) return result;
  std::vector<std::pair<Expanded, double>> scaled_rows;
  for (const PlantedFunction& row : rows)
    scaled_rows.emplace_back(expand(row), times_ten_to(1, row.exponent));
  // The contradiction is at least 1 in a row's planted unit.
  result.escapes = [scaled_rows](const Vector& x) {
    return std::ranges::any_of(
        scaled_rows, [&](const auto& row) { return rounding_at(row.first, x) > row.second; });
  };
  return result;
}

}  // namespace quadbound::test
