#pragma once

#include "engine/global/model.hpp"

namespace quadbound::qcqp {

/// This is one thing that a model asks of a point, other than being whole.
struct Requirement {
  enum Type { row, cone, logic, lower, upper };

  Type type;
  Index index;
};

/// Rows come before bounds. A reader's definitions are not among them.
std::vector<Requirement> requirements_of(const Model& model);

/// It returns a model with no objective, with only these requirements and their variables, and with
/// the definitions that they need.
Model submodel(const Model& model, std::span<const Requirement> requirements);

}  // namespace quadbound::qcqp
