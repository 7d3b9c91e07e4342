#pragma once

// Problems whose answer is planted in whole numbers, and then hidden by units, shifts, penalties
// and big Ms.

#include <cmath>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <quadbound/result.hpp>

#include "core/random.hpp"
#include "support/any_problem.hpp"

namespace quadbound::test {

struct Planted {
  AnyProblem problem;
  Status truth = Status::optimal;
  double optimum = 0;
  double unit = 1;   ///< The objective was multiplied by this.
  double noise = 0;  ///< The rounding of the data can move the optimum by this much.
  /// The same for the value of a point, which may be far out on a flat direction.
  std::function<double(const std::vector<double>&)> noise_at;
  std::string method = "auto";
  /// Whether a point is so far out that the rounding of the data undoes the planted contradiction.
  std::function<bool(const std::vector<double>&)> escapes;
};

Planted planted(std::string_view kind, int seed);

enum class Verdict { finished, unfinished, false_claim };

struct Judgement {
  Verdict verdict;
  std::string account;
};

/// Solves it at the default gaps.
Judgement judge(const Planted& planted, double time_limit);

/// The dice for one planted problem.
class Dice {
 public:
  explicit Dice(int seed) : random_(seed, 11), is_rescaled_(seed % 4 != 0) {}

  double whole(int least, int most) {
    return static_cast<double>(least + random_.below(most - least + 1));
  }
  Index index(Index count) { return random_.below(count); }
  bool chance(double share) { return random_.uniform() < share; }
  double power(int least, int most) { return std::pow(10.0, whole(least, most)); }
  /// An exponent of ten for a unit.
  int exponent() { return is_rescaled_ && chance(0.6) ? static_cast<int>(whole(-6, 6)) : 0; }
  [[nodiscard]] bool is_rescaled() const { return is_rescaled_; }

 private:
  Random random_;
  bool is_rescaled_;
};

/// With one rounding.
inline double times_ten_to(long double number, int exponent) {
  const long double power = std::pow(10.0L, std::abs(exponent));
  return static_cast<double>(exponent < 0 ? number / power : number * power);
}

// These kinds have a structure of their own.
Planted planted_tree(Dice& dice);
Planted planted_trades(Dice& dice);
Planted planted_blend(Dice& dice);
Planted planted_banks(Dice& dice);
Planted planted_depots(Dice& dice);
Planted planted_regression(Dice& dice);
Planted planted_portfolio(Dice& dice);

}  // namespace quadbound::test
