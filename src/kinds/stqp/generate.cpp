#include "kinds/stqp/generate.hpp"

#include <cmath>
#include <functional>
#include <utility>

#include <fmt/format.h>

#include "core/memory.hpp"
#include "core/names.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stqp {
namespace {

/// It gives entry (i, j) of a path, for j <= i. Indices from n1 on are second-stage.
using EntrySource = std::function<double(Index i, Index j)>;

struct Drawing {
  Ranks::Part scenarios;
  int threads;
};

/// Stream 0 draws the first stage and stream s + 1 draws scenario s, row by row.
Problem assemble(const Recipe& recipe, Sense sense, const Drawing& drawing,
                 const EntrySource& first_stage,
                 const std::function<EntrySource(Random&)>& scenario) {
  const Index n1 = recipe.n1;
  const Index n2 = recipe.n2;
  const Index count = drawing.scenarios.count;
  std::vector<double> known(n1 * n1);
  for (Index i = 0; i < n1; ++i) {
    for (Index j = 0; j <= i; ++j) known[i * n1 + j] = known[j * n1 + i] = first_stage(i, j);
  }
  std::vector<double> couplings = zeros(count * n2 * n1);
  std::vector<double> curvatures = zeros(count * n2 * n2);
  for_each_chunk(drawing.threads, count, chunk_for(8 * n2 * (n1 + n2)),
                 [&](Index begin, Index end) {
                   for (Index s = begin; s < end; ++s) {
                     Random random(recipe.seed, drawing.scenarios.first + s + 1);
                     const EntrySource entry = scenario(random);
                     for (Index i = 0; i < n2; ++i) {
                       for (Index j = 0; j < n1; ++j)
                         couplings[(s * n2 + i) * n1 + j] = entry(n1 + i, j);
                       for (Index j = 0; j <= i; ++j) {
                         curvatures[(s * n2 + i) * n2 + j] = curvatures[(s * n2 + j) * n2 + i] =
                             entry(n1 + i, n1 + j);
                       }
                     }
                   }
                 });
  Problem problem{sense, Array({n1, n1}, std::move(known)), {}, {Stage{}}};
  problem.stages[0].B = Array({count, n2, n1}, std::move(couplings));
  problem.stages[0].C = Array({count, n2, n2}, std::move(curvatures));
  return problem;
}

Problem distance_problem(const Recipe& recipe, const Drawing& drawing) {
  constexpr double side = 0.2;
  struct Place {
    double east;
    double north;
  };
  const auto distances = [](std::vector<Place> places) {
    return [places = std::move(places)](Index i, Index j) {
      const double east = places[i].east - places[j].east;
      const double north = places[i].north - places[j].north;
      return std::sqrt(east * east + north * north);
    };
  };
  // The fixed points, and then the lower left corners of squares that lie inside the unit square.
  Random random(recipe.seed, 0);
  std::vector<Place> places;
  for (Index i = 0; i < recipe.n1 + recipe.n2; ++i) {
    const double range = i < recipe.n1 ? 1 : 1 - side;
    places.push_back({range * random.uniform(), range * random.uniform()});
  }
  return assemble(recipe, Sense::max, drawing, distances(places), [&](Random& draws) {
    std::vector<Place> moved = places;
    for (Index i = recipe.n1; i < std::ssize(moved); ++i) {
      moved[i].east += side * draws.uniform();
      moved[i].north += side * draws.uniform();
    }
    return distances(std::move(moved));
  });
}

Problem independent_problem(const Recipe& recipe, const Drawing& drawing) {
  const bool is_steep = recipe.family == "steep";
  const bool is_two_point = recipe.family == "two-point";
  const bool has_ties = is_two_point || recipe.family == "ties";
  Random random(recipe.seed, 0);
  const auto first_stage = [&](Index, Index) {
    return is_steep ? random.uniform() : static_cast<double>(random.below(2));
  };
  return assemble(
      recipe, is_steep ? Sense::min : Sense::max, drawing, first_stage, [&](Random& draws) {
        return [&](Index, Index j) {
          if (j >= recipe.n1)
            return 0.1 * (is_two_point ? static_cast<double>(draws.below(2)) : draws.uniform());
          if (is_steep) return 10 * draws.uniform();
          return static_cast<double>(has_ties ? 10 * draws.below(2) : draws.below(11));
        };
      });
}

struct PairStatistics {
  double first_mean;
  double covariance;
};

/// It returns over the periods in which both assets have a return.
PairStatistics statistics(const std::vector<double>& returns, Index assets, Index i, Index j) {
  std::vector<std::pair<double, double>> pairs;
  for (Index row = 0; row < std::ssize(returns); row += assets) {
    if (!std::isnan(returns[row + i] + returns[row + j]))
      pairs.emplace_back(returns[row + i], returns[row + j]);
  }
  if (pairs.size() < 2) {
    throw InputError("returns",
                     fmt::format("assets {} and {} have returns in {} common period(s), but a "
                                 "covariance needs 2",
                                 j, i, pairs.size()));
  }
  const auto periods = static_cast<double>(pairs.size());
  double first_mean = 0;
  double second_mean = 0;
  for (const auto& [first, second] : pairs) {
    first_mean += first / periods;
    second_mean += second / periods;
  }
  double sum = 0;
  for (const auto& [first, second] : pairs) sum += (first - first_mean) * (second - second_mean);
  return {first_mean, sum / (periods - 1)};
}

Problem portfolio_problem(const Recipe& recipe, const Drawing& drawing) {
  const Index assets = recipe.n1 + recipe.n2;
  const std::vector<double> returns = recipe.returns.to_dense();
  std::vector<double> matrix(assets * assets);
  std::vector<double> linear(assets);
  for (Index i = 0; i < assets; ++i) {
    linear[i] =
        recipe.mean_weight * statistics(returns, recipe.returns.shape()[1], i, i).first_mean;
    for (Index j = 0; j <= i; ++j) {
      matrix[i * assets + j] = statistics(returns, recipe.returns.shape()[1], i, j).covariance +
                               (linear[i] + linear[j]) / 2;
    }
  }
  const auto expected = [&](Index i, Index j) { return matrix[i * assets + j]; };
  return assemble(recipe, Sense::min, drawing, expected, [&](Random& draws) {
    return [&](Index i, Index j) { return expected(i, j) + recipe.sigma * draws.normal(); };
  });
}

void complete_portfolio(Recipe& recipe) {
  if (recipe.returns.empty())
    throw InputError("returns", "is missing; the portfolio family needs a table of returns");
  if (recipe.returns.shape().size() != 2) {
    throw InputError("returns", fmt::format("has shape {}, but must be a table (periods x assets)",
                                            describe_shape(recipe.returns.shape())));
  }
  const Index assets = recipe.returns.shape()[1];
  if (recipe.n1 == 0) recipe.n1 = recipe.n2 > 0 ? assets - recipe.n2 : assets / 2;
  if (recipe.n2 == 0) recipe.n2 = assets - recipe.n1;
  if (recipe.n1 < 1 || recipe.n2 < 1 || recipe.n1 > assets - recipe.n2) {
    throw InputError(
        "returns",
        fmt::format("has {} assets, too few for n1 + n2 with at least one of each", assets));
  }
  if (!(recipe.sigma >= 0 && recipe.sigma < infinity))
    throw InputError("sigma", "must be a finite number, at least 0");
  if (!std::isfinite(recipe.mean_weight))
    throw InputError("mean_weight", "must be a finite number");
}

void check_sizes(const Recipe& recipe, Index own_scenarios) {
  for (const auto& [name, size] :
       {std::pair("n1", recipe.n1), {"n2", recipe.n2}, {"scenarios", recipe.scenarios}}) {
    if (size < 1) throw InputError(name, "must be given, and at least 1");
  }
  const auto n1 = static_cast<double>(recipe.n1);
  const auto n2 = static_cast<double>(recipe.n2);
  const double bytes =
      sizeof(double) * (n1 * n1 + static_cast<double>(own_scenarios) * n2 * (n1 + n2));
  if (bytes > available_memory()) {
    throw ResourceError(
        fmt::format("scenarios: the problem needs {:.0f} MiB, but this machine has {:.0f}",
                    bytes / mebibyte, available_memory() / mebibyte));
  }
}

}  // namespace

Problem generate(const Recipe& recipe, int threads, const Ranks& ranks) {
  require_known("family", "family", recipe.family,
                {"distance", "uniform", "ties", "two-point", "steep", "portfolio"});
  Recipe complete = recipe;
  if (recipe.family == "portfolio") {
    complete_portfolio(complete);
  } else if (!recipe.returns.empty()) {
    throw InputError("returns", "belongs to the portfolio family only");
  }
  const Drawing drawing{ranks.part_of(recipe.scenarios), threads};
  check_sizes(complete, drawing.scenarios.count);
  if (recipe.family == "portfolio") return portfolio_problem(complete, drawing);
  return recipe.family == "distance" ? distance_problem(recipe, drawing)
                                     : independent_problem(recipe, drawing);
}

}  // namespace quadbound::stqp
