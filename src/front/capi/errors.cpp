#include <array>
#include <cstdio>
#include <new>

#include "front/capi/handles.hpp"

namespace quadbound::capi {
namespace {

/// Its size is fixed, so that reporting a failure cannot fail.
thread_local std::array<char, 2048> last_message{};

int remember(const char* message, int code) noexcept {
  static_cast<void>(std::snprintf(last_message.data(), last_message.size(), "%s", message));
  return code;
}

}  // namespace

int code_of_failure() noexcept {
  try {
    throw;
  } catch (const InputError& error) {
    return remember(error.what(), QUADBOUND_BAD_INPUT);
  } catch (const ResourceError& error) {
    return remember(error.what(), QUADBOUND_NO_RESOURCE);
  } catch (const std::bad_alloc&) {
    return remember("out of memory", QUADBOUND_NO_RESOURCE);
  } catch (const std::exception& error) {
    return remember(error.what(), QUADBOUND_FAILED);
  } catch (...) {
    return remember("an unknown exception", QUADBOUND_FAILED);
  }
}

}  // namespace quadbound::capi

const char* quadbound_message() {
  return quadbound::capi::last_message.data();
}

const char* quadbound_version() {
  return QUADBOUND_VERSION;
}
