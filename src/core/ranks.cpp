#include "core/ranks.hpp"

#include <array>
#include <exception>
#include <new>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "core/device_fault.hpp"
#include "core/fingerprint.hpp"
#include "core/parallel.hpp"

namespace quadbound {
namespace {

using Communicator = quadbound_communicator;

/// Each is reduced to its least value.
enum RollField { failed_rank, minus_stop, subject_code, minus_subject_code, roll_fields };
using Roll = std::array<double, roll_fields>;
constexpr double no_stop = 0;
constexpr double out_of_time = 1;
constexpr double stop_requested = 2;
constexpr double failure_code = -1;

/// What all ranks have been told. Only `together` catches it.
struct Failure {
  enum Kind : char { input = 'i', resource = 'r', memory = 'm', device = 'd', other = 'o' };
  Kind kind;
  std::string message;

  [[noreturn]] void raise() const {
    const std::size_t colon = message.find(": ");
    if (kind == input) throw InputError(message.substr(0, colon), message.substr(colon + 2));
    if (kind == resource) throw ResourceError(message);
    if (kind == memory) throw std::bad_alloc();
    if (kind == device) throw DeviceFault(message);
    throw Error(message);
  }
};

thread_local int depth = 0;  ///< How many calls of `together` this thread is in.
struct Nesting {
  Nesting() { ++depth; }
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting() { --depth; }
};

Failure current_failure() {
  try {
    throw;
  } catch (const InputError& error) {
    return {Failure::input, error.what()};
  } catch (const ResourceError& error) {
    return {Failure::resource, error.what()};
  } catch (const DeviceFault& error) {
    return {Failure::device, error.what()};
  } catch (const std::bad_alloc&) {
    return {Failure::memory, ""};
  } catch (const std::exception& error) {
    return {Failure::other, error.what()};
  } catch (...) {
    return {Failure::other, "an unknown exception"};
  }
}

void reduce(const Communicator& ranks, std::span<double> values, int operation) {
  constexpr std::size_t largest_message = std::size_t{1} << 27;
  for (; !values.empty(); values = values.subspan(std::min(values.size(), largest_message))) {
    const auto count = static_cast<int>(std::min(values.size(), largest_message));
    if (ranks.all_reduce(values.data(), count, operation, ranks.data) != 0)
      throw Failure{Failure::resource, "communicator: an all-reduce failed"};
  }
}

std::string broadcast(const Communicator& ranks, double speaker, std::string_view text) {
  if (ranks.rank != speaker) text = {};
  auto length = static_cast<double>(text.size());
  reduce(ranks, {&length, 1}, QUADBOUND_SUM);
  Vector letters(static_cast<std::size_t>(length));
  std::ranges::copy(text, letters.begin());
  reduce(ranks, letters, QUADBOUND_SUM);
  return {letters.begin(), letters.end()};
}

/// It returns the failure of the first rank that has one.
Failure hear_failure(const Communicator& ranks, const Roll& roll, const Failure& own) {
  const std::string text =
      broadcast(ranks, roll[failed_rank], static_cast<char>(own.kind) + own.message);
  Failure failure{static_cast<Failure::Kind>(text[0]), text.substr(1)};
  if (-roll[minus_subject_code] != failure_code)
    failure.message += fmt::format(" (on rank {})", roll[failed_rank]);
  return failure;
}

Failure announce(const Communicator& ranks, const Failure& own) {
  Roll roll{static_cast<double>(ranks.rank), -no_stop, failure_code, -failure_code};
  try {
    reduce(ranks, roll, QUADBOUND_MIN);
    return hear_failure(ranks, roll, own);
  } catch (const Failure&) {
    return own;  // The communicator itself is broken.
  }
}

}  // namespace

Ranks::Ranks(const Communicator* communicator) {
  if (communicator == nullptr) return;
  const Communicator& given = *communicator;
  if (given.rank < 0 || given.rank >= given.size || given.rank_on_host < 0 ||
      given.rank_on_host >= given.size_on_host || given.all_reduce == nullptr) {
    throw InputError("communicator", "needs ranks that are below its sizes, and an all-reduce");
  }
  if (given.size > 1) communicator_ = communicator;
  is_single_threaded_ = given.is_single_threaded != 0;
}

int Ranks::threads_for(int requested) const {
  return resolve_threads(requested <= 0 && is_single_threaded_ ? 1 : requested, size_on_host());
}

void Ranks::watch(const Deadline& own, Deadline& common) {
  if (!is_shared()) return;
  own_ = &own;
  common_ = &common;
}

void Ranks::call_roll(std::uint64_t subject) const {
  double stop = no_stop;
  if (own_ != nullptr && own_->passed())
    stop = own_->reason() == Status::interrupted ? stop_requested : out_of_time;
  const auto code = static_cast<double>(subject >> 12);
  Roll roll{infinity, -stop, code, -code};
  reduce(*communicator_, roll, QUADBOUND_MIN);
  if (roll[failed_rank] < infinity) throw hear_failure(*communicator_, roll, {Failure::other, ""});
  if (roll[subject_code] != -roll[minus_subject_code]) {
    throw Failure{Failure::other,
                  "the ranks are out of step; all must make the same calls, with the same build"};
  }
  if (common_ != nullptr && -roll[minus_stop] != no_stop)
    common_->impose(-roll[minus_stop] == stop_requested ? Status::interrupted : Status::time_limit);
}

void Ranks::exchange(std::span<double> values, int operation, std::uint64_t subject) const {
  if (!is_shared()) return;
  call_roll(fingerprint_of(values.size(), operation, subject));
  reduce(*communicator_, values, operation);
}

void Ranks::together(const std::function<void()>& work) const {
  if (!is_shared()) return work();
  // A failure that is heard here belongs to an enclosing call, which the failed rank is still in.
  try {
    call_roll(fingerprint_of("begin"));
  } catch (const Failure& failure) {
    if (depth > 0) throw;
    failure.raise();
  }
  const Nesting nesting;
  try {
    work();
    call_roll(fingerprint_of("end"));
  } catch (const Failure& failure) {
    failure.raise();
  } catch (...) {
    const Failure own = current_failure();
    const Failure first = announce(*communicator_, own);
    // It may be a callback's, whose type its caller expects.
    if (own.kind == Failure::other) throw;
    first.raise();
  }
}

void Ranks::sum(std::span<double> values, std::uint64_t subject) const {
  exchange(values, QUADBOUND_SUM, subject);
}

double Ranks::sum_of(double value, std::uint64_t subject) const {
  sum({&value, 1}, subject);
  return value;
}

double Ranks::least(double value) const {
  exchange({&value, 1}, QUADBOUND_MIN, 0);
  return value;
}

bool Ranks::agree_on(std::uint64_t fingerprint) const {
  const auto code = static_cast<double>(fingerprint >> 12);
  std::array range{code, -code};
  exchange(range, QUADBOUND_MIN, 0);
  return range[0] == -range[1];
}

std::uint64_t Ranks::sum_of_words(std::uint64_t word) const {
  std::array<double, 4> digits{};  // They are small enough for their sums to be exact.
  for (int k = 0; k < 4; ++k) digits[k] = static_cast<double>(word >> (16 * k) & 0xffff);
  sum(digits);
  word = 0;
  for (int k = 0; k < 4; ++k) word += static_cast<std::uint64_t>(digits[k]) << (16 * k);
  return word;
}

Vector Ranks::each(double value) const {
  Vector values(size());
  values[rank()] = value;
  sum(values);
  return values;
}

std::optional<std::string> Ranks::first_text(const std::optional<std::string>& text) const {
  if (!is_shared()) return text;
  const double speaker = least(text ? rank() : infinity);
  if (speaker == infinity) return std::nullopt;
  return broadcast(*communicator_, speaker, text.value_or(""));
}

Vector Ranks::gather(Values rows, Index width, Index total,
                     const std::function<Index(Index)>& place_of) const {
  const Index rows_in_block = divide_up(Index{1} << 16, width);
  Vector whole;
  whole.reserve(is_first() ? total * width : 0);
  Vector block;
  for (Index first = 0, k = 0; first < total; first += rows_in_block) {
    const Index end = std::min(total, first + rows_in_block);
    block.assign((end - first) * width, 0);
    for (; k * width < std::ssize(rows) && place_of(k) < end; ++k)
      std::copy_n(&rows[k * width], width, &block[(place_of(k) - first) * width]);
    sum(block);
    if (is_first()) whole.insert(whole.end(), block.begin(), block.end());
  }
  return whole;
}

}  // namespace quadbound
