// This file has the homogeneous self-dual embedding of a standard form (c, A, b):
//
//     A'z = c tau,   s = Ax + b tau,   kappa = -c'x - b'z,   with s, z, tau and kappa in their
//     cones.
//
// In the limit either tau is positive and the rest over it is optimal, or there is a ray.

#include "engine/convex/interior/method.hpp"

namespace quadbound::convex {
namespace {

constexpr int most_refinements = 6;
constexpr double refinement_progress = 0.7;  // Refinement ends when the error falls by less.
constexpr double least_step = 1e-7;          // A shorter step means that the method has stalled.

Vector multiple(double factor, Vector vector) {
  for (double& entry : vector) entry *= factor;
  return vector;
}

}  // namespace

Embedding::Embedding(const StandardForm& form, NormalMatrix& matrix, const Host& host)
    : form_(form),
      matrix_(matrix),
      host_(host),
      scaling_(form, host),
      state_{Vector(form.variables()), scaling_.lambda(), scaling_.lambda()} {
  find_residuals();
}

void Embedding::find_residuals() {
  state_.primal_residual = form_.times(state_.x);
  add_multiple(state_.primal_residual, state_.tau, form_.offset);
  add_multiple(state_.primal_residual, -1, state_.s);
  state_.dual_residual = multiple(-1, form_.transposed_times(state_.z));
  add_multiple(state_.dual_residual, state_.tau, form_.cost);
  const Vector& lambda = scaling_.lambda();
  state_.mu = (dot(lambda, lambda) + state_.tau * state_.kappa) / (scaling_.degree() + 1);
}

Embedding::Dependence Embedding::remove_dependence() {
  is_factored_ = matrix_.factor(scaling_, host_);
  const std::vector<Index> dependent =
      is_factored_ ? matrix_.dependent_variables() : std::vector<Index>();
  if (dependent.empty()) return {};
  matrix_.freeze(dependent);
  is_factored_ = matrix_.factor(scaling_, host_);
  if (!is_factored_) return {};

  // Their costs must depend on the others' as their columns do.
  const Vector no_rows(form_.rows.count());
  const Vector reached = form_.transposed_times(solve(form_.cost, no_rows, most_refinements).z);
  Vector missed(form_.variables());
  for (const Index j : dependent) missed[j] = form_.cost[j] - reached[j];
  if (largest_size(missed) < 1e-9) return {std::ssize(dependent)};
  Vector ray = solve(Vector(form_.variables()), form_.times(missed), most_refinements).x;
  add_multiple(ray, -1, missed);
  if (largest_size(form_.times(ray)) <= -1e-9 * dot(form_.cost, ray)) return {0, std::move(ray)};
  matrix_.freeze({});  // They were only nearly dependent.
  is_factored_ = false;
  return {};
}

Embedding::Direction Embedding::solve_once(Values p, Vector q, Values unscaled_q) const {
  Vector unknowns = form_.transposed_times(unscaled_q);
  add_multiple(unknowns, -1, p);
  unknowns.insert(unknowns.end(), q.begin(), q.begin() + form_.equations);
  matrix_.solve(unknowns);
  const Index n = form_.variables();
  add_multiple(q, -1, scaling_.scaled(form_.times(unknowns)));
  for (Index i = 0; i < form_.equations; ++i) q[i] -= unknowns[n + i];
  unknowns.resize(n);
  Vector z = scaling_.unscaled(q);
  return {std::move(unknowns), std::move(z), std::move(q)};
}

Embedding::Direction Embedding::solve(Values p, Vector q, int refinements) const {
  const Vector sides(q.begin(), q.begin() + form_.equations);
  const Vector unscaled_q = scaling_.unscaled(q);
  Direction solution = solve_once(p, std::move(q), unscaled_q);
  // An error that is small beside the residuals is removed with them, by later steps.
  const double enough = state_.mu < 1 ? 1e-4 * state_.mu : 1e-13;
  double last_error = infinity;
  for (int pass = 0; pass < refinements; ++pass) {
    Vector p_error = multiple(-1, form_.transposed_times(solution.z));
    add_multiple(p_error, 1, p);
    Vector q_error(form_.rows.count());
    for (Index i = 0; i < form_.equations; ++i)
      q_error[i] = sides[i] - form_.rows.dot(i, solution.x);
    const double error =
        std::max(largest_size(p_error), largest_size(Values(q_error).first(sides.size())));
    if (error <= enough || !(error < refinement_progress * last_error)) break;
    last_error = error;
    const Direction change = solve_once(p_error, q_error, q_error);
    add_multiple(solution.x, 1, change.x);
    add_multiple(solution.z, 1, change.z);
    add_multiple(solution.scaled_z, 1, change.scaled_z);
  }
  return solution;
}

Embedding::Direction Embedding::direction(double share, Vector centring, double kappa_centring,
                                          int refinements) const {
  const State& now = state_;
  Vector q = centring;
  add_multiple(q, -share, scaled_residual_);
  Direction d = solve(multiple(share, now.dual_residual), std::move(q), refinements);

  const double gap_residual = -dot(form_.cost, now.x) - dot(form_.offset, now.z) - now.kappa;
  const Values in_cones = Values(per_tau_.scaled_z).subspan(form_.equations);
  d.tau = (kappa_centring / now.tau - share * gap_residual + dot(form_.cost, d.x) +
           dot(form_.offset, d.z)) /
          (now.kappa / now.tau + dot(in_cones, in_cones));
  d.kappa = (kappa_centring - now.kappa * d.tau) / now.tau;
  add_multiple(d.x, d.tau, per_tau_.x);
  add_multiple(d.z, d.tau, per_tau_.z);
  add_multiple(d.scaled_z, d.tau, per_tau_.scaled_z);
  d.scaled_s = std::move(centring);
  add_multiple(d.scaled_s, -1, d.scaled_z);
  return d;
}

double Embedding::longest_step(const Direction& direction) const {
  const double approach = std::max(-direction.tau / state_.tau, -direction.kappa / state_.kappa);
  return scaling_.longest_step(direction.scaled_s, direction.scaled_z, 1 / std::max(approach, 0.9));
}

bool Embedding::step() {
  if (!std::exchange(is_factored_, false) && !matrix_.factor(scaling_, host_)) return false;
  const State& now = state_;
  const Vector& lambda = scaling_.lambda();
  scaled_residual_ = scaling_.scaled(now.primal_residual);

  // The answer to c and b is the iterate plus a small change, and only that needs solving for.
  Vector q = multiple(-2, lambda);
  add_multiple(q, -1, scaled_residual_);
  per_tau_ = solve(now.dual_residual, std::move(q), most_refinements);
  const auto complete = [&](Vector& change, Values iterate) {
    for (std::size_t k = 0; k < change.size(); ++k) change[k] = (change[k] + iterate[k]) / now.tau;
  };
  complete(per_tau_.x, now.x);
  complete(per_tau_.z, now.z);
  complete(per_tau_.scaled_z, lambda);

  Direction predictor = direction(1, multiple(-1, lambda), -now.tau * now.kappa, 1);
  const double predicted = std::min(1.0, longest_step(predictor));
  const double sigma = std::pow(1 - predicted, 3);
  const double target = sigma * now.mu;
  Direction corrector = direction(
      1 - sigma, scaling_.correction(target, std::move(predictor.scaled_s), predictor.scaled_z),
      target - now.tau * now.kappa - predictor.tau * predictor.kappa, most_refinements);
  const double longest = longest_step(corrector);
  const double length = std::min(1.0, (0.9 + 0.09 * std::min(1.0, longest)) * longest);
  return length > least_step && advance(std::move(corrector), 1 - sigma, length);
}

bool Embedding::advance(Direction direction, double share, double length) {
  State& now = state_;
  Vector change = form_.times(direction.x);
  add_multiple(change, direction.tau, form_.offset);
  add_multiple(change, share, now.primal_residual);
  std::fill_n(change.begin(), form_.equations, 0);
  add_multiple(now.s, length, change);
  add_multiple(now.x, length, direction.x);
  add_multiple(now.z, length, direction.z);
  now.tau += length * direction.tau;
  now.kappa += length * direction.kappa;
  for (Vector* scaled : {&direction.scaled_s, &direction.scaled_z}) {
    *scaled = multiple(length, std::move(*scaled));
    add_multiple(*scaled, 1, scaling_.lambda());
  }
  if (!scaling_.move_to(now.s, now.z, direction.scaled_s, direction.scaled_z)) return false;
  find_residuals();
  return std::isfinite(now.mu);
}

}  // namespace quadbound::convex
