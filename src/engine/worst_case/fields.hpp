#pragma once

// These check the fields of a worst-case problem, as linalg/fields.hpp does.

#include "engine/worst_case/model.hpp"
#include "linalg/fields.hpp"

namespace quadbound::worst_case {

inline constexpr Index most_factors = 2000;

Matrix dense_field(const std::string& place, const Array& array, Index rows, Index columns,
                   const char* meaning);
/// It returns a matrix with a column for each entry of u.
Matrix shocks_field(const std::string& place, const Array& array, Index rows, const char* meaning);

Ball norm_field(double norm);

/// Every kind with a linear recourse has these fields.
Model recourse_fields(const Vector& c, const Array& A, const Vector& b0, const Array& Q,
                      double norm);

/// These narrow a cube to a polytope.
struct SetFields {
  const Array& P;
  const Vector& xi;
  std::optional<double> budget;

  template <class Problem>
  static SetFields of(const Problem& problem) {
    return {problem.P, problem.xi, problem.budget};
  }
};

/// The model must have its ball and its shocks. `shocks_name` is what the user calls those.
void narrow_set(Model& model, const SetFields& fields, const char* shocks_name = "Q");

void require_nonnegative(const std::string& place, const Array& array);

/// It says how far `row` x exceeds `side`, beyond its own rounding, over max(1, |side|).
double violation_of(const SparseRows& rows, Index row, Values x, double side);

}  // namespace quadbound::worst_case
