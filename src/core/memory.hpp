#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound {

inline constexpr double mebibyte = 1024.0 * 1024.0;

/// It returns this machine's bytes, or what the process's control group or `ulimit` allows.
double available_memory();

/// What the process holds now, or 0 if the system does not say.
double resident_memory();

/// The vector is empty, with this capacity. A large one gets huge pages, which are cheaper.
std::vector<double> reserved(Index capacity);
/// It does the same, filled with zeros.
std::vector<double> zeros(Index count);

/// Doubles that are aligned for any SIMD load and not initialised, so that the thread which
/// first writes a page also pays for it. Large buffers ask for huge pages.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index count);

  [[nodiscard]] double* data() const { return data_.get(); }
  [[nodiscard]] Index size() const { return size_; }

 private:
  struct Release {
    void operator()(double* data) const;
  };
  std::unique_ptr<double, Release> data_;
  Index size_ = 0;
};

}  // namespace quadbound
