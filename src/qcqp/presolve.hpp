#pragma once

#include <vector>

#include "qcqp/model.hpp"
#include "qcqp/steps.hpp"
#include "tree/bracket.hpp"

namespace quadbound::qcqp {

/// The model that the methods solve: minimised, and scaled by powers of two, which is exact. It has
/// the same variables as the user's.
class Presolved {
 public:
  /// The original must outlive it.
  Presolved(const Model& original, const Steps& steps);

  [[nodiscard]] const Model& original() const { return original_; }
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] tree::Units units() const { return units_; }

  [[nodiscard]] Point to_original(Point x) const;
  [[nodiscard]] Point from_original(Point x) const;

 private:
  struct Definition {
    Index variable;
    Quadratic value;
  };

  void fold_objective();
  void scale();

  const Model& original_;
  Model model_;
  std::vector<Definition> definitions_;  // in the user's units
  std::vector<double> variable_units_;
  tree::Units units_;
};

/// What the user should know about a model's data, whatever the answer.
std::vector<std::string> warnings_about(const Model& original);

}  // namespace quadbound::qcqp
