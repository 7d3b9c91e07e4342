#pragma once

// This file has a two-stage problem, with its texts expanded. It is minimised.

#include <map>

#include <quadbound/adjustable.hpp>

#include "engine/robust/model.hpp"

namespace quadbound::adjustable {

using robust::Quadratic;
using robust::Ranges;

/// This is base + the sum of the parameters times their slopes. A constraint is at most 0, or 0.
struct Statement {
  Quadratic base;
  std::map<Index, Quadratic> slopes;
  bool is_equation = false;
  bool is_convex = true;  ///< That has been shown for all values of the parameters.

  /// It gives a parameter a value.
  void fix(Index parameter, double value);
  /// `replacement(j)` takes the place of variable j.
  [[nodiscard]] Statement substituted(const std::function<Quadratic(Index)>& replacement) const;
};

/// Parameters that vary together: a coupling, or one parameter in its interval.
struct Group {
  std::vector<Index> parameters;
  uncertainty::Set set;
  bool is_interval;
};

struct Stages {
  /// It throws an InputError that names the first bad field. The problem must outlive it.
  explicit Stages(const Problem& given, const Deadline& deadline = no_deadline);

  [[nodiscard]] Index variables() const { return std::ssize(box); }
  [[nodiscard]] Index parameters() const { return std::ssize(ranges); }
  [[nodiscard]] double centre(Index parameter) const {
    return ranges[parameter].lower + ranges[parameter].width() / 2;
  }
  [[nodiscard]] double largest_coefficient() const;
  /// The objective scale is as in proof::Units, by the ranges that are finite.
  [[nodiscard]] double objective_scale() const;
  [[nodiscard]] bool observes(Index variable, Index parameter) const;
  /// It returns its bounds, as constraints.
  [[nodiscard]] std::vector<Statement> bounds_of(Index variable) const;

  /// It makes the model keep a statement for all values of its parameters.
  void impose(Statement statement, bool is_objective, robust::Model& model) const;

  const Problem& problem;
  Ranges box;
  Ranges known;  ///< This is what the certain constraints leave of the box.
  Ranges ranges;
  std::vector<Group> groups;
  std::vector<Index> group_of;
  std::vector<Statement> statements;  ///< This is the objective, and then the constraints.
  /// It is in increasing order. Nothing stands for all.
  std::vector<std::optional<std::vector<Index>>> observed;
};

/// An example is "constraints[2]".
std::string place_of_statement(Index statement);

}  // namespace quadbound::adjustable
