#pragma once

#include <array>
#include <vector>

#include "core/archive.hpp"
#include "engine/global/context.hpp"

namespace quadbound::qcqp {

enum class Branching { allowed, forbidden };

/// How far an integer variable is from a whole number; 0 if it is near enough, or continuous.
double fractionality(const Model& model, Index variable, double value);

bool can_split(const Context& context, const Box& box, Index variable);

/// Two ranges that cover the values that the variable needs, split near a relaxation's value.
std::array<Interval, 2> split_range(const Context& context, const Box& box, Index variable,
                                    double value);

/// The variables that can be split and have some blame, the most promising first. Blame counts for
/// less as a variable's range shrinks, so that all get their turn.
std::vector<Index> rank_by_blame(const Context& context, const Box& box, std::vector<double> blame);

/// For when a relaxation says nothing: the nonconvex or integer variable with the largest share of
/// its range left, or -1.
Index widest_variable(const Context& context, const Box& box);

/// What branching on each integer has gained for each unit that it moved, down and up.
class PseudoCosts {
 public:
  struct Observation {
    Index variable;
    int direction;
    double gain_per_unit;
  };

  explicit PseudoCosts(Index variables) : sums_(variables + 1), counts_(variables + 1) {}

  void record(const Observation& observation);
  [[nodiscard]] bool is_reliable(Index variable) const;
  [[nodiscard]] std::array<double, 2> expected_gains(Index variable, double value) const;
  void transfer(Archive& archive) {
    archive.same_size(sums_);
    archive.same_size(counts_);
  }

 private:
  // The last entry is for all variables together.
  std::vector<std::array<double, 2>> sums_;
  std::vector<std::array<double, 2>> counts_;
};

}  // namespace quadbound::qcqp
