#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>

#include <quadbound/quadbound.h>

#include "front/solver.hpp"

struct quadbound_problem {
  quadbound::front::Source source;
};

struct quadbound_solver {
  quadbound::front::Solver solver;
};

struct quadbound_cuts {
  std::vector<quadbound::kinds::Callbacks::Cut> list;
};

struct quadbound_options {
  quadbound::formats::JsonBuilder values;
  std::optional<quadbound::formats::Json> start;
  std::optional<quadbound::formats::Json> first_stage;
  std::optional<quadbound_communicator> communicator;
  quadbound_on_progress on_progress = nullptr;
  void* progress_data = nullptr;
  std::stop_source stop;
};

struct quadbound_result {
  quadbound_result(quadbound::formats::Json keys, std::function<std::string()> writer)
      : document(std::move(keys)), write(std::move(writer)) {}

  quadbound::formats::Json document;
  std::function<std::string()> write;  ///< This is the text of its file.

  // What has been handed out, by key.
  mutable std::mutex mutex;
  mutable std::map<std::string, std::string> texts;
  mutable std::map<std::string, quadbound::Array> arrays;
};

namespace quadbound::capi {

/// It returns the code of the exception in hand, which also becomes the thread's message.
int code_of_failure() noexcept;

template <class Call>
int guarded(const Call& call) noexcept {
  try {
    call();
    return QUADBOUND_OK;
  } catch (...) {
    return code_of_failure();
  }
}

/// It throws an InputError for a null pointer.
template <class Value>
Value* given(Value* pointer, const char* name) {
  if (pointer == nullptr) throw InputError(name, "is NULL");
  return pointer;
}

/// This is where a new handle goes. It is null until then.
template <class Handle>
Handle*& cleared(Handle** place, const char* name) {
  return *given(place, name) = nullptr;
}

}  // namespace quadbound::capi
