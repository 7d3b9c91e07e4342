#pragma once

#include <map>

#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// It multiplies quadratic functions, and keeps each product quadratic: a factor that is not linear
/// gets a new variable, which an equation defines. Equal factors share one.
class Multiplier {
 public:
  /// The model must outlive it, and must have all its own variables and rows.
  explicit Multiplier(Model& model) : model_(model) {}

  Quadratic product(Quadratic left, Quadratic right);
  Quadratic power(Quadratic base, Index exponent);

 private:
  /// The function must be tidy, and not constant.
  Quadratic as_variable(Quadratic function);

  Model& model_;
  std::map<Vector, Index> variables_;
};

}  // namespace quadbound::quadratic
