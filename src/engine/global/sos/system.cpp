#include "engine/global/sos/system.hpp"

namespace quadbound::sos {

int System::degree() const {
  int most = objective.degree();
  for_each_constraint([&](const Polynomial& g) { most = std::max(most, g.degree()); });
  return most;
}

Chart::Chart(const Ranges& box, Origins origins) {
  for (const Interval bounds : box) {
    const bool starts_at_lower =
        bounds.width() == 0 || (origins == Origins::at_zero && bounds.lower == 0);
    const double origin = starts_at_lower ? bounds.lower : bounds.lower + bounds.width() / 2;
    const double radius = std::max(bounds.upper - origin, origin - bounds.lower);
    origins_.push_back(origin);
    radii_.push_back(origin == 0 ? radius : radius * (1 + 2 * epsilon));
    ranges_.push_back({starts_at_lower ? 0.0 : -1.0, radius > 0 ? 1.0 : 0.0});
  }
}

Interval Chart::x_over(Index j, Interval t) const {
  const double margin = 2 * epsilon * (std::abs(origins_[j]) + radii_[j]);
  return {x_at(j, t.lower) - margin, x_at(j, t.upper) + margin};
}

}  // namespace quadbound::sos
