#pragma once

// Each relaxation has its own search or bound. The searches take turns.

#include <memory>

#include "engine/global/branching.hpp"
#include "engine/global/context.hpp"
#include "engine/search/search.hpp"

namespace quadbound::qcqp {

/// It returns false if the box is not finite, or the relaxation is empty or too large.
bool has_sdp_relaxation(const Context& context);

/// This is branch and cut on the semidefinite relaxation, with nodes solved in batches on the back
/// end. It returns null if there is none. `find_points` hears of each batch's work, and returns its
/// own.
std::unique_ptr<search::Search> make_sdp_search(Context& context, Branching branching,
                                                std::function<double(double)> find_points);

/// This is Yin's SCOBB (Algorithm 3), with a secant for each concave eigen-direction in the place
/// of (24) and (27), which cut off feasible points. It returns null if a nonconvex variable has no
/// finite range.
std::unique_ptr<search::Search> make_secant_search(Context& context, Branching branching);

/// Equations determine this variable: at each feasible point it is within `error` of `value`.
struct Substitution {
  Index variable;
  Quadratic value;  ///< It is in variables that are not substituted.
  double error;
};

/// This is a model without the equations that its substitutions stand for.
struct Elimination {
  Model model;
  std::vector<Substitution> substitutions;
};

/// It offers the semidefinite bound on the cliques of a sparse continuous model, and polishes the
/// points of its moments, unless the model lacks the squares that make it strong, or it would be
/// dear.
void bound_on_cliques(Context& context);

/// It solves one level of the hierarchy, for the user's model or for an elimination from it.
void bound_by_bsos(Context& context, const Elimination* elimination);

}  // namespace quadbound::qcqp
