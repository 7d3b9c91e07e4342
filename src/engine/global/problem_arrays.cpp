#include "engine/global/problem_arrays.hpp"

#include <fmt/format.h>

#include "core/names.hpp"
#include "engine/global/logic_arrays.hpp"
#include "linalg/entries.hpp"
#include "linalg/fields.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double no_bound = 1e20;
constexpr Index most_variables = 10'000'000;
constexpr Index most_rows = 50'000'000;

Quadratic checked_function(const std::string& place, const Array& Q, const Array& q, Index n) {
  Quadratic function;
  if (!Q.empty()) {
    require_shape(place + ".Q", Q, {n, n}, "variables x variables");
    largest_entry(place + ".Q", Q, 1);
  }
  if (!q.empty()) {
    require_shape(place + ".q", q, {n}, "one for each variable");
    largest_entry(place + ".q", q, 1);
  }
  for_each_in_block(Q, 0, n, n, [&](Index i, Index j, double value) {
    if (value != 0) function.products.push_back({i, j, value});
  });
  for_each_in_block(q, 0, 1, n, [&](Index, Index j, double value) {
    if (value != 0) function.linear.push_back({j, value});
  });
  function.tidy();
  return function;
}

/// `sign` is -1 for a lower side. `place` is only called for an error.
template <class Place>
double checked_side(double side, double sign, const Place& place) {
  if (sign * side >= no_bound) return sign * infinity;
  if (sign * side > -no_bound) return side;
  throw InputError(place(), fmt::format("is {}, which no value can meet", side));
}

double checked_bound(const char* key, const std::vector<double>& bounds, double sign, Index j,
                     Index n) {
  if (bounds.empty()) return sign * infinity;
  if (bounds.size() > 1 && std::ssize(bounds) != n) {
    throw InputError(key,
                     fmt::format("has {} entries, but there are {} variables", bounds.size(), n));
  }
  const Index k = bounds.size() > 1 ? j : 0;
  return checked_side(bounds[k], sign, [&] { return fmt::format("{}[{}]", key, k); });
}

void add_rows(const Rows& rows, Model& model) {
  const Index m = rows.A.empty() ? 0 : rows.A.shape()[0];
  for (const auto& [key, count] :
       {std::pair("lower", std::ssize(rows.lower)), std::pair("upper", std::ssize(rows.upper))}) {
    if (count > std::min<Index>(m, 1) && count != m)
      throw InputError(fmt::format("rows.{}", key),
                       fmt::format("has {} entries, but there are {} rows", count, m));
  }
  if (!rows.names.empty() && std::ssize(rows.names) != m)
    throw InputError("rows.names",
                     fmt::format("has {} entries, but there are {} rows", rows.names.size(), m));
  if (rows.A.empty()) return;
  require_count("rows.A", m, most_rows);
  const SparseRows matrix =
      sparse_field("rows.A", rows.A, m, model.variables(), "rows x variables");
  for (Index i = 0; i < m; ++i) {
    Row& row = model.rows.emplace_back();
    matrix.for_each_in_row(i, [&](Index j, double entry) {
      if (entry != 0) row.function.linear.push_back({j, entry});
    });
    row.sides = {checked_bound("rows.lower", rows.lower, -1, i, m),
                 checked_bound("rows.upper", rows.upper, 1, i, m)};
    if (!rows.names.empty()) row.name = rows.names[i];
  }
}

quadratic::Cone checked_cone(const std::string& place, const Cone& cone, Index n) {
  if (cone.A.empty()) throw InputError(place + ".A", "is missing");
  const Index m = cone.A.shape()[0];
  require_count(place + ".A", m, most_rows);
  quadratic::Cone checked{static_cast<quadratic::Cone::Type>(cone.type),
                          sparse_field(place + ".A", cone.A, m, n, "entries x variables"),
                          Vector(m)};
  if (!cone.b.empty()) {
    require_shape(place + ".b", cone.b, {m}, "one for each row of A");
    largest_entry(place + ".b", cone.b, 1);
  }
  for_each_in_block(cone.b, 0, 1, m,
                    [&](Index, Index k, double value) { checked.offset[k] = value; });
  if (cone.type == Cone::Type::rotated && m < 2)
    throw InputError(place + ".A", "has 1 row, but a rotated cone needs at least 2");
  if (cone.type == Cone::Type::semidefinite && checked.order() * (checked.order() + 1) != 2 * m) {
    throw InputError(
        place + ".A",
        fmt::format("has {} rows, but the lower triangle of a matrix has 1, 3, 6, 10 and so on",
                    m));
  }
  return checked;
}

Cone written_cone(const quadratic::Cone& cone, Index n) {
  std::vector<Index> indices;
  for (Index k = 0; k < cone.size(); ++k)
    cone.rows.for_each_in_row(k, [&](Index j, double) { indices.insert(indices.end(), {k, j}); });
  return {static_cast<Cone::Type>(cone.type),
          Array::sparse({cone.size(), n}, indices, cone.rows.value),
          Array({cone.size()}, cone.offset)};
}

