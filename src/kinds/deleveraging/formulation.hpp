#pragma once

#include <array>
#include <cstdint>

#include <quadbound/deleveraging.hpp>

#include "core/numbers.hpp"
#include "core/options.hpp"
#include "engine/global/branching.hpp"
#include "engine/global/model.hpp"

namespace quadbound::deleveraging {

enum class Goal { expected_equity, largest_shock };

/// It throws an InputError that names the field at fault.
void validate(const Problem& problem);

/// These are equity and liabilities after each period, without the shock, as functions of (y1, y2).
struct Accounts {
  explicit Accounts(const Problem& problem);

  std::array<qcqp::Quadratic, 2> equity;
  std::array<qcqp::Quadratic, 2> liabilities;
};

/// This is model (18) of Yin's paper, maximised, for a valid problem. Its first rows are the
/// leverage limits, of which the largest shock has only the first.
qcqp::Model formulate(const Problem& problem, Goal goal, const Deadline& deadline = no_deadline);

struct Recipe {
  Index assets = 0;
  std::uint64_t seed = 0;
  /// This is the largest size of a correlation between two assets' impacts; 0 for diagonal impact.
  double cross_impact = 0;
};

/// A recipe gives the same problem on every platform. An InputError names a bad field.
Problem generate(const Recipe& recipe);

/// This is branch and bound on the Lagrangian bound, whose gap is due to at most two assets at a
/// time. Each node restricts a few assets to cells. The context's model is a `formulate`d one. With
/// cross impact the bound does not converge, and branching should be forbidden.
void search_separably(qcqp::Context& context, qcqp::Branching branching);

MethodNames method_names();

}  // namespace quadbound::deleveraging
