#pragma once

#include <quadbound/error.hpp>

namespace quadbound {

/// A GPU has failed. What it held is lost, and what was on the host is intact. A lack of memory is
/// a std::bad_alloc instead, after which the back end still works.
class DeviceFault : public Error {
 public:
  using Error::Error;
};

}  // namespace quadbound
