#include "kinds/mean_risk/frontier.hpp"

namespace quadbound::mean_risk {

void Frontier::add(Line line) {
  if (line.least > -infinity) lines_.push_back(line);
}

Vector Frontier::breakpoints() const {
  Vector points{0, most_};
  for (const Line& flat : lines_) {
    // Each line leads the envelope from where it passes the last of the steeper ones.
    double variance = 0;
    for (const Line& steep : lines_) {
      if (steep.slope > flat.slope)
        variance = std::max(variance, (steep.least - flat.least) / (steep.slope - flat.slope));
    }
    if (variance > 0 && std::sqrt(variance) < most_) points.push_back(std::sqrt(variance));
  }
  std::ranges::sort(points);
  return points;
}

// Any one line gives a concave function of the deviation, which is least at an end.
Frontier::Corner Frontier::least_between(double from, double to) const {
  Corner best{-infinity, to};
  for (const Line& line : lines_) {
    const auto corner_at = [&](double s) {
      const double sum = line.least + beside_variance(beta_, line.slope, s);
      return Corner{sum - (std::isfinite(sum) ? 2 * epsilon * std::abs(sum) : 0), s, line.slope};
    };
    const Corner worse = std::ranges::min(corner_at(from), corner_at(to), {}, &Corner::bound);
    if (worse.bound > best.bound) best = worse;
  }
  return best;
}

Frontier::Corner Frontier::worst_corner() const {
  const Vector points = breakpoints();
  Corner worst{infinity, most_};
  for (std::size_t k = 1; k < points.size(); ++k)
    worst = std::ranges::min(worst, least_between(points[k - 1], points[k]), {}, &Corner::bound);
  return worst;
}

std::vector<Frontier::Piece> Frontier::pieces_below(double value) const {
  constexpr int bisections = 30;
  constexpr double joining_loss = 0.05;  // This is a share of the gap.
  const Vector points = breakpoints();
  std::vector<Piece> pieces;
  const auto add_range = [&](Interval range) {
    const Corner worst = least_between(range.lower, range.upper);
    if (!(range.width() > 0 && worst.bound < value)) return;
    // Each piece costs a tree, and so neighbours join where one line serves both nearly as well.
    if (!pieces.empty() && pieces.back().deviations.upper == range.lower) {
      Piece& last = pieces.back();
      const Corner joint = least_between(last.deviations.lower, range.upper);
      const double apart = std::min(last.worst.bound, worst.bound);
      if (value < infinity && apart - joint.bound <= joining_loss * (value - apart)) {
        last = {{last.deviations.lower, range.upper}, joint};
        return;
      }
    }
    pieces.push_back({range, worst});
  };
  // It returns how far from `inside`, towards `end`, the points are ruled out.
  const auto reach = [&](double inside, double end) {
    double safe = inside;
    for (int k = 1; k <= bisections; ++k) {
      const double trial = safe + std::ldexp(end - inside, -k);
      if (least_between(inside, trial).bound >= value) safe = trial;
    }
    return safe;
  };
  for (std::size_t k = 1; k < points.size(); ++k) {
    const Interval whole{points[k - 1], points[k]};
    const Corner worst = least_between(whole.lower, whole.upper);
    if (worst.bound >= value) continue;
    const double peak = whole.clamp(beta_ / (2 * worst.slope));
    const Interval ruled_out{reach(peak, whole.lower), reach(peak, whole.upper)};
    if (ruled_out.width() == 0) {
      add_range(whole);
    } else {
      add_range({whole.lower, ruled_out.lower});
      add_range({ruled_out.upper, whole.upper});
    }
  }
  return pieces;
}

void Frontier::transfer(Archive& archive) {
  archive.list(lines_, [&](Line& line) {
    archive(line.slope, line.least);
    archive.require(line.slope >= 0 && line.slope < infinity && line.least > -infinity);
  });
}

}  // namespace quadbound::mean_risk
