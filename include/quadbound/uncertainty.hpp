#pragma once

/// Convex, compact sets of matrices, built from simple ones. A vector is a matrix with one column.
/// Each function checks its arguments, and throws an InputError that names the bad one.

#include <cstdint>
#include <memory>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>

namespace quadbound::uncertainty {

class Region;

/// Immutable. Copies share their storage.
class Set {
 public:
  /// No set, for data that is certain.
  Set() = default;
  explicit Set(std::shared_ptr<const Region> region) : region_(std::move(region)) {}

  [[nodiscard]] bool empty() const { return region_ == nullptr; }
  /// For the library's own use.
  const Region* operator->() const { return region_.get(); }
  const Region& operator*() const { return *region_; }

 private:
  std::shared_ptr<const Region> region_;
};

/// `l1` and `max` are over the entries.
enum class Norm { frobenius, l1, max, spectral, nuclear };

QUADBOUND_API Set ball(Norm norm, double radius, std::int64_t rows, std::int64_t columns = 1);
/// Each entry between its two limits.
QUADBOUND_API Set box(const Array& lower, const Array& upper);
/// The symmetric matrices that are between the two in the semidefinite order.
QUADBOUND_API Set interval(const Array& lower, const Array& upper);

/// The combinations of a stack of matrices, with a vector of `coefficients`.
QUADBOUND_API Set basis(const Array& matrices, const Set& coefficients);
/// `left` times a member times `right`. Either may be absent.
QUADBOUND_API Set image(const Array& left, const Set& set, const Array& right);
/// The members whose entries z, rows first, have Az <= b. There must be some.
QUADBOUND_API Set cut(const Set& set, const Array& A, const std::vector<double>& b);

QUADBOUND_API Set sum(const std::vector<Set>& parts);
/// It must not be empty.
QUADBOUND_API Set intersection(const std::vector<Set>& parts);
QUADBOUND_API Set hull(const std::vector<Set>& parts);
/// A member of each part, one below the other.
QUADBOUND_API Set product(const std::vector<Set>& parts);

struct Support {
  double value = 0;  ///< the largest sum of the products of a member's entries and the direction's
  Array member;      ///< that reaches it
};

QUADBOUND_API Support support(const Set& set, const Array& direction);

}  // namespace quadbound::uncertainty
