#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include <quadbound/export.h>

namespace quadbound {

/// An immutable vector, matrix or stack of matrices, dense or sparse, with the last index
/// running fastest. Copies share their storage. Data that does not fit the shape is an InputError.
class QUADBOUND_API Array {
 public:
  using Shape = std::vector<std::int64_t>;

  /// An absent array, for optional fields.
  Array() = default;

  Array(Shape shape, std::vector<double> values);

  /// Refers to the caller's memory, which must outlive the array and its copies.
  static Array view(Shape shape, std::span<const double> values);

  /// `indices` holds one index per axis for each value, entry after entry. Repeats are summed.
  static Array sparse(Shape shape, std::span<const std::int64_t> indices,
                      std::span<const double> values);

  /// Refers to the caller's values, as `view` does. `offsets` are as in `offset`.
  static Array sparse_view(Shape shape, std::vector<std::int64_t> offsets,
                           std::span<const double> values);

  /// Refers to dense values in a GPU's memory, which only B, C and c of an stqp's stage may do.
  /// A solve runs on `stream`, a cudaStream_t, and is done with them on return. If that is null, it
  /// waits for the default stream and then runs on its own.
  static Array on_device(Shape shape, const double* values, void* stream = nullptr);

  /// Null unless it is on a device.
  [[nodiscard]] const double* device_values() const { return device_values_; }
  [[nodiscard]] void* stream() const { return stream_; }

  [[nodiscard]] bool empty() const { return shape_.empty(); }
  [[nodiscard]] bool is_sparse() const { return sparse_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }

  /// Every entry of a dense array; the stored entries of a sparse one. On a device, an InputError.
  [[nodiscard]] std::span<const double> values() const {
    if (device_values_ != nullptr) refuse_device();
    return values_;
  }

  /// Where `values()[k]` would stand in the dense array. Increases with k.
  [[nodiscard]] std::int64_t offset(std::size_t k) const {
    return sparse_ ? offsets_[k] : static_cast<std::int64_t>(k);
  }

  /// All of those, for a sparse array.
  [[nodiscard]] std::span<const std::int64_t> offsets() const { return offsets_; }

  [[nodiscard]] std::vector<double> to_dense() const;

 private:
  [[noreturn]] static void refuse_device();

  Shape shape_;
  bool sparse_ = false;
  std::span<const double> values_;
  std::span<const std::int64_t> offsets_;
  std::shared_ptr<const void> storage_;
  const double* device_values_ = nullptr;
  void* stream_ = nullptr;
};

}  // namespace quadbound
