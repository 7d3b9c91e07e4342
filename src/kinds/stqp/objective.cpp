#include "kinds/stqp/objective.hpp"

#include <algorithm>
#include <numeric>

#include "core/parallel.hpp"

namespace quadbound::stqp {
namespace {

/// It calls `visit(where in h, where in the stage, count, stage)` for each ancestor's decisions.
template <class Visit>
void for_each_ancestor(const Model& model, Index d, Index parent, const Visit& visit) {
  for (Index e = d - 1, k = parent; e >= 0; k = model.stage(e--).parent[k]) {
    const StageView& stage = model.stage(e);
    visit(stage.above, k * stage.size, stage.size, e);
  }
}

/// It calls `task(h, parent, first, end)` for each run of siblings among nodes `begin` to `end`.
template <class Task>
void for_each_family(const Model& model, const Point& point, Index d, Index begin, Index end,
                     const Task& task) {
  const StageView& stage = model.stage(d);
  std::vector<double> above(stage.above);
  while (begin < end) {
    const Index parent = stage.parent[begin];
    const Index last = d == 0 ? end : std::min(end, model.first_child(d - 1, parent + 1));
    for_each_ancestor(model, d, parent, [&](Index in_path, Index in_stage, Index count, Index e) {
      std::copy_n(&point.stages[e][in_stage], count, &above[in_path]);
    });
    task(above.data(), parent, begin, last);
    begin = last;
  }
}

Index chunk_of(const StageView& stage) {
  return std::max(chunk_for(stage.size * (stage.above + stage.size)),
                  std::min<Index>(stage.count / 16, 256));
}

/// What some siblings add to the gradient of the decisions above them.
struct Pull {
  Index parent;
  std::vector<double> on_above;
};

std::vector<Pull> own_gradients(const Model& model, const Point& point, Index d, Index begin,
                                Index end, Point& result) {
  const StageView& stage = model.stage(d);
  std::vector<Pull> pulls;
  for_each_family(
      model, point, d, begin, end, [&](const double* above, Index parent, Index first, Index last) {
        std::vector<double> pull(stage.above);
        for (Index k = first; k < last; ++k) {
          const double* const own = &point.stages[d][k * stage.size];
          const kernels::MatrixView coupling = stage.coupling(k);
          for (Index i = 0; i < stage.size; ++i) {
            const double half = coupling.row_times(i, above) + stage.curvature(k).row_times(i, own);
            result.stages[d][k * stage.size + i] =
                stage.factor[k] * (2 * half + stage.linear(k, i));
            const double scale = 2 * stage.factor[k] * own[i];
            if (scale == 0) continue;
            coupling.for_each_in_row(i, [&](Index j, double value) { pull[j] += scale * value; });
          }
        }
        pulls.push_back({parent, std::move(pull)});
      });
  return pulls;
}

}  // namespace

ObjectiveParts objective(const Model& model, const Point& point, int threads) {
  ObjectiveParts total;
  for (Index d = 0; d < model.stages(); ++d) {
    const StageView& stage = model.stage(d);
    const auto sum_nodes = [&](Index begin, Index end) {
      ObjectiveParts sum;
      for_each_family(model, point, d, begin, end,
                      [&](const double* above, Index, Index first, Index last) {
                        for (Index k = first; k < last; ++k) {
                          const double* const own = &point.stages[d][k * stage.size];
                          for (Index i = 0; i < stage.size; ++i) {
                            if (own[i] == 0) continue;
                            const double scale = stage.factor[k] * own[i];
                            sum.quadratic += scale * (2 * stage.coupling(k).row_times(i, above) +
                                                      stage.curvature(k).row_times(i, own));
                            sum.linear += scale * stage.linear(k, i);
                          }
                        }
                      });
      return sum;
    };
    for (const ObjectiveParts& part :
         map_chunks(threads, stage.count, chunk_of(stage), sum_nodes)) {
      total.quadratic += part.quadratic;
      total.linear += part.linear;
    }
  }
  return total;
}

Point gradient(const Model& model, const Point& point, int threads) {
  Point result = Point::zeros(model);
  for (Index d = 0; d < model.stages(); ++d) {
    const auto chunks = map_chunks(
        threads, model.stage(d).count, chunk_of(model.stage(d)),
        [&](Index begin, Index end) { return own_gradients(model, point, d, begin, end, result); });
    for (const std::vector<Pull>& pulls : chunks) {
      for (const Pull& pull : pulls) {
        for_each_ancestor(model, d, pull.parent,
                          [&](Index in_path, Index in_stage, Index count, Index e) {
                            for (Index j = 0; j < count; ++j)
                              result.stages[e][in_stage + j] += pull.on_above[in_path + j];
                          });
      }
    }
  }
  return result;
}

double dot(const Point& left, const Point& right, int threads) {
  double sum = 0;
  for (std::size_t d = 0; d < left.stages.size(); ++d) {
    const auto first = left.stages[d].begin();
    const auto part = [&](Index begin, Index end) {
      return std::inner_product(first + begin, first + end, right.stages[d].begin() + begin, 0.0);
    };
    for (const double term : map_chunks(threads, std::ssize(left.stages[d]), chunk_for(1), part))
      sum += term;
  }
  return sum;
}

Vertex extreme_vertex(const Model& model, const Point& costs, double sign, int threads,
                      const Point* support) {
  Vertex vertex{0, std::vector<std::vector<std::int32_t>>(model.stages())};
  std::vector<double> below;  // Each node has the best total of its children.
  for (Index d = model.stages() - 1; d >= 0; --d) {
    const StageView& stage = model.stage(d);
    std::vector<std::int32_t>& choices = vertex.choices[d];
    choices.assign(stage.count, Vertex::pass_on);
    std::vector<double> best =
        stage.is_last ? std::vector(stage.count, infinity) : std::move(below);
    for_each_chunk(threads, stage.count, chunk_for(4 * stage.size), [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) {
        for (Index i = stage.size - 1; i >= 0; --i) {
          const double cost = sign * costs.stages[d][k * stage.size + i];
          if (cost <= best[k] &&
              (support == nullptr || support->stages[d][k * stage.size + i] > 0)) {
            best[k] = cost;
            choices[k] = static_cast<std::int32_t>(i);
          }
        }
      }
    });
    below = std::vector<double>(d > 0 ? model.stage(d - 1).count : 1);
    for (Index k = 0; k < stage.count; ++k) below[stage.parent[k]] += best[k];
  }
  vertex.value = sign * below[0];
  return vertex;
}

Point Vertex::point(const Model& model) const {
  Point result = Point::zeros(model);
  std::vector<bool> receives{true};
  for (Index d = 0; d < model.stages(); ++d) {
    const StageView& stage = model.stage(d);
    std::vector<bool> passes(stage.count);
    for (Index k = 0; k < stage.count; ++k) {
      if (!receives[stage.parent[k]]) continue;
      passes[k] = choices[d][k] == pass_on;
      if (!passes[k]) result.stages[d][k * stage.size + choices[d][k]] = 1;
    }
    receives = std::move(passes);
  }
  return result;
}

}  // namespace quadbound::stqp
