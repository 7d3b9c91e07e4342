#pragma once

// This is the presolve of branch and cut. It keeps its way back in the formulation.

#include "engine/global/formulation/formulation.hpp"
#include "engine/global/presolve.hpp"

namespace quadbound::qcqp {

struct PresolveLimits {
  Steps steps;
  double ceiling;       ///< Points that cost this much may be dropped.
  double probing_work;  ///< This is in nominal nanoseconds.
  const Deadline& deadline;
};

struct PresolveReport {
  bool has_points = true;
  double work = 0;
};

/// It runs all steps in rounds, for as long as the formulation shrinks.
PresolveReport presolve(Formulation& formulation, const PresolveLimits& limits);

// These are the steps. Each returns the number of its changes.

/// It tightens the box, and with a budget also tries both values of each binary column. That finds
/// fixings, equations and implications. It returns -1 if no point is left.
Index propagate_and_probe(Formulation& formulation, const PresolveLimits& limits, double& work);

/// A product with a fixed factor, and a binary's square, become rows.
Index linearise_products(Formulation& formulation);

/// It drops sides that cannot bind, makes bounds of single terms, rounds whole rows, and tightens
/// the coefficients of integers.
Index simplify_rows(Formulation& formulation, const Steps& steps);
Index merge_parallel_rows(Formulation& formulation);

/// It marks the columns that equations make whole.
Index find_whole_columns(Formulation& formulation);

/// It takes out the columns that are fixed, that are best at one bound, or that an equation
/// defines.
Index remove_columns(Formulation& formulation, const Steps& steps);

}  // namespace quadbound::qcqp
