// The support function of an intersection is the least sum of its parts', over the ways to share
// the direction among them (Lemma 4.2, v). A half-space a'z <= b takes a multiple of a, at cost b.

#include "engine/robust/program/solving.hpp"
#include "engine/robust/sets/region.hpp"
#include "engine/robust/spectra.hpp"
#include "linalg/fields.hpp"

namespace quadbound::uncertainty {
namespace {

class Intersection final : public Region {
 public:
  Intersection(const std::vector<Set>& parts, Matrix normals, Vector sides)
      : Region(shared_traits(parts)),
        parts_(parts),
        normals_(std::move(normals)),
        sides_(std::move(sides)) {
    has_closed_form = has_longest = false;
    for (const Set& part : parts) {
      omega = std::min(omega, part->omega);
      outer_radius = std::min(outer_radius, part->outer_radius);
      inner_radius = std::min(inner_radius, part->inner_radius);
    }
    for (Index k = 0; k < normals_.rows(); ++k) {
      const double room = sides_[k] > 0 ? sides_[k] / robust::length(normals_[k]) : 0;
      inner_radius = std::min(inner_radius, room);
    }
    member_ = inner_radius > 0 ? Vector(entries()) : solve_for(Vector(entries())).delta;
    if (member_.empty()) throw InputError("set", "is empty");
  }

  [[nodiscard]] Worst maximise(Values direction) const override {
    if (largest_size(direction) == 0) return {0, member_};
    Worst worst = solve_for(direction);
    if (worst.delta.empty()) worst.delta = member_;
    return worst;
  }

  Affine support(Builder& builder, const Affines& direction) const override {
    return share(builder, direction).cost;
  }

 private:
  struct Sharing {
    std::vector<Affines> shares;
    Affines multiples;
    Affine cost;
    Index first_equation = 0;  ///< The equations that sum the shares start here.
  };

  Sharing share(Builder& builder, const Affines& direction) const {
    // Around an interior point, each share costs at least its length times the inner radius.
    const double budget = inner_radius > 0 ? outer_radius * builder.reach(direction) : infinity;
    Sharing sharing;
    Affines rest = direction;
    for (const Set& part : parts_) {
      const double reach = budget < infinity ? budget / part->inner_radius : infinity;
      Affines& own = sharing.shares.emplace_back();
      for (Affine& entry : rest) entry.add(-1, own.emplace_back(builder.helper({-reach, reach})));
      sharing.cost.add(1, part->support(builder, own));
    }
    for (Index k = 0; k < normals_.rows(); ++k) {
      const Affine& multiple = sharing.multiples.emplace_back(
          builder.variable({0, infinity}, {0, budget < infinity ? budget / sides_[k] : infinity}));
      for (Index j = 0; j < entries(); ++j) {
        if (normals_[k][j] != 0) rest[j].add(-normals_[k][j], multiple);
      }
      sharing.cost.add(sides_[k], multiple);
    }
    sharing.first_equation = builder.require_zero(rest[0]);
    for (Index j = 1; j < entries(); ++j) builder.require_zero(rest[j]);
    return sharing;
  }

  /// The member is the equations' multipliers, and is empty after a failure. The value is that of
  /// an exact sharing, and so is never too small.
  [[nodiscard]] Worst solve_for(Values direction) const {
    const double unit = largest_size(direction) > 0 ? largest_size(direction) : 1;
    Affines constants;
    // Entries that are only a solver's noise would spoil the program's scaling.
    for (const double entry : direction)
      constants.push_back(robust::constant(std::abs(entry) > 1e-8 * unit ? entry / unit : 0));
    Builder builder;
    const Sharing sharing = share(builder, constants);
    const robust::Solved solved = minimise_alone(builder, sharing.cost);

    Worst worst;
    Vector rest(direction.begin(), direction.end());
    const auto times_unit = [&](const Affines& functions) {
      Vector values(functions.size());
      if (!solved.x.empty()) add_multiple(values, unit, robust::values_at(functions, solved.x));
      return values;
    };
    for (std::size_t k = 1; k < parts_.size(); ++k) {
      const Vector own = times_unit(sharing.shares[k]);
      worst.value += parts_[k]->maximise(own).value;
      add_multiple(rest, -1, own);
    }
    const Vector multiples = times_unit(sharing.multiples);
    for (Index k = 0; k < normals_.rows(); ++k) {
      worst.value += std::max(multiples[k], 0.0) * sides_[k];
      add_multiple(rest, -std::max(multiples[k], 0.0), normals_[k]);
    }
    worst.value += parts_[0]->maximise(rest).value;
    if (!solved.row_multipliers.empty()) {
      const auto first = solved.row_multipliers.begin() + sharing.first_equation;
      worst.delta.assign(first, first + entries());
    }
    return worst;
  }

  std::vector<Set> parts_;
  Matrix normals_;
  Vector sides_;
  Vector member_;
};

}  // namespace

Set intersection(const std::vector<Set>& parts) {
  return set_from(std::make_shared<Intersection>(parts, Matrix(), Vector()), "intersection", parts);
}

Set cut(const Set& set, const Array& A, const std::vector<double>& b) {
  require_set("set", set);
  require_shape("A", A, {count_of("b", b), set->entries()},
                "a row for each entry of b, and a column for each entry of a member");
  return set_from(std::make_shared<Intersection>(std::vector{set}, matrix_field("A", A), b), "cut",
                  set, A, b);
}

}  // namespace quadbound::uncertainty
