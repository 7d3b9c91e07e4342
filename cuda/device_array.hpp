#pragma once

#include <memory>
#include <span>
#include <type_traits>

#include "cuda/context.hpp"

namespace quadbound::cuda {

/// An array in a GPU's memory. It is not initialised.
template <class T>
class DeviceArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  DeviceArray() = default;
  DeviceArray(Context& context, Index count)
      : memory_(static_cast<T*>(context.allocate(count * sizeof(T))), {&context, count}) {}
  DeviceArray(Context& context, std::span<const T> values)
      : DeviceArray(context, std::ssize(values)) {
    upload(values);
  }

  /// It grows to at least `count` entries if it has fewer, and then loses its contents.
  void make_room(Context& context, Index count) {
    if (size() >= count) return;
    *this = {};
    *this = {context, count};
  }

  /// Null if it is empty.
  [[nodiscard]] T* data() const { return memory_.get(); }
  [[nodiscard]] Index size() const { return memory_ ? memory_.get_deleter().count : 0; }

  void upload(std::span<const T> values, Index first = 0) const {
    context().upload(data() + first, values.data(), values.size_bytes());
  }
  void download(std::span<T> values, Index first = 0) const {
    context().download(values.data(), data() + first, values.size_bytes());
  }
  void set_to_zero() const {
    QUADBOUND_CUDA(cudaMemsetAsync, data(), 0, size() * sizeof(T), context().stream());
  }

 private:
  struct Release {
    Context* context;
    Index count;
    void operator()(T* memory) const { context->release(memory, count * sizeof(T)); }
  };

  [[nodiscard]] Context& context() const { return *memory_.get_deleter().context; }

  std::unique_ptr<T, Release> memory_{nullptr, {}};
};

}  // namespace quadbound::cuda
