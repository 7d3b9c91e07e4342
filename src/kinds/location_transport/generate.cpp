#include "core/random.hpp"
#include "engine/worst_case/fields.hpp"
#include "kinds/location_transport/problem.hpp"

namespace quadbound::location_transport {

Problem generate(const Recipe& recipe) {
  const auto [m, n, r, given_norm, seed, limit] = recipe;
  const std::optional<double> budget = limit != infinity ? std::optional(limit) : std::nullopt;
  const double norm = budget ? infinity : given_norm;
  require_count("facilities", m, 2000);
  require_count("customers", n, 2000);
  require_count("factors", r, worst_case::most_factors);
  worst_case::Model set{.shocks = Matrix(0, r), .ball = worst_case::norm_field(norm)};
  narrow_set(set, {Array(), Vector(), budget});
  set.balance_set();
  Random random(seed);
  const auto draw = [&random](Index count, double least, double most) {
    Vector values(count);
    for (double& value : values) value = random.between(least, most);
    return values;
  };

  Problem problem{draw(m, 100, 1000), draw(m, 10, 100), {}, Array({m, n}, draw(m * n, 1, 1000))};
  problem.norm = norm;
  problem.budget = budget;
  for (int attempt = 0; attempt < 100; ++attempt) {
    problem.max_capacity = draw(m, 200, 700);
    problem.demand = draw(n, 10, 500);
    Vector shocks = draw(n * r, -1, 1);
    Vector total(r);
    for (Index k = 0; k < n * r; ++k) {
      shocks[k] *= problem.demand[k / r] / static_cast<double>(r);
      total[k % r] += shocks[k];
    }
    problem.shocks = Array({n, r}, std::move(shocks));
    if (set.is_split) std::ranges::copy(worst_case::opposite(total), std::back_inserter(total));
    if (sum_of_sizes(problem.max_capacity) >= sum_of_sizes(problem.demand) + set.support(total))
      return problem;
  }
  throw InputError("facilities", "are too few to meet the demand of so many customers");
}

}  // namespace quadbound::location_transport
