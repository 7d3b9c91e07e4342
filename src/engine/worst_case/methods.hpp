#pragma once

#include "engine/solve/scaffold.hpp"
#include "engine/worst_case/context.hpp"

namespace quadbound::worst_case {

/// The uncertainty sets that a method applies to.
enum class Sets { all, with_vertices, round, euclidean, cubes, not_octahedra };

struct Method {
  std::string_view name;
  Sets sets;
  void (*run)(Context&);
  bool is_search = false;
};

/// With "auto" first.
std::vector<Method> general_methods(Command command);

Outline outline_of(const std::vector<Method>& methods);

/// Throws an InputError unless the method applies.
void require_applicable(const Method& method, const Ball& ball, Index factors, bool has_cuts);

/// Returns a basis of the inner program, if it has solved one.
convex::Basis run_method(const Method& method, const Model& model, Findings& findings);

/// The exact method that is fastest for the model's shape, once some points have been tried.
void close_gap(Context& context);

}  // namespace quadbound::worst_case
