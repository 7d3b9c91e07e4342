#pragma once

// This lists the methods for the worst case of a linear program.

#include "engine/solve/scaffold.hpp"
#include "engine/worst_case/context.hpp"
#include "engine/worst_case/programs.hpp"

namespace quadbound::worst_case {

/// This is the cost of one x that is feasible for every u.
void bound_by_static_solution(Context& context);

/// This is the paper's (10). A side is infinite if the prices allow that, or if no proof is found.
const Box& slope_ranges(Context& context);

/// The value is convex, so it is largest at one of the 2r or 2^r vertices of a ball that has some.
void visit_vertices(Context& context);

/// It offers its bound, and ascends from its solutions. It returns why not, if it does not apply.
std::optional<std::string> bound_by_nlsdr(Context& context, int cut_rounds);

/// `polytope` is over the packed entries of W = ww', with w[0] = 1, finite bounds and rows that
/// have only lower sides. Adds rows that `moments` violates, and that every such W in it meets.
void add_disjunctive_cuts(Programs& programs, Index order, Values moments, LinearProgram& polytope);

enum class Regions {
  boxes,  ///< Cones take over where boxes would be unbounded or slow.
  cones,
};

enum class Branching { allowed, forbidden };

/// This is that search's name in a checkpoint. A network's model is derived from it, and so is part
/// of the name.
std::string slope_section(const Model& model);
void search_slopes(Context& context, Regions regions, Branching branching);

/// It returns B if the set is that of 0 <= u <= 1 with a sum of at most B, and B is not large.
std::optional<double> budget_of(const Model& model);
/// It branches on the factors that such a set's vertices pick.
void search_budget(Context& context);

/// The answer is that of the recourse program at u, which is in the set.
void offer_value(Context& context, const convex::Result& answer, Values u);

/// These are the uncertainty sets that a method applies to.
enum class Sets { all, with_vertices, round, euclidean, cubes, not_octahedra };

struct Method {
  std::string_view name;
  Sets sets;
  void (*run)(Context&);
  bool is_search = false;
};

std::vector<Method> general_methods(Command command);

Outline outline_of(const std::vector<Method>& methods);

/// It throws an InputError unless the method applies.
void require_applicable(const Method& method, const Ball& ball, Index factors, bool has_cuts);

/// It returns a basis of the inner program, if it has solved one.
convex::Basis run_method(const Method& method, const Model& model, Findings& findings);

/// It is the exact method that is fastest for the model's shape, once some points have been tried.
void close_gap(Context& context);

}  // namespace quadbound::worst_case
