#pragma once

// This file has the processes that share a solve. All run the same host code, and take the same
// branches because whatever a branch depends on has gone through an exchange.
//
// Every exchange begins with a roll call of fixed size. There a rank says that it has failed, or
// that its deadline has passed, and what it is about to exchange. So the others never wait for a
// rank that has left, and ranks that are out of step end with an error.

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include <quadbound/communicator.h>

#include "core/deadline.hpp"
#include "core/numbers.hpp"

namespace quadbound {

/// Copies stand for the same processes. For a process alone, nothing is exchanged.
class Ranks {
 public:
  Ranks() = default;
  /// Null stands for a process alone. The communicator must outlive it.
  explicit Ranks(const quadbound_communicator* communicator);

  [[nodiscard]] int rank() const { return is_shared() ? communicator_->rank : 0; }
  [[nodiscard]] int size() const { return is_shared() ? communicator_->size : 1; }
  [[nodiscard]] int rank_on_host() const { return is_shared() ? communicator_->rank_on_host : 0; }
  [[nodiscard]] int size_on_host() const { return is_shared() ? communicator_->size_on_host : 1; }
  /// It tells if MPI allows this process no second thread.
  [[nodiscard]] bool is_single_threaded() const { return is_single_threaded_; }
  /// It resolves `Options::threads`.
  [[nodiscard]] int threads_for(int requested) const;
  [[nodiscard]] bool is_shared() const { return communicator_ != nullptr; }
  [[nodiscard]] bool is_first() const { return rank() == 0; }
  /// This is this rank's part of the items, when they are split evenly and in order.
  struct Part {
    Index first;
    Index count;
  };
  [[nodiscard]] Part part_of(Index items) const {
    const Index extra = items % size();  // So many ranks have one more.
    return {rank() * (items / size()) + std::min<Index>(rank(), extra),
            items / size() + (rank() < extra ? 1 : 0)};
  }

  /// From now on `common` passes, on all ranks, at the first exchange after any rank's `own` has.
  void watch(const Deadline& own, Deadline& common);
  /// This cuts short the work between exchanges. Only `common` may decide whether one is made.
  [[nodiscard]] const Deadline& own_deadline(const Deadline& common) const {
    return own_ != nullptr ? *own_ : common;
  }

  /// It runs `work`, which may exchange. If that throws on any rank, all throw the same kind.
  void together(const std::function<void()>& work) const;

  /// `subject` is a fingerprint of whatever the ranks must agree on for the sum to have a meaning.
  void sum(std::span<double> values, std::uint64_t subject = 0) const;
  [[nodiscard]] double sum_of(double value, std::uint64_t subject = 0) const;
  [[nodiscard]] double least(double value) const;
  [[nodiscard]] double most(double value) const { return -least(-value); }
  [[nodiscard]] bool all(bool holds) const { return least(holds ? 1 : 0) == 1; }
  [[nodiscard]] bool agree_on(std::uint64_t fingerprint) const;
  /// The sum is modulo 2^64.
  [[nodiscard]] std::uint64_t sum_of_words(std::uint64_t word) const;
  [[nodiscard]] Vector each(double value) const;
  /// It returns the text of the first rank that has one.
  [[nodiscard]] std::optional<std::string> first_text(const std::optional<std::string>& text) const;

  /// The first rank gets `total` rows of `width` numbers, and the others get nothing. `place_of(k)`
  /// is where a rank's own row k goes, and must rise with k.
  [[nodiscard]] Vector gather(Values rows, Index width, Index total,
                              const std::function<Index(Index)>& place_of) const;

 private:
  void call_roll(std::uint64_t subject) const;
  void exchange(std::span<double> values, int operation, std::uint64_t subject) const;

  const quadbound_communicator* communicator_ = nullptr;
  const Deadline* own_ = nullptr;
  Deadline* common_ = nullptr;
  bool is_single_threaded_ = false;
};

}  // namespace quadbound