void write_arrays(const Quadratic& function, Index n, Array& Q, Array& q) {
  std::vector<Index> indices;
  std::vector<double> values;
  for (const auto& [j, coefficient] : function.linear) {
    indices.push_back(j);
    values.push_back(coefficient);
  }
  q = Array::sparse({n}, indices, values);
  if (function.products.empty()) return;
  indices.clear();
  values.clear();
  for (const auto& [i, j, coefficient] : function.products) {
    indices.insert(indices.end(), {i, j, j, i});
    values.insert(values.end(), 2, coefficient / 2);
  }
  Q = Array::sparse({n, n}, indices, values);
}

/// It returns nothing for an empty list, and one entry if that stands for all.
Vector checked_limits(const char* key, const Vector& limits, double sign, Index count) {
  if (limits.size() > 1 && std::ssize(limits) != count)
    throw InputError(key, fmt::format("has {} entries, but must have {}", limits.size(), count));
  Vector checked = limits;
  for (Index k = 0; k < std::ssize(limits); ++k) {
    if (!(std::abs(limits[k]) < no_bound)) checked[k] = checked_bound(key, limits, sign, k, count);
  }
  return checked;
}

double entry_of(const Vector& values, Index k) {
  return values[values.size() > 1 ? k : 0];
}

/// The bounds of a logical constraint's variables are part of it, and so it is made again.
Model with_bounds(const Model& model, const Vector& lower, const Vector& upper) {
  Problem problem = to_problem(model);
  for (Index j = 0; j < model.own_variables(); ++j) {
    if (!lower.empty()) problem.lower[j] = entry_of(lower, j);
    if (!upper.empty()) problem.upper[j] = entry_of(upper, j);
  }
  Model changed = validate(problem);
  changed.defined = model.defined;
  return changed;
}

}  // namespace

void apply(const Update& update, Index constraints, Model& model) {
  const Index n = model.own_variables();
  const Index m = model.own_rows();
  const auto first_row_of = [&](Index count) {
    return count == m || constraints == m ? 0 : constraints;
  };
  const Index first_lower = first_row_of(std::ssize(update.row_lower));
  const Index first_upper = first_row_of(std::ssize(update.row_upper));
  const Index first_row = first_row_of(update.A.empty() ? m : update.A.shape()[0]);
  const Vector lower = checked_limits("lower", update.lower, -1, n);
  const Vector upper = checked_limits("upper", update.upper, 1, n);
  const Vector row_lower = checked_limits("row_lower", update.row_lower, -1, m - first_lower);
  const Vector row_upper = checked_limits("row_upper", update.row_upper, 1, m - first_upper);
  if (!update.q.empty())
    require_values("q", update.q, update.q.size() == 1 ? 1 : n, "one for each variable");
  if (!(std::abs(update.constant.value_or(0)) <= largest_allowed))
    throw InputError("constant", "must be a finite number");
  if (model.defined > 0 && !(update.Q.empty() && update.A.empty() && update.q.empty()))
    throw InputError("problem", "is a polynomial one, of which only bounds and sides can change");
  Quadratic curvature = checked_function("objective", update.Q, {}, n);
  const SparseRows matrix = update.A.empty()
                                ? SparseRows()
                                : sparse_field("A", update.A, m - first_row, n, "rows x variables");

  if (!model.logic.empty() && !(lower.empty() && upper.empty())) {
    model = with_bounds(model, lower, upper);
  } else {
    for (Index j = 0; j < n && !lower.empty(); ++j) model.box[j].lower = entry_of(lower, j);
    for (Index j = 0; j < n && !upper.empty(); ++j) model.box[j].upper = entry_of(upper, j);
  }
  for (Index i = first_lower; i < m && !row_lower.empty(); ++i)
    model.rows[i].sides.lower = entry_of(row_lower, i - first_lower);
  for (Index i = first_upper; i < m && !row_upper.empty(); ++i)
    model.rows[i].sides.upper = entry_of(row_upper, i - first_upper);
  Quadratic& objective = model.objective;
  objective.constant = update.constant.value_or(objective.constant);
  if (!update.Q.empty()) objective.products = std::move(curvature.products);
  if (!update.q.empty()) objective.linear.clear();
  for (Index j = 0; j < n && !update.q.empty(); ++j) {
    if (entry_of(update.q, j) != 0) objective.linear.push_back({j, entry_of(update.q, j)});
  }
  for (Index i = 0; i < matrix.count(); ++i) {
    std::vector<Term>& terms = model.rows[first_row + i].function.linear;
    terms.clear();
    matrix.for_each_in_row(i, [&](Index j, double entry) {
      if (entry != 0) terms.push_back({j, entry});
    });
  }
}

