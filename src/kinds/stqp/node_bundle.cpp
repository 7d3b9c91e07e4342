#include "kinds/stqp/node_bundle.hpp"

#include "linalg/dense.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index spare_planes = 6;  // A bundle keeps a plane for each decision, and these.
constexpr Index most_planes = 30;
constexpr Index most_path_cuts = 200;
/// A step that gains this share of its promise widens the region, and a poor one narrows it.
constexpr double good_gain = 0.6;
constexpr double poor_gain = 0.05;

}  // namespace

Vector NodeBundle::path_to(Values decisions) const {
  Vector path = above_;
  path.insert(path.end(), decisions.begin(), decisions.end());
  return path;
}

double NodeBundle::own_cost(Values decisions) const {
  double sum = 0;
  for (Index i = 0; i < view().size; ++i) {
    sum += decisions[i] *
           (2 * view().coupling(node_).row_times(i, above_.data()) +
            view().curvature(node_).row_times(i, decisions.data()) + view().linear(node_, i));
  }
  return view().factor[node_] * sum;
}

void NodeBundle::begin(Vector above, std::span<double> decisions, double radius) {
  above_ = std::move(above);
  decisions_ = decisions;
  radius_ = radius;
  centre_.clear();
  planes_.clear();
  value_ = infinity;
  refusal_ = {infinity};
  is_done_ = false;
  project();
}

void NodeBundle::project() {
  const Index count = std::ssize(cuts_);
  Vector scratch(kernels::LimitedNode::scratch_size(view(), 0, count));
  kernels::LimitedNode node(view(), node_, above_.data(), scratch.data(), 0, count);
  for (Index k = 0; k < count; ++k) node.set_row(1 + view().limits.rows + k, cuts_[k].row());
  std::ranges::copy(decisions_, node.value);
  refusal_.miss = node.run(0);
  std::copy_n(node.value, decisions_.size(), decisions_.begin());
  if (refusal_.miss == 0) return;
  refusal_.cut = cut_from(model_, stage_, node_, node, cuts_);
  is_done_ = true;
}

bool NodeBundle::take(Reply children, double tolerance) {
  if (children.value == infinity) {
    const bool is_cut_off = children.cut && std::ssize(cuts_) < most_path_cuts &&
                            dot(children.cut->entries, path_to(decisions_)) < children.cut->side;
    if (is_cut_off) cuts_.push_back(*std::move(children.cut));
    if (!is_cut_off) radius_ /= 4;
    if (has_point()) {
      step(tolerance);
    } else if (is_cut_off) {
      project();
    } else {
      is_done_ = true;
    }
    return false;
  }

  const double weight = view().weight[node_];
  Plane plane{std::move(children.slopes), children.value / weight};
  for (double& slope : plane.slopes) slope /= weight;
  plane.offset -= dot(plane.slopes, path_to(decisions_));
  if (std::ssize(planes_) >= std::min(view().size + spare_planes, most_planes))
    planes_.erase(planes_.begin() + 1);
  const double value = own_cost(decisions_) + children.value;
  const bool is_best = value < value_;
  planes_.insert(is_best ? planes_.begin() : planes_.end(),
                 std::move(plane));  // The centre's is first.
  if (is_best && planes_.size() > 2)
    std::rotate(planes_.begin() + 1, planes_.begin() + 2, planes_.end());
  if (has_point() && value_ - value >= good_gain * promised_) radius_ = std::min(2 * radius_, 1.0);
  if (has_point() && value_ - value < poor_gain * promised_) radius_ *= 0.6;
  if (is_best) {
    centre_.assign(decisions_.begin(), decisions_.end());
    children_at_centre_ = children.value;
    value_ = value;
  }
  step(tolerance);
  return is_best;
}

/// The children's cost is not convex, so a plane that passes above it at the centre is mirrored.
void NodeBundle::step(double tolerance) {
  const Index n = view().size;
  const Index first_cut = 1 + view().limits.rows;
  const Index further = std::ssize(cuts_) + std::ssize(planes_);
  const double weight = view().weight[node_];
  const double level = children_at_centre_ / weight;
  Vector scratch(kernels::LimitedNode::scratch_size(view(), 1, further));
  kernels::LimitedNode node(view(), node_, above_.data(), scratch.data(), 1, further);
  std::vector<kernels::PathRow> rows;
  for (const PathCut& cut : cuts_) rows.push_back(cut.row());
  const Vector path = path_to(centre_);
  for (const Plane& plane : planes_) {
    const double at_centre = dot(plane.slopes, path);
    rows.push_back(
        {plane.slopes.data(), -infinity, at_centre + std::abs(level - plane.offset - at_centre)});
  }
  for (Index k = 0; k < further; ++k) {
    node.set_row(first_cut + k, rows[k]);
    if (k >= std::ssize(cuts_)) node.matrix[(first_cut + k) * (n + 1) + n] = -1;
  }
  for (Index i = 0; i < n; ++i) {
    node.value[i] = centre_[i];
    node.lower[i] = std::max(node.lower[i], centre_[i] - radius_);
    node.upper[i] = std::min(node.upper[i], centre_[i] + radius_);
  }
  // The last variable is the change in the children's cost.
  node.value[n] = 0;
  node.linear[n] = 1;
  node.lower[n] = -infinity;
  node.upper[n] = infinity;
  const bool is_feasible = node.run(5 * node.usual_steps()) == 0;
  promised_ = is_feasible ? own_cost(centre_) - weight * node.objective() : 0;
  slopes_.assign(view().above, 0);
  if (is_feasible) {
    node.add_slopes(slopes_.data());
    for (Index k = 0; k < further; ++k) node.add_row_slopes(first_cut + k, rows[k], slopes_.data());
  }
  if (promised_ > tolerance * weight) {
    std::copy_n(node.value, n, decisions_.begin());
  } else {
    is_done_ = true;
  }
}

bool NodeBundle::stop() {
  const bool has_moved = has_point() && !std::ranges::equal(centre_, decisions_);
  if (has_moved) std::ranges::copy(centre_, decisions_.begin());
  is_done_ = true;
  return has_moved;
}

Reply NodeBundle::reply(const Reply& children) const {
  if (!has_point()) return refusal_;
  return {own_cost(centre_) + children.value, slopes_};
}

}  // namespace quadbound::stqp
