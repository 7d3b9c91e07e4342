#pragma once

// What stands behind an uncertainty::Set. Members and directions are flat, with their rows first.

#include <quadbound/uncertainty.hpp>

#include "core/fingerprint.hpp"
#include "engine/robust/program/builder.hpp"

namespace quadbound::uncertainty {

using robust::Affine;
using robust::Affines;
using robust::Builder;
using robust::operator+;
using robust::operator-;
using robust::operator*;

/// Of a member, and of the matrices that it perturbs.
inline constexpr Index most_rows = 10'000'000;

struct Traits {
  Index rows;
  Index columns;
  double omega;             ///< no member's spectral norm is larger
  double outer_radius;      ///< nor its Frobenius norm
  double inner_radius = 0;  ///< of a Frobenius ball around 0 that is in the set
  bool is_polyhedral = false;
  bool has_closed_form = true;  ///< or else `maximise` gives a member only to a tolerance
  bool has_longest = false;     ///< whether `longest` and `stretch` may be called

  [[nodiscard]] Index entries() const { return rows * columns; }
};

/// A largest value, or a little more, and where it is reached.
struct Worst {
  double value = 0;
  Vector delta;
};

class Region : public Traits {
 public:
  explicit Region(const Traits& traits) : Traits(traits) {}
  virtual ~Region() = default;

  [[nodiscard]] virtual Worst maximise(Values direction) const = 0;
  /// The conic form of that value: a function that is at least it, and can equal it.
  virtual Affine support(Builder& builder, const Affines& direction) const = 0;

  /// The member that makes e + Delta y longest,
  [[nodiscard]] virtual Vector stretch(Values /*e*/, Values /*y*/) const { return {}; }
  /// and the conic form of that length.
  virtual Affine longest(Builder& /*builder*/, const Affines& /*e*/, const Affines& /*y*/) const {
    return {};
  }

  std::uint64_t identity = 0;  ///< a fingerprint of what it was made from
};

/// `ingredients` are the name and the arguments of the public function that makes it.
template <class... Ingredients>
Set set_from(std::shared_ptr<Region> region, const Ingredients&... ingredients) {
  region->identity = fingerprint_of(ingredients...);
  return Set(std::move(region));
}

/// e + Delta y
Vector perturbed(Values e, Values delta, Values y);

// These throw an InputError that names the place.
void require_set(const std::string& place, const Set& set);
/// A vector becomes a column.
Matrix matrix_field(const std::string& place, const Array& array);
/// The first part's shape and sizes, and the properties that all parts have. With
/// `may_differ_in_rows`, only the columns must agree.
Traits shared_traits(const std::vector<Set>& parts, bool may_differ_in_rows = false);

}  // namespace quadbound::uncertainty
