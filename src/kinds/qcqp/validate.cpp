#include "kinds/qcqp/validate.hpp"

#include <fmt/format.h>

#include "core/names.hpp"
#include "linalg/entries.hpp"
#include "linalg/fields.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double no_bound = 1e20;
constexpr Index most_variables = 10'000'000;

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

}  // namespace

Index count_variables(const Problem& problem) {
  const auto extent = [](const Array& Q, const Array& q) {
    return !Q.empty() ? Q.shape()[0] : !q.empty() ? q.shape()[0] : 0;
  };
  Index count = extent(problem.objective.Q, problem.objective.q);
  for (const Constraint& constraint : problem.constraints) {
    if (count == 0) count = extent(constraint.Q, constraint.q);
  }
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
  return problem;
}

}  // namespace quadbound::qcqp