Index count_variables(const Problem& problem) {
  const auto extent = [](const Array& Q, const Array& q) {
    return !Q.empty() ? Q.shape()[0] : !q.empty() ? q.shape()[0] : 0;
  };
  Index count = extent(problem.objective.Q, problem.objective.q);
  for (const Constraint& constraint : problem.constraints) {
    if (count == 0) count = extent(constraint.Q, constraint.q);
  }
  const auto width = [](const Array& A) { return A.shape().size() == 2 ? A.shape()[1] : 0; };
  if (count == 0) count = width(problem.rows.A);
  if (count == 0 && !problem.cones.empty()) count = width(problem.cones[0].A);
  if (count == 0) {
    count =
        std::max({std::ssize(problem.lower), std::ssize(problem.upper), std::ssize(problem.names)});
  }
  if (count == 0) throw InputError("objective", "has no Q and no q, and so there are no variables");
  if (count > most_variables) {
    throw InputError("objective", fmt::format("has {} variables, but may have at most {}", count,
                                              most_variables));
  }
  return count;
}

Model validate(const Problem& problem) {
  const Index n = count_variables(problem);
  Model model{problem.sense,
              checked_function("objective", problem.objective.Q, problem.objective.q, n)};
  model.objective.constant = problem.objective.constant;
  if (!(std::abs(model.objective.constant) <= largest_allowed))
    throw InputError("objective.constant", "must be a finite number");
  for (const Constraint& constraint : problem.constraints) {
    const std::string place = fmt::format("constraints[{}]", model.rows.size());
    model.rows.push_back({checked_function(place, constraint.Q, constraint.q, n),
                          {checked_side(constraint.lower, -1, [&] { return place + ".lower"; }),
                           checked_side(constraint.upper, 1, [&] { return place + ".upper"; })},
                          constraint.name});
  }
  for (Index j = 0; j < n; ++j) {
    model.box.push_back({checked_bound("lower", problem.lower, -1, j, n),
                         checked_bound("upper", problem.upper, 1, j, n)});
  }
  model.is_integer.resize(n);
  for (std::size_t k = 0; k < problem.integer.size(); ++k) {
    if (problem.integer[k] < 0 || problem.integer[k] >= n) {
      throw InputError(fmt::format("integer[{}]", k),
                       fmt::format("is {}, but must be from 0 to {}", problem.integer[k], n - 1));
    }
    model.is_integer[problem.integer[k]] = true;
  }
  require_names(problem.names, n, "variables");
  model.names = problem.names;
  add_rows(problem.rows, model);
  for (const Cone& cone : problem.cones)
    model.cones.push_back(checked_cone(fmt::format("cones[{}]", model.cones.size()), cone, n));
  add_logic(problem, model);
  return model;
}

Model validate(Model model) {
  bool is_sound = model.variables() > 0 && model.variables() <= most_variables;
  const auto check_numbers = [&](Values values) {
    for (const double value : values) is_sound &= std::abs(value) <= largest_allowed;
  };
  const auto check = [&](Quadratic& function) {
    function.tidy();
    for (const Term& term : function.linear) check_numbers({&term.coefficient, 1});
    for (const Product& term : function.products) check_numbers({&term.coefficient, 1});
    check_numbers({&function.constant, 1});
  };
  const auto widen = [&](Interval& sides) {
    is_sound &= sides.lower < no_bound && sides.upper > -no_bound;
    sides = {sides.lower <= -no_bound ? -infinity : sides.lower,
             sides.upper >= no_bound ? infinity : sides.upper};
  };
  check(model.objective);
  for (Row& row : model.rows) {
    check(row.function);
    widen(row.sides);
  }
  std::ranges::for_each(model.box, widen);
  for (const quadratic::Cone& cone : model.cones) {
    check_numbers(cone.rows.value);
    check_numbers(cone.offset);
  }
  if (!is_sound) model = validate(to_problem(model));  // That names the place.
  require_names(model.names, model.variables(), "variables");
  tidy_logic(model);
  return model;
}

Problem to_problem(const Model& model) {
  const Index n = model.variables();
  Problem problem{.sense = model.sense, .names = model.names};
  write_arrays(model.objective, n, problem.objective.Q, problem.objective.q);
  problem.objective.constant = model.objective.constant;
  for (const Row& row : model.rows) {
    Constraint constraint{.lower = row.sides.lower, .upper = row.sides.upper, .name = row.name};
    write_arrays(row.function, n, constraint.Q, constraint.q);
    problem.constraints.push_back(std::move(constraint));
  }
  for (Index j = 0; j < n; ++j) {
    problem.lower.push_back(model.box[j].lower);
    problem.upper.push_back(model.box[j].upper);
    if (model.is_integer[j]) problem.integer.push_back(j);
  }
  for (const quadratic::Cone& cone : model.cones) problem.cones.push_back(written_cone(cone, n));
  write_logic(model, problem);
  return problem;
}

}  // namespace quadbound::qcqp
