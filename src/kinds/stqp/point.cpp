#include "kinds/stqp/point.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "backend/kernels/plans.hpp"
#include "core/parallel.hpp"

namespace quadbound::stqp {

Point Point::zeros(const Model& model) {
  Point point;
  for (const StageView& stage : model.tree())
    point.stages.push_back(quadbound::zeros(stage.count * stage.size));
  return point;
}

Plan deferring_plan(const Model& model) {
  Plan plan;
  for (const StageView& stage : model.tree()) {
    std::vector<double>& shares = plan.emplace_back(zeros(stage.count * stage.shares()));
    for (Index k = 0; k < stage.count; ++k)
      shares[k * stage.shares() + (stage.is_last ? 0 : stage.size)] = 1;
  }
  return plan;
}

void normalise(std::span<double> shares) {
  kernels::normalise(kernels::SerialTeam{}, std::ssize(shares), shares.data());
}

Point to_point(const Model& model, Plan plan, int threads) {
  Point point;
  std::vector<double> masses{1.0};
  for (Index d = 0; d < std::ssize(plan); ++d) {
    const StageView& stage = model.stage(d);
    // The leaves are most of a tree, and their decisions can take the place of their shares.
    const double* const all_shares = plan[d].data();
    point.stages.push_back(stage.is_last ? std::move(plan[d]) : zeros(stage.count * stage.size));
    std::vector<double> passed_on(stage.is_last ? 0 : stage.count);
    for_each_chunk(threads, stage.count, chunk_for(4 * stage.size), [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) {
        const double* const shares = all_shares + k * stage.shares();
        // Dividing by the sum removes the drift of many pairwise steps.
        const double scale =
            masses[stage.parent[k]] / std::accumulate(shares, shares + stage.shares(), 0.0);
        for (Index i = 0; i < stage.size; ++i)
          point.stages[d][k * stage.size + i] = scale * shares[i];
        if (!stage.is_last) passed_on[k] = scale * shares[stage.size];
      }
    });
    masses = std::move(passed_on);
  }
  return point;
}

Plan to_plan(const Model& model, const Point& point) {
  Plan plan;
  std::vector<double> masses{1.0};
  for (Index d = 0; d < std::ssize(point.stages); ++d) {
    const StageView& stage = model.stage(d);
    plan.push_back(zeros(stage.count * stage.shares()));
    std::vector<double> passed_on(stage.count);
    for (Index k = 0; k < stage.count; ++k) {
      const double* const own = &point.stages[d][k * stage.size];
      const std::span<double> shares(&plan[d][k * stage.shares()], stage.shares());
      std::copy_n(own, stage.size, shares.begin());
      passed_on[k] = masses[stage.parent[k]] - std::accumulate(own, own + stage.size, 0.0);
      if (!stage.is_last) shares.back() = passed_on[k];
      normalise(shares);
    }
    masses = std::move(passed_on);
  }
  return plan;
}

void transfer(Archive& archive, const Model& model, Plan& plan) {
  if (archive.is_reading()) plan = deferring_plan(model);
  archive.same_size(plan[0]);
  for (Index d = 1; d < model.stages(); ++d) {
    const Spread& spread = model.spread(d);
    const Index width = model.stage(d).shares();
    const std::span<double> own = std::span(plan[d]).first(spread.own * width);
    if (archive.is_reading()) {
      archive.read_part(spread.total * width, spread.first * width, own);
    } else {
      Vector whole =
          model.ranks().gather(own, width, spread.total, [&](Index k) { return spread.first + k; });
      archive(whole);
    }
  }
}

Solution to_solution(const Model& model, Point point) {
  Solution solution{std::move(point.stages[0]), {}};
  for (Index d = 1; d < model.stages(); ++d) {
    const StageView& stage = model.stage(d);
    std::vector<double> decisions = std::move(point.stages[d]);
    if (!std::is_sorted(stage.source, stage.source + stage.count)) {
      const std::vector<double> sorted = decisions;
      for (Index k = 0; k < stage.count; ++k)
        std::copy_n(&sorted[k * stage.size], stage.size, &decisions[stage.source[k] * stage.size]);
    }
    const Index own = model.spread(d).own;
    decisions.resize(own * stage.size);
    solution.y.emplace_back(Array::Shape{own, stage.size}, std::move(decisions));
  }
  return solution;
}

Point to_point(const Model& model, const Solution& solution) {
  Point point = Point::zeros(model);
  point.stages[0] = solution.x;
  for (Index d = 1; d < model.stages(); ++d) {
    const StageView& stage = model.stage(d);
    for (Index k = 0; k < model.spread(d).own; ++k) {
      std::copy_n(&solution.y[d - 1].values()[stage.source[k] * stage.size], stage.size,
                  &point.stages[d][k * stage.size]);
    }
  }
  return point;
}

}  // namespace quadbound::stqp
