#pragma once

#include <stdexcept>
#include <string>

namespace quadbound {

/// The base of the library's own exceptions. Limits and numerical trouble are statuses instead.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A bad problem, option or file. `what()` reads "place: cause".
class InputError : public Error {
 public:
  InputError(const std::string& place, const std::string& cause) : Error(place + ": " + cause) {}
};

/// A requested device or resource is not there.
class ResourceError : public Error {
 public:
  using Error::Error;
};

}  // namespace quadbound
