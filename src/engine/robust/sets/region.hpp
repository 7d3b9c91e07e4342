#pragma once

// A region stands behind an uncertainty::Set. Members and directions are flat, by rows.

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

/// This limits a member, and the matrices that it perturbs.
inline constexpr Index most_rows = 10'000'000;

struct Traits {
  Index rows;
  Index columns;
  double omega;             ///< No member's spectral norm is larger.
  double outer_radius;      ///< No member's Frobenius norm is larger.
  double inner_radius = 0;  ///< A Frobenius ball of this radius around 0 is in the set.
  bool is_polyhedral = false;
  bool has_closed_form = true;  ///< Otherwise `maximise` gives a member only to a tolerance.
  bool has_longest = false;     ///< Only then may `longest` and `stretch` be called.

  [[nodiscard]] Index entries() const { return rows * columns; }
};

/// This is a largest value, or a little more, and where it is reached.
struct Worst {
  double value = 0;
  Vector delta;
};

class Region : public Traits {
 public:
  explicit Region(const Traits& traits) : Traits(traits) {}
  virtual ~Region() = default;

  [[nodiscard]] virtual Worst maximise(Values direction) const = 0;
  /// It returns the conic form of that value: a function that is at least it, and can equal it.
  virtual Affine support(Builder& builder, const Affines& direction) const = 0;

  /// It returns the member that makes e + Delta y longest.
  [[nodiscard]] virtual Vector stretch(Values /*e*/, Values /*y*/) const { return {}; }
  /// It returns the conic form of that length.
  virtual Affine longest(Builder& /*builder*/, const Affines& /*e*/, const Affines& /*y*/) const {
    return {};
  }

  /// It says that the members are square, and that the largest y' Delta y is omega |y|^2.
  [[nodiscard]] virtual bool is_round() const { return false; }

  std::uint64_t identity = 0;  ///< This is a fingerprint of what it was made from.
};

/// `ingredients` are the name and the arguments of the public function that makes it.
template <class... Ingredients>
Set set_from(std::shared_ptr<Region> region, const Ingredients&... ingredients) {
  region->identity = fingerprint_of(ingredients...);
  return Set(std::move(region));
}

/// It returns e + Delta y.
Vector perturbed(Values e, Values delta, Values y);

// These throw an InputError that names the place.
void require_set(const std::string& place, const Set& set);
/// A vector becomes a column.
Matrix matrix_field(const std::string& place, const Array& array);
/// It returns the first part's shape and sizes, and the properties that all parts have. With
/// `may_differ_in_rows`, only the columns must agree.
Traits shared_traits(const std::vector<Set>& parts, bool may_differ_in_rows = false);

}  // namespace quadbound::uncertainty
