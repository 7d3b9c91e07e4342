#pragma once

#include <optional>
#include <string>
#include <vector>

#include <quadbound/options.hpp>

#include "core/archive.hpp"
#include "engine/global/model.hpp"
#include "engine/proof/bracket.hpp"
#include "engine/proof/objective_scale.hpp"

namespace quadbound::qcqp {

/// These are the optional steps of a solve. See Options::without.
struct Steps {
  bool objective_folding = true;
  bool propagation = true;
  bool dominance = true;
  bool obbt = true;
  bool reduced_costs = true;
  bool rlt = true;
  bool triangles = true;
  bool presolve = true;
  bool substitution = true;
  bool dual_fixing = true;
  bool coefficients = true;
  bool probing = true;
  bool components = true;
  bool restarts = true;
  bool diagonal_shift = true;
  bool sparse_sdp = true;
  bool cones = true;
  bool perspective = true;
  bool eigenvectors = true;
  bool gomory = true;
  bool mir = true;
  bool flow_covers = true;
  bool covers = true;
  bool cliques = true;
  bool implied_bounds = true;
  bool conflicts = true;
  bool walks = true;
  bool diving = true;
  bool neighbourhoods = true;
  bool frank_wolfe = true;
  bool sco = true;
  bool batches = true;

  static std::vector<std::string_view> names();
  static Steps as_in(const Options& options);
};

/// Coordinates x = origin + units * t for a part of the box, all in the user's units.
struct Focus {
  Point origin;
  std::vector<double> units;  ///< They are powers of two.
  Box box;                    ///< It holds an optimal point, unless the incumbent is one.
  double size = 0;            ///< The objective is resolved to a share of this, if it is not 0.

  void transfer(Archive& archive, Index variables) {
    for (std::vector<double>* numbers : {&origin, &units}) archive.optional(*numbers, variables);
    box.resize(variables);
    archive.same_size(box);
    archive(size);
    archive.require(!origin.empty() && !units.empty());
  }
};

/// This is a variable that the objective's folding has taken out, in the user's units.
struct Definition {
  Index variable;
  Quadratic value;
};

/// This is the model that the methods solve: minimised, perhaps moved to another origin, and scaled
/// by powers of two. It has the same variables as the user's.
class Presolved {
 public:
  /// The original must outlive it. Without a focus, the origin stays, and the units are those in
  /// which checkpoints hold their points.
  Presolved(const Model& original, const Steps& steps, const Deadline& deadline = no_deadline,
            const std::optional<Focus>& focus = {});

  [[nodiscard]] const Model& original() const { return original_; }
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] proof::Units units() const { return units_; }
  [[nodiscard]] double objective_scale(proof::LengthShares shares = {}) const;
  [[nodiscard]] const Point& origin() const { return origin_; }
  [[nodiscard]] const std::vector<double>& variable_units() const { return variable_units_; }

  [[nodiscard]] Point to_original(Point x) const;
  [[nodiscard]] Point from_original(Point x) const;
  /// It gives each folded variable its slope along a direction from a point, all in the user's
  /// units. It returns those whose paths are curved.
  std::vector<Index> unfold_direction(const Point& point, Point& direction) const;
  /// It returns the user's model, minimised and with its objective folded.
  [[nodiscard]] Model unscaled() const;

  /// It returns better coordinates, if the data has ranges far from zero or large sides that bind.
  [[nodiscard]] std::optional<Focus> focus_by_data(const Deadline& deadline) const;
  /// It returns finer coordinates about a point, for a box of this model. `size` is as in Focus.
  [[nodiscard]] Focus focus_on(const Point& original_point, const Box& box, double size,
                               const std::vector<bool>& is_nonconvex) const;

 private:
  void scale(double size);

  const Model& original_;
  Steps steps_;
  Model model_;
  std::vector<Definition> definitions_;
  Point origin_;
  std::vector<double> variable_units_;
  proof::Units units_;
};

/// What the user should know about a model's data, whatever the answer.
std::vector<std::string> warnings_about(const Model& original);

}  // namespace quadbound::qcqp
