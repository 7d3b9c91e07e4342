#pragma once

#include <vector>

#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// It returns 1 for 0.
double power_of_two_near(double size);

inline constexpr double least_huge_bound = 1e7;

/// This says whether a side or a bound that is so large may say how large a variable is, or only
/// stands for infinity.
enum class LargeData { ignored, believed_if_binding };

/// Each variable gets a power of two near its expected size. Integers get 1.
std::vector<double> natural_units(const Model& model, LargeData large_data,
                                  const Deadline& deadline = no_deadline);

/// It returns the nearest point of each range that is far from zero for its width, and else 0.
Point origin_for(const Box& box);

/// It returns the model as a function of x - origin. The box is rounded outwards.
Model moved_to(Model model, const Point& origin);

bool has_rounded_data(const Model& model);
bool has_rounded_data(const Row& row, const Box& box);
/// A point that is so many units out may have run along a ray which rounding has bent.
bool is_far_out(std::span<const double> x, std::span<const double> units);
/// How far the rounding of decimals may have moved the function's value at the point.
double data_rounding_of(const Quadratic& function, const Box& box, std::span<const double> x);

/// Decimals are rounded as they are read, and far from zero that can make rows clash which were
/// meant to touch. This widens such rows by their rounding at the origin.
void allow_for_decimals(Model& model, const Point& origin);

/// What is known of a model after a solve in coordinates that proved too coarse.
struct Closeup {
  Point origin;
  std::vector<double> old_units;
  double size;  ///< The objective is to be resolved to a small share of this.
};

/// It returns finer units for the model about the origin. Those that `is_wide` marks keep the size
/// of their ranges, which a search must cover.
std::vector<double> closeup_units(Model moved, const Closeup& closeup,
                                  const std::vector<bool>& is_wide);

}  // namespace quadbound::quadratic
