#pragma once

// What Clp and Cbc need to behave inside a library.

#include <ClpEventHandler.hpp>
#include <CoinMessageHandler.hpp>

#include "core/deadline.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::lp {

class StopAtDeadline final : public ClpEventHandler {
 public:
  explicit StopAtDeadline(const Deadline& deadline) : deadline_(&deadline) {}

  int event(Event which) override {
    return which == endOfIteration && deadline_->passed() ? 0 : -1;
  }
  [[nodiscard]] ClpEventHandler* clone() const override { return new StopAtDeadline(*this); }

 private:
  const Deadline* deadline_;
};

/// Their own handler prints some messages at every level, and aborts after the worst.
class Silence final : public CoinMessageHandler {
 public:
  Silence() { setLogLevel(0); }

  int print() override { return 0; }
  void checkSeverity() override {}
  [[nodiscard]] CoinMessageHandler* clone() const override { return new Silence(*this); }
};

inline constexpr double largest_datum = 1e18;  ///< They assert on numbers much beyond this.

bool fits_coin(const LinearProgram& program);

}  // namespace quadbound::lp
