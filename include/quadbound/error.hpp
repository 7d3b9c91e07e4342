#pragma once

#include <stdexcept>
#include <string>

#include <quadbound/export.h>

namespace quadbound {

/// The base of the library's own exceptions. Limits and numerical trouble are statuses instead.
class QUADBOUND_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A bad problem, option or file. `what()` reads "place: cause".
class QUADBOUND_API InputError : public Error {
 public:
  InputError(const std::string& place, const std::string& cause) : Error(place + ": " + cause) {}
};

/// A requested device or resource is not there.
class QUADBOUND_API ResourceError : public Error {
 public:
  using Error::Error;
};

}  // namespace quadbound
