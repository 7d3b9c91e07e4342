#include "engine/convex/interior/path.hpp"

namespace quadbound::convex {
namespace {

constexpr int most_refinements = 10;
constexpr double least_step = 1e-7;  // A shorter step means that the method has stalled.
constexpr double step_limit = 1.2;   // How far the boundary is beyond this does not matter.
constexpr double far_side = 100;
constexpr int most_retreats = 8;  // A matrix's longest step is only an estimate.

/// It returns how far the vector must move along the identity to be in the scalar and the
/// second-order cones.
double distance_outside(const StandardForm& form, Values vector) {
  double distance = -infinity;
  for (Index k = form.equations; k < form.scalar_slots(); ++k)
    distance = std::max(distance, -vector[k]);
  for (const Section& section : form.sections) {
    const Values own = section.of(vector);
    distance = std::max(distance, std::sqrt(dot(own.subspan(1), own.subspan(1))) - own[0]);
  }
  return distance;
}

}  // namespace

CentralPath::CentralPath(const StandardForm& form, NewtonPattern& pattern, const Host& host)
    : form_(form), cones_(form, host), system_(form, pattern, cones_, host) {
  // A corrector costs a solve, and is worth the more of them the dearer a factor is.
  const double solve_work =
      2 * pattern.ldl->factor_entries() + 12 * static_cast<double>(form.slots());
  const double ratio = pattern.ldl->work() / solve_work;
  if (form.cones.empty()) correctors_ = ratio > 20 ? 3 : ratio > 6 ? 2 : ratio > 2 ? 1 : 0;
}

bool CentralPath::start(Tau tau) {
  is_homogeneous_ = tau == Tau::free;
  system_.reset();
  state_ = {Vector(form_.variables()), identity_of(form_), identity_of(form_), 1,
            is_homogeneous_ ? 1.0 : 0.0};
  if (!is_homogeneous_) cones_.semidefinite.empty() ? start_by_least_squares() : start_far_inside();
  find_residuals();
  return cones_.move_to(state_.s, state_.z);
}

bool CentralPath::start_near(const Iterate& solution) {
  constexpr double least_depth = 0.05;  // Nearer the boundary, the first steps are short.
  constexpr double most_depth = 10;
  is_homogeneous_ = false;
  system_.reset();
  State near{solution.x, {}, form_.slots_of(solution.y)};
  for (Index j = 0; j < form_.variables(); ++j) near.x[j] /= form_.variable_units[j];
  form_.times(near.x, near.s);
  add_multiple(near.s, 1, form_.offset);
  for (Index k = 0; k < form_.scalar_slots(); ++k)
    near.s[k] = k < form_.equations ? 0 : std::max(near.s[k], 0.0);
  const Vector identity = identity_of(form_);
  for (double depth = std::max(least_depth, 2 * distance_outside(form_, near.s));
       depth < most_depth; depth *= 4) {
    state_ = near;
    add_multiple(state_.s, depth, identity);
    add_multiple(state_.z, depth, identity);
    if (!cones_.move_to(state_.s, state_.z)) continue;
    find_residuals();
    return true;
  }
  return false;
}

/// This is Mehrotra's start: the least s and z that meet the equations, moved into the cones.
void CentralPath::start_by_least_squares() {
  State& now = state_;
  const Vector identity = now.s;
  // A far side is weighed down, so that it does not draw the point out to itself.
  for (Index k = form_.equations; k < form_.scalar_slots(); ++k) {
    now.s[k] = std::max(1.0, form_.offset[k] / far_side);
    now.z[k] = 1 / now.s[k];
  }
  const Vector lengths = now.s;
  cones_.move_to(now.s, now.z);
  now.residuals = {form_.offset, Vector(now.x.size())};
  centring_.assign(form_.slots(), 0);
  const bool is_split = !form_.has_curvature() && form_.degree > 0;
  if (!is_split) now.residuals.dual = form_.cost;
  if (!system_.factor(now.residuals)) return;
  const NewtonSystem::Accuracy accuracy{1e-12, 1e-12, form_.degree > 0 ? 0 : most_refinements};
  system_.solve(1, centring_, accuracy, direction_);
  if (is_split) {
    now.residuals = {Vector(form_.slots()), form_.cost};
    system_.solve(1, centring_, accuracy, trial_);
    std::swap(direction_.z, trial_.z);
  }
  now.x = direction_.x;
  now.s = direction_.s;
  now.z = direction_.z;
  if (form_.degree == 0) return;
  for (Index k = form_.equations; k < form_.scalar_slots(); ++k) {
    now.s[k] /= lengths[k];
    now.z[k] *= lengths[k];
  }
  for (Vector* part : {&now.s, &now.z})
    add_multiple(*part, std::max(0.0, 1.5 * distance_outside(form_, *part)) + 1e-2, identity);
  const double half_product = dot(now.s, now.z) / 2;
  const double s_shift = half_product / dot(now.z, identity);
  const double z_shift = half_product / dot(now.s, identity);
  add_multiple(now.s, s_shift, identity);
  add_multiple(now.z, z_shift, identity);
  for (Index k = form_.equations; k < form_.scalar_slots(); ++k) {
    now.s[k] *= lengths[k];
    now.z[k] /= lengths[k];
  }
}

/// Matrices converge best from multiples of the identity that exceed the solution, as in CSDP.
void CentralPath::start_far_inside() {
  Vector squares(form_.variables());
  for (Index e = 0; e < form_.rows.entries(); ++e)
    squares[form_.rows.column[e]] += form_.rows.value[e] * form_.rows.value[e];
  double z_size = 0;
  for (Index j = 0; j < form_.variables(); ++j)
    z_size = std::max(z_size, (1 + std::abs(form_.cost[j])) / (1 + std::sqrt(squares[j])));
  const double s_size =
      1 + std::sqrt(std::max(largest_size(squares), dot(form_.offset, form_.offset)));
  for (double& entry : state_.s) entry *= 10 * s_size / std::sqrt(form_.degree);
  for (double& entry : state_.z) entry *= z_size * form_.degree;
}

void CentralPath::find_residuals() {
  State& now = state_;
  auto& [primal, dual] = now.residuals;
  form_.times(now.x, primal);
  for (Index k = 0; k < form_.slots(); ++k) {
    const double slack = primal[k] + now.tau * form_.offset[k];
    const double rounding = 4 * epsilon * (std::abs(primal[k]) + std::abs(slack));
    // A matrix with no residual saves a product in each step.
    primal[k] = k >= form_.scalar_slots() && std::abs(slack - now.s[k]) <= 16 * rounding
                    ? 0
                    : slack - now.s[k];
  }
  dual = now.curvature = form_.curvature_times(now.x);
  add_multiple(dual, now.tau, form_.cost);
  form_.subtract_transposed(now.z, dual);
  now.mu = (dot(now.s, now.z) + now.tau * now.kappa) /
           std::max(form_.degree + (is_homogeneous_ ? 1 : 0), 1.0);
}

/// The response to the costs and the offsets is the iterate plus a small change, over tau. Solving
/// for only that change keeps the digits.
void CentralPath::find_response_to_tau() {
  const State& now = state_;
  cones_.head_for_zero(2, centring_);
  system_.solve(1, centring_, accuracy_, per_tau_);
  const double bend = dot(per_tau_.x, form_.curvature_times(per_tau_.x)) / (now.tau * now.tau);
  for (auto [change, iterate] : {std::pair(&per_tau_.x, &now.x), std::pair(&per_tau_.s, &now.s),
                                 std::pair(&per_tau_.z, &now.z)}) {
    for (std::size_t k = 0; k < change->size(); ++k)
      (*change)[k] = ((*change)[k] + (*iterate)[k]) / now.tau;
  }
  // These are equal but for the regularisation, which the first takes in, and for rounding.
  const double direct =
      (dot(now.curvature, now.x) / now.tau - 2 * dot(now.curvature, per_tau_.x)) / now.tau -
      dot(form_.cost, per_tau_.x) - dot(form_.offset, per_tau_.z);
  const double as_squares = bend - dot(per_tau_.s, per_tau_.z);
  per_tau_.kappa = now.kappa / now.tau + (direct > 2 * as_squares ? direct : as_squares);
}

void CentralPath::find_direction(double share, double kappa_centring, int refinements,
                                 Direction& direction) {
  const State& now = state_;
  system_.solve(share, centring_, {accuracy_.primal, accuracy_.dual, refinements}, direction);
  direction.tau = direction.kappa = 0;
  if (!is_homogeneous_) return;
  const double gap_residual = now.kappa + dot(form_.cost, now.x) + dot(form_.offset, now.z) +
                              dot(now.curvature, now.x) / now.tau;
  direction.tau = (kappa_centring / now.tau + share * gap_residual + dot(form_.cost, direction.x) +
                   2 * dot(now.curvature, direction.x) / now.tau + dot(form_.offset, direction.z)) /
                  per_tau_.kappa;
  direction.kappa = (kappa_centring - now.kappa * direction.tau) / now.tau;
  add_multiple(direction.x, direction.tau, per_tau_.x);
  add_multiple(direction.s, direction.tau, per_tau_.s);
  add_multiple(direction.z, direction.tau, per_tau_.z);
}

StepLengths CentralPath::longest_steps(const Direction& direction) {
  if (!is_homogeneous_) return cones_.longest_steps(direction, step_limit);
  const double approach =
      std::max({-direction.tau / state_.tau, -direction.kappa / state_.kappa, 1 / step_limit});
  const double length = cones_.longest_steps(direction, 1 / approach).least();
  return {length, length};
}

double CentralPath::mu_after(const Direction& direction, StepLengths lengths) const {
  const State& now = state_;
  const double primal = std::min(lengths.primal, 1.0);
  const double dual = std::min(lengths.dual, 1.0);
  double sum = (now.tau + primal * direction.tau) * (now.kappa + dual * direction.kappa);
  for (Index k = form_.equations; k < form_.slots(); ++k)
    sum += (now.s[k] + primal * direction.s[k]) * (now.z[k] + dual * direction.z[k]);
  return sum / std::max(form_.degree + (is_homogeneous_ ? 1 : 0), 1.0);
}

/// Gondzio's corrector moves the products that would stray at a longer step back towards the
/// target. It is kept if the step gains.
void CentralPath::recentre(double target, StepLengths& lengths) {
  const State& now = state_;
  for (int round = 0; round < correctors_ && lengths.least() < 0.9; ++round) {
    const double primal = std::min(1.0, 1.2 * lengths.primal + 0.15);
    const double dual = std::min(1.0, 1.2 * lengths.dual + 0.15);
    for (Index k = form_.equations; k < form_.slots(); ++k) {
      const double product =
          (now.s[k] + primal * direction_.s[k]) * (now.z[k] + dual * direction_.z[k]);
      centring_[k] +=
          std::max(std::clamp(product, target / 10, 10 * target) - product, -10 * target);
    }
    find_direction(1, 0, most_refinements, trial_);
    const StepLengths longer = longest_steps(trial_);
    const auto worth = [](StepLengths both) {
      return std::min(both.primal, 1.0) * std::min(both.dual, 1.0);
    };
    if (!(worth(longer) > 1.02 * worth(lengths))) return;
    std::swap(direction_, trial_);
    lengths = longer;
  }
}

bool CentralPath::step() {
  const State& now = state_;
  if (!system_.factor(now.residuals)) return false;
  // An error that is small beside the residuals is removed with them, by later steps.
  const auto enough = [&](Values residual) {
    return std::max(1e-3 * largest_size(residual),
                    std::clamp(1e-4 * now.mu / now.tau, 1e-13 * now.tau, 1e-8 * now.tau));
  };
  accuracy_ = {enough(now.residuals.primal), enough(now.residuals.dual), most_refinements};
  if (is_homogeneous_) find_response_to_tau();

  cones_.head_for_zero(1, centring_);
  find_direction(1, -now.tau * now.kappa,
                 form_.degree == 0 ? most_refinements
                 : is_homogeneous_ ? 1
                                   : 0,
                 direction_);
  if (form_.degree == 0 && !is_homogeneous_) return advance({1, 1});
  const StepLengths predicted = longest_steps(direction_);
  const double reach = std::min(predicted.least(), 1.0);
  const double fall = std::clamp(mu_after(direction_, predicted) / now.mu, 0.0, 1.0);
  const double power =
      cones_.semidefinite.empty() || is_homogeneous_ ? 3 : std::max(1.0, 3 * reach * reach);
  // Products below the objective's rounding gain nothing, and only make the matrix singular.
  const double terms = std::abs(dot(form_.cost, now.x)) * now.tau + dot(now.curvature, now.x);
  const double least_mu = 1e-14 * terms / std::max(form_.degree, 1.0);
  const double sigma =
      std::max(std::pow(fall, power), is_homogeneous_ ? 0 : std::min(least_mu / now.mu, 1.0));
  const double target = sigma * now.mu;
  cones_.centre(target, direction_, centring_);
  find_direction(is_homogeneous_ ? 1 - sigma : 1,
                 target - now.tau * now.kappa - direction_.tau * direction_.kappa, most_refinements,
                 direction_);
  StepLengths lengths = longest_steps(direction_);
  if (!is_homogeneous_) recentre(target, lengths);
  // Curved cones need a wider berth, and all need it after a short step.
  const double short_fall = 1 - std::min(lengths.least(), 1.0);
  const double kept = form_.cones.empty() ? 0.999 - 0.01 * short_fall : 0.99 - 0.09 * short_fall;
  return std::max(lengths.primal, lengths.dual) > least_step &&
         advance({std::min(1.0, kept * lengths.primal), std::min(1.0, kept * lengths.dual)});
}

bool CentralPath::advance(StepLengths lengths) {
  State& now = state_;
  for (int retreat = 0; retreat < most_retreats; ++retreat) {
    trial_.s.resize(form_.slots());
    trial_.z.resize(form_.slots());
    for (Index k = 0; k < form_.slots(); ++k) {
      trial_.s[k] = now.s[k] + lengths.primal * direction_.s[k];
      trial_.z[k] = now.z[k] + lengths.dual * direction_.z[k];
    }
    if (cones_.move_to(trial_.s, trial_.z)) {
      std::swap(now.s, trial_.s);
      std::swap(now.z, trial_.z);
      add_multiple(now.x, lengths.primal, direction_.x);
      now.tau += lengths.primal * direction_.tau;
      now.kappa += lengths.dual * direction_.kappa;
      find_residuals();
      return std::isfinite(now.mu + sum_of_sizes(now.residuals.dual));
    }
    lengths = {0.7 * lengths.primal, 0.7 * lengths.dual};
  }
  return false;
}

}  // namespace quadbound::convex
