#include "engine/scenarios/trust_region.hpp"

namespace quadbound::scenarios {
namespace {

// Radii are in the variables' units.
constexpr double first_radius = 0.125;
constexpr double least_radius = 1e-7;
constexpr double largest_radius = 0x1p32;
constexpr double widening = 4;
/// A step that gains this share of what was promised moves the centre,
constexpr double serious_share = 1e-4;
/// and one that gains this share at the region's edge doubles the radius.
constexpr double good_share = 0.5;
/// One that loses more than this share halves it.
constexpr double bad_share = 0.5;

}  // namespace

TrustRegion::TrustRegion(const Ranges& box, const Vector& units, Point centre)
    : box_(box), units_(units), centre_(std::move(centre)), radius_(first_radius) {
  for (std::size_t j = 0; j < box.size(); ++j) centre_[j] = box[j].clamp(centre_[j]);
}

Ranges TrustRegion::region(double radius) const {
  Ranges region;
  for (std::size_t j = 0; j < box_.size(); ++j) {
    region.push_back({box_[j].clamp(centre_[j] - radius * units_[j]),
                      box_[j].clamp(centre_[j] + radius * units_[j])});
  }
  return region;
}

double TrustRegion::distance(const Point& from, const Point& to) const {
  double largest = 0;
  for (std::size_t j = 0; j < to.size(); ++j)
    largest = std::max(largest, std::abs(to[j] - from[j]) / units_[j]);
  return largest;
}

bool TrustRegion::has_run_away() const {
  return radius_ > largest_radius;
}

Proposal TrustRegion::propose(Master& master, const Proposal& plain, double least_gain) {
  if (!std::exchange(has_tried_centre_, true)) {
    Proposal at_centre = master.solve(region(0));
    if (at_centre.has_point()) return at_centre;
  }
  for (; !has_run_away(); radius_ *= widening) {
    if (plain.is_complete() && distance(centre_, plain.x) <= radius_) break;
    Proposal near = master.solve(region(radius_));
    if (near.has_point() && !(value_ - near.objective <= least_gain)) return near;
  }
  return plain;
}

void TrustRegion::update(const Proposal& proposal, double value) {
  if (value == infinity) return;
  const double share = (value_ - value) / (value_ - proposal.objective);
  const double step = distance(centre_, proposal.x);
  if (share >= good_share && step >= 0.9 * radius_) radius_ *= 2;
  if (share < -bad_share) radius_ = std::max(std::min(radius_, step) / 2, least_radius);
  if (share < serious_share || !(value < value_)) return;
  centre_ = proposal.x;
  value_ = value;
}

void TrustRegion::restart(double radius) {
  value_ = infinity;
  radius_ = radius;
  has_tried_centre_ = false;
}

}  // namespace quadbound::scenarios
