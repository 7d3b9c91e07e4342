#pragma once

#include <functional>

#include <quadbound/error.hpp>

#include "engine/worst_case/findings.hpp"
#include "engine/worst_case/programs.hpp"
#include "engine/worst_case/recourse.hpp"

namespace quadbound::worst_case {

/// What does not depend on a model's sides, and so serves a run of problems that differ only there.
struct RecourseCache {
  /// It is as in cost_bound; infinite if the prices are unbounded.
  std::optional<double> repair_cost;
  std::optional<Box> slopes;           ///< It holds the slope of every minorant.
  std::vector<Vector> extreme_slopes;  ///< These slopes reach its faces.
  convex::Iterate start;
};

InputError no_inner_minimum();

/// This is one search for the worst case of one model. Values here are the model's scaled ones.
class Context : public SolveContext {
 public:
  Context(const Model& solved, Findings& found, Programs& solver, RecourseCache& known);

  [[nodiscard]] double value() const { return findings.value() * model.value_scale; }
  [[nodiscard]] double cutoff() const { return findings.cutoff() * model.value_scale; }
  [[nodiscard]] bool is_over() const { return findings.is_over(); }
  void offer(double its_value, Values u) { findings.offer(its_value / model.value_scale, u); }
  /// It returns the bound as the bracket holds it, and notes if it is inexact.
  double accept(const UpperBound& ceiling);
  void offer_bound(const UpperBound& ceiling) { bracket.offer_bound(accept(ceiling)); }

  /// It evaluates a first point, and returns its minorant. A value of -infinity is an InputError.
  Minorant begin();
  [[nodiscard]] double first_value() const { return first_value_; }

  /// The repair cost is as in cost_bound.
  double repair_cost();
  /// It tells if starts and nodes go to the back end. Its inexact points need a finite repair cost.
  bool uses_backend() { return !steps.simplex && repair_cost() < infinity; }

  using Judge = std::function<UpperBound(Index k, const convex::Result& answer)>;
  /// It solves programs that begin with the model's variables and rows, so that `judge` can make a
  /// ceiling from each. With a `target`, they may go to the back end.
  std::vector<UpperBound> prove(std::span<Task> tasks, const Judge& judge,
                                std::optional<double> target = {});
  /// Ceilings on the least cost, for tasks that are recourse programs.
  std::vector<UpperBound> prove_costs(std::span<Task> tasks);

  const Model& model;
  Findings& findings;
  Programs& programs;
  RecourseCache& cache;
  const Steps steps;

 private:
  bool has_interior();

  std::optional<bool> has_interior_;
  double first_value_ = -infinity;
};

}  // namespace quadbound::worst_case
