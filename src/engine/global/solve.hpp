#pragma once

// This is the entry to the global solver.

#include "engine/global/context.hpp"
#include "engine/solve/scaffold.hpp"

namespace quadbound::qcqp {

using Method = quadbound::Method<Context>;

struct Retained;

std::vector<Method> general_methods(Command command);

/// Each kind that translates to the one model makes this request of the global solver.
struct Request {
  const Model& model;
  Method method;
  const Point* start = nullptr;  ///< It has a finite number for each variable.
  /// A kind may check a point in terms of its own as well.
  std::function<double(const Point&)> violation_of;
  /// Duals and a ray mean nothing to a kind that has other rows and variables of its own.
  bool is_the_users = false;
  /// If it is given, it values the final point in the model's place, and may add to the summary.
  std::function<Evaluation(const Point&, Summary&)> judge;
  Point guess;  ///< A local solve starts here, if it is not empty. It need not be feasible.
  Retained* retained = nullptr;
};

Outline outline_of(Sense sense, const std::vector<Method>& methods);

/// It returns the point that the result has valued, or an empty one.
Point solve_model(Scaffold& scaffold, const Options& options, const Request& request);

/// This serves a solve inside another, which has no checkpoints. It concludes `summary`.
Point solve_inner_model(const Resources& resources, const Options& options, const Model& model,
                        Summary& summary);

/// `first` has no focus, and the bracket must be in its units.
void run_in_rounds(const SolveContext& solve, const Request& request, const Presolved& first,
                   Findings& findings);

}  // namespace quadbound::qcqp
