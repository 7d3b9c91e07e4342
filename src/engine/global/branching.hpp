#pragma once

#include <array>
#include <vector>

#include "engine/global/context.hpp"
#include "engine/search/integer_branching.hpp"

namespace quadbound::qcqp {

enum class Branching { allowed, forbidden };

/// How far an integer variable is from a whole number; 0 if it is near enough, or continuous.
double fractionality(const Model& model, Index variable, double value);

bool can_split(const Context& context, Interval range, Index variable);

/// Two ranges cover the values that the variable needs. They meet near a relaxation's value.
std::array<Interval, 2> split_range(const Context& context, Interval range, Index variable,
                                    double value);

/// It ranks the variables that can be split and have a score, the best first. A score counts for
/// less as a variable's range shrinks, so that all get their turn.
std::vector<Index> rank_by_score(const Context& context, const Box& box,
                                 std::vector<double> scores);

/// When a relaxation says nothing, this picks the nonconvex or integer variable with the largest
/// share of its range left, or -1.
Index widest_variable(const Context& context, const Box& box);

}  // namespace quadbound::qcqp
