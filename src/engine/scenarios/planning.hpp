#pragma once

// These compare a tree's optimum with that of perfect foresight, and with the plan for its mean.

#include <functional>

#include <quadbound/options.hpp>

#include "backend/resources.hpp"
#include "core/ranks.hpp"

namespace quadbound::scenarios {

/// A kind solves the problems that Options::planning asks about. Each result must be concluded.
struct SideProblems {
  /// Each scenario is solved alone.
  std::function<Summary(const Resources&)> with_foresight;
  /// It returns the first stage that is best for the mean scenario, if it finds one.
  std::function<std::optional<Vector>(const Resources&)> mean_value_plan;
  std::function<Summary(const Resources&, const Vector& first_stage)> with_first_stage;
};

class Comparisons {
 public:
  /// It solves them before the problem itself, each in a share of the time that is left.
  Comparisons(const Options& options, const Resources& resources, const Ranks& ranks,
              const SideProblems& problems);

  /// It adds the brackets to the problem's own concluded result.
  void report(Summary& result) const;

 private:
  const Planning& asked_;
  std::optional<Summary> foresight_;
  std::optional<Vector> mean_value_plan_;
  std::optional<Summary> of_mean_value_plan_;
};

}  // namespace quadbound::scenarios
