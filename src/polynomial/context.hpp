#pragma once

#include "backend/resources.hpp"
#include "polynomial/model.hpp"

namespace quadbound::polynomial {

/// A feasible point and its minimised value, or none.
struct Candidate {
  Point x;
  double value = infinity;
  double work = 0;  ///< that went into it, in nominal nanoseconds

  void keep_better(Candidate other) {
    other.work = work += other.work;
    if (other.value < value) *this = std::move(other);
  }
};

/// One solve: what the methods work with, and what they have found so far. Several threads may use
/// its const members at once.
struct Context : Resources {
  Context(const Resources& resources, const Model& solved, const Options& chosen)
      : Resources(resources),
        model(solved),
        options(chosen),
        bracket(chosen, solved.units, deadline) {}

  void offer(Candidate candidate) {
    if (bracket.offer_value(candidate.value)) incumbent = std::move(candidate.x);
    find_scale_if_needed();
  }

  void find_scale_if_needed() {
    const double most = proof::negligible_share * 4 * model.root.objective.size();
    if (std::abs(bracket.value()) > most || std::exchange(has_scale, true)) return;
    bracket.change_units({model.units.factor, model.objective_scale(), model.units.size});
  }

  const Model& model;
  const Options& options;
  proof::Bracket bracket;
  Point incumbent;  ///< empty until a point is offered
  Summary summary;  ///< collects warnings and details
  bool has_used_backend = false;
  bool has_scale = false;
};

}  // namespace quadbound::polynomial
