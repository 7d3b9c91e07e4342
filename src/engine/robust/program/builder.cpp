#include "engine/robust/program/builder.hpp"

#include <new>

namespace quadbound::robust {
namespace {

/// This includes a term's copies in the program and in an engine.
constexpr double bytes_per_term = 100;
constexpr std::size_t group_size = 12;
constexpr double largest_rebalancing = 1024;  // One round must not overshoot.
constexpr double tolerated_imbalance = 16;    // A cone this far off costs digits.

}  // namespace

void Builder::charge(double terms) {
  memory_ -= bytes_per_term * (terms + 2);
  if (memory_ < 0) throw std::bad_alloc();
  deadline_.poll();
}

Affine Builder::variable(Interval imposed, Interval known) {
  charge(1);
  imposed_.push_back(imposed);
  known_.push_back({std::max(imposed.lower, known.lower), std::min(imposed.upper, known.upper)});
  return column(std::ssize(known_) - 1);
}

Affines Builder::symmetric_helpers(Index order, double reach) {
  charge(static_cast<double>(order * order));
  Affines matrix(order * order);
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j <= i; ++j)
      matrix[i * order + j] = matrix[j * order + i] = helper({-reach, reach});
  }
  return matrix;
}

double Builder::reach(const Affine& function) const {
  return function.range(known_).reach();
}

double Builder::reach(const Affines& functions) const {
  double sum = 0;
  for (const Affine& function : functions) sum += std::pow(reach(function), 2);
  return (1 + 1e-9) * std::sqrt(sum);
}

Index Builder::add_row(Affine function, double upper) {
  function.tidy();
  charge(static_cast<double>(function.size()));
  rows_.push_back({std::move(function), upper});
  return std::ssize(rows_) - 1;
}

void Builder::add_cone(Cone cone) {
  for (Affine& entry : cone.entries) {
    entry.tidy();
    charge(static_cast<double>(entry.size()));
  }
  cone_rows_ += cone.shape.rows();
  cones_.push_back(std::move(cone));
}

void Builder::require_product(const Affine& left, const Affine& right, Affines squared) {
  squared.insert(squared.begin(), {left, right});
  const Index order = std::ssize(squared);
  add_cone({{convex::ConeKind::second_order, order}, std::move(squared), 1});
}

void Builder::require_semidefinite(Index order, const std::function<Affine(Index, Index)>& entry) {
  if (order == 1) return require_nonnegative(entry(0, 0));
  charge(static_cast<double>(kernels::triangle(order)));
  Cone cone{{convex::ConeKind::semidefinite, order}};
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j <= i; ++j) cone.entries.push_back(entry(i, j));
  }
  add_cone(std::move(cone));
}

void Builder::require_bordered(const Affines& matrix, const Affines& vector, const Affine& corner) {
  const Index n = std::ssize(vector);
  require_semidefinite(n + 1, [&](Index i, Index j) {
    return i < n ? matrix[i * n + j] : j < n ? vector[j] : corner;
  });
}

Affine Builder::largest(const Affines& functions) {
  if (functions.size() == 1) return functions[0];
  Interval known{-infinity, -infinity};
  for (const Affine& function : functions) {
    const Interval range = function.range(known_);
    known = {std::max(known.lower, range.lower), std::max(known.upper, range.upper)};
  }
  Affine top = helper(known);
  for (const Affine& function : functions) require_nonnegative(top - function);
  return top;
}

Affine Builder::size(const Affine& function) {
  if (function.linear.empty()) return constant(std::abs(function.constant));
  const Interval range = function.range(imposed_);
  if (range.lower >= 0 || range.upper <= 0) return (range.lower >= 0 ? 1 : -1) * function;
  return largest({function, -1 * function});
}

Affine Builder::norm(Affines functions) {
  if (functions.size() <= 1) return functions.empty() ? Affine() : size(functions[0]);
  Affine top = helper({0, reach(functions)});
  functions.insert(functions.begin(), top);
  const Index order = std::ssize(functions);
  add_cone({{convex::ConeKind::second_order, order}, std::move(functions)});
  return top;
}

Affine Builder::sum_of_squares(Affines functions) {
  if (functions.empty()) return {};
  Affine top = helper({0, std::pow(reach(functions), 2)});
  require_product(top, constant(1), std::move(functions));
  return top;
}

Affine Builder::in_groups(Affines functions, const std::function<Affine(Affines)>& join) {
  std::erase_if(functions, is_zero);
  while (functions.size() > 4 * group_size) {
    Affines groups;
    for (std::size_t first = 0; first < functions.size(); first += group_size) {
      const std::size_t end = std::min(first + group_size, functions.size());
      groups.push_back(join({functions.data() + first, functions.data() + end}));
    }
    functions = std::move(groups);
  }
  return join(std::move(functions));
}

Affine Builder::long_sum(Affines functions) {
  return in_groups(std::move(functions), [&](const Affines& group) {
    Affine sum = combination(Vector(group.size(), 1), group);
    if (sum.size() < 4) return sum;
    Affine top = helper(sum.range(known_));
    require_nonnegative(top - sum);
    return top;
  });
}

Affine Builder::long_norm(Affines functions) {
  return in_groups(std::move(functions), [&](Affines group) { return norm(std::move(group)); });
}

convex::Program Builder::program(const Affine& objective) const {
  convex::Program program;
  for (const auto [lower, upper] : imposed_) program.add_variable(lower, upper);
  for (const auto& [j, factor] : objective.linear) program.cost[j] += factor;
  program.constant = objective.constant;
  const auto write_terms = [&](const Affine& function) {
    deadline_.poll();
    for (const auto& [j, factor] : function.linear) program.rows.add(j, factor);
  };
  for (const auto& [function, upper] : rows_) {
    write_terms(function);
    program.end_row(-function.constant, upper - function.constant);
  }
  const auto write = [&](const Affine& entry) {
    write_terms(entry);
    program.end_cone_row(entry.constant);
  };
  for (const auto& [shape, entries, balance] : cones_) {
    if (balance > 0) {
      write(0.5 / balance * entries[0] + 0.5 * balance * entries[1]);
      write(0.5 / balance * entries[0] - 0.5 * balance * entries[1]);
    }
    std::for_each(entries.begin() + (balance > 0 ? 2 : 0), entries.end(), write);
    program.cones.push_back(shape);
  }
  return program;
}

bool Builder::balance_at(Values x) {
  bool was_off = false;
  for (Cone& cone : cones_) {
    if (cone.balance == 0) continue;
    const double ratio = cone.entries[0](x) / cone.entries[1](x);
    if (!(ratio > 0 && ratio < infinity)) continue;
    // A small first factor is usually a square that is zero at the optimum.
    const double balance =
        power_of_two_below(std::max(std::sqrt(ratio), cone.balance / largest_rebalancing));
    was_off = was_off || balance > tolerated_imbalance * cone.balance;
    cone.balance = balance;
  }
  return was_off;
}

}  // namespace quadbound::robust
