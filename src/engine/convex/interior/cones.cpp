#include "engine/convex/interior/cones.hpp"

#include <atomic>

#include "linalg/square.hpp"

namespace quadbound::convex {

Cones::Cones(const StandardForm& form, const Host& host)
    : form_(form), threads_(host.threads), deadline_(host.deadline) {
  Index largest = 1;
  for (const Section& section : form.sections) {
    if (section.is_matrix()) {
      semidefinite.emplace_back(section, host);
      largest = std::max(largest, section.order);
    } else {
      second_order.emplace_back(section);
    }
  }
  if (largest > largest_unpolled_order) threads_ = 1;
  chunk_ = chunk_for(largest * largest * (largest / 4 + 20));
}

template <class Visit>
void Cones::for_each_matrix(const Visit& visit) {
  Host{threads_, deadline_}.for_each_strip(std::ssize(semidefinite), chunk_,
                                           [&](Index begin, Index end) {
                                             for (Index k = begin; k < end; ++k)
                                               visit(semidefinite[k], k);
                                           });
}

bool Cones::move_to(Values s, Values z) {
  s_ = s;
  z_ = z;
  bool are_inside = true;
  for (Index k = form_.equations; k < form_.scalar_slots(); ++k) are_inside &= s[k] > 0 && z[k] > 0;
  for (SecondOrderCone& cone : second_order) are_inside = are_inside && cone.move_to(s, z);
  std::atomic<bool> holds = are_inside;
  for_each_matrix([&](SemidefiniteCone& cone, Index /*number*/) {
    if (holds && !cone.move_to(s, z)) holds = false;
  });
  return holds;
}

void Cones::head_for_zero(double factor, Vector& centring) const {
  centring.resize(s_.size());
  for (Index k = 0; k < form_.scalar_slots(); ++k) centring[k] = -factor * s_[k] * z_[k];
  for (const Section& section : form_.sections) {
    std::ranges::transform(section.of(section.is_matrix() ? z_ : s_), section.of(centring).begin(),
                           [=](double entry) { return -factor * entry; });
  }
}

void Cones::centre(double target, const Direction& predicted, Vector& centring) {
  const auto& [dx, ds, dz, tau, kappa] = predicted;
  for (Index k = form_.equations; k < form_.scalar_slots(); ++k)
    centring[k] = target - s_[k] * z_[k] - ds[k] * dz[k];
  for (const SecondOrderCone& cone : second_order) cone.centre(target, ds, dz, centring);
  for_each_matrix([&](SemidefiniteCone& cone, Index /*number*/) {
    cone.centre(target, predicted.s, predicted.z, centring);
  });
}

void Cones::subtract_responses(Values ds, Vector& sum) {
  for_each_matrix(
      [&](SemidefiniteCone& cone, Index /*number*/) { cone.subtract_response(ds, sum); });
}

StepLengths Cones::longest_steps(const Direction& direction, double limit) {
  StepLengths lengths{limit, limit};
  for (Index k = form_.equations; k < form_.scalar_slots(); ++k) {
    if (s_[k] + lengths.primal * direction.s[k] < 0) lengths.primal = -s_[k] / direction.s[k];
    if (z_[k] + lengths.dual * direction.z[k] < 0) lengths.dual = -z_[k] / direction.z[k];
  }
  for (const SecondOrderCone& cone : second_order) {
    lengths = {cone.longest_step(s_, direction.s, lengths.primal),
               cone.longest_step(z_, direction.z, lengths.dual)};
  }
  const auto shortened_by = [&](SemidefiniteCone& cone) {
    return StepLengths{
        cone.longest_step(SemidefiniteCone::Side::primal, direction.s, lengths.primal),
        cone.longest_step(SemidefiniteCone::Side::dual, direction.z, lengths.dual)};
  };
  // A sample shortens the steps so far that most matrices need only a quick test.
  constexpr std::size_t sample_spacing = 31;
  for (std::size_t c = sample_spacing; c < semidefinite.size(); c += sample_spacing)
    lengths = shortened_by(semidefinite[c]);
  std::vector<StepLengths> of_matrices(semidefinite.size());
  for_each_matrix(
      [&](SemidefiniteCone& cone, Index number) { of_matrices[number] = shortened_by(cone); });
  for (const auto [primal, dual] : of_matrices)
    lengths = {std::min(lengths.primal, primal), std::min(lengths.dual, dual)};
  return lengths;
}

Vector identity_of(const StandardForm& form) {
  Vector identity(form.slots());
  std::fill(identity.begin() + form.equations, identity.begin() + form.scalar_slots(), 1);
  for (const Section& section : form.sections) {
    for (Index i = 0; i < (section.is_matrix() ? section.order : 1); ++i)
      section.of(identity)[kernels::packed(i, i)] = 1;
  }
  return identity;
}

}  // namespace quadbound::convex
