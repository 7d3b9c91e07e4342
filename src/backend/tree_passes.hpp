#pragma once

// These passes over a tree are the same on every back end. A back end supplies a Runner:
//
//   stage(d), tree()          the views of the tree whose pointers are the device's
//   allocate<T>(count)        memory on the device, which is not initialised
//   memory_space()            what tells that memory from another device's
//   upload(to, from), download(to, from)
//   run(d, shape, task, deadline)
//                             calls task(team, node, scratch, sum) for the nodes of stage d, and
//                             returns the sums of each parent, or null if the deadline passed

#include <new>

#include "backend/kernels/convexity.hpp"
#include "backend/kernels/corner_slopes.hpp"
#include "backend/kernels/limited_node.hpp"
#include "backend/kernels/path_search.hpp"
#include "backend/kernels/tangent.hpp"
#include "backend/tree_worker.hpp"

namespace quadbound {

struct PassShape {
  Index length;       ///< The team's loops are about this long.
  Index operations;   ///< One node takes about so many.
  Index width = 0;    ///< A node adds to so many sums.
  Index scratch = 0;  ///< It needs so many doubles.
};

template <class Runner>
class TreePasses : public TreeWorker, public IterateReader {
 public:
  template <class... Arguments>
  explicit TreePasses(TreeView tree, Arguments&&... arguments)
      : tree_(tree), runner_(tree, std::forward<Arguments>(arguments)...) {}

  StoredPlan store(const Plan& plan) override {
    StoredPlan stored = new_plan();
    for (Index d = 0; d < std::ssize(plan); ++d)
      runner_.upload(stored.shares.get() + tree_[d].first_share, Values(plan[d]));
    stored.upper.assign(plan.begin(), plan.begin() + upper_stages());
    return stored;
  }

  Plan fetch(const StoredPlan& plan) override { return first_stages(plan, stages()); }

  StoredPlan draw_start(const StartRule& rule) override {
    StoredPlan plan = new_plan();
    for (Index d = 0; d < stages(); ++d) {
      run(d, {tree_[d].shares(), 8 * tree_[d].size},
          kernels::DrawShares{runner_.stage(d), rule.start, rule.seeds[d], rule.first_nodes[d],
                              plan.shares.get()});
    }
    copy_upper_stages(plan);
    return plan;
  }

  StoredPlan respond(const Plan& upper, double budget, const Deadline& deadline) override {
    StoredPlan plan = store(upper);
    if (stages() > 1) {
      write_responses(trace_paths(plan).back().get(), budget, deadline,
                      plan.shares.get() + tree_.back().first_share);
    }
    return plan;
  }

  LimitedResponse respond_within_limits(const LimitedQuery& query,
                                        const Deadline& deadline) override {
    const Index last = stages() - 1;
    const kernels::StageView& leaves = tree_.back();
    LimitedResponse response{last > 0 ? store(query.upper) : new_plan()};
    const Doubles paths = trace_paths(response.plan).back();
    const Doubles misses = allocate<double>(leaves.count);
    const kernels::RespondWithinLimits task{runner_.stage(last),
                                            paths.get(),
                                            query.anchor.shares.get(),
                                            response.plan.shares.get(),
                                            misses.get(),
                                            query.restarts,
                                            static_cast<std::uint64_t>(query.seed),
                                            query.first_leaf};
    const Index width = kernels::response_header + leaves.above;
    const auto work = static_cast<Index>(limited_descent_work(leaves)) * (query.restarts + 1);
    const Doubles sums = runner_.run(last, {1, work, width, task.scratch_size()}, task, deadline);
    if (!sums) return {};
    if (last == 0) copy_upper_stages(response.plan);
    response.sums = download(sums.get(), (last > 0 ? tree_[last - 1].count : 1) * width);
    for (std::size_t k = kernels::response_misses; k < response.sums.size(); k += width) {
      if (response.sums[k] > 0 && response.misses.empty())
        response.misses = download(misses.get(), leaves.count);
    }
    return response;
  }

  Vector search_paths(const PathQuery& query, const Deadline& deadline) override {
    const Index count = std::ssize(query.leaves);
    const Index size = count * (kernels::path_header + tree_.back().above + tree_.back().size);
    const auto leaves = uploaded(query.leaves);
    const Doubles forms = uploaded(query.forms);
    const Doubles ranges = uploaded(query.ranges);
    const Doubles results = allocate<double>(size);
    const kernels::SearchPaths task{runner_.tree(),  stages(),     count,
                                    leaves.get(),    forms.get(),  ranges.get(),
                                    query.tolerance, query.budget, results.get()};
    const PassShape shape{1, static_cast<Index>(path_search_work(tree_.back(), query.budget)), 0,
                          kernels::SearchPaths::scratch_size(tree_.data(), stages())};
    if (!runner_.run(stages() - 1, shape, task, deadline)) return {};
    return download(results.get(), size);
  }

  Vector sum_tangents(const StoredPlan& plan) override {
    if (stages() == 1) return {};
    const std::vector<Doubles> paths = trace_paths(plan);
    Doubles sums;
    for (Index d = stages() - 1; d > 0; --d) {
      const kernels::SumTangents task{runner_.stage(d), plan.shares.get(), paths[d].get(),
                                      sums.get()};
      sums =
          run(d, reading(d, kernels::tangent_header + tree_[d].above, task.scratch_size()), task);
    }
    return download(sums.get(), kernels::tangent_header + tree_[1].above);
  }

  ClosedForms sum_closed_forms(std::span<double> of_leaves) override {
    const Doubles each = of_leaves.empty() ? nullptr : allocate<double>(std::ssize(of_leaves));
    Doubles inherited;
    for (Index d = 0; d + 1 < stages(); ++d) {
      const Doubles records = allocate<double>(tree_[d].count * record_size(d));
      run(d, reading(d), kernels::BoundPaths{runner_.stage(d), inherited.get(), records.get()});
      inherited = records;
    }
    const Index last = stages() - 1;
    const Vector total =
        total_of(reading(last, kernels::closed_form_count, record_size(last)),
                 kernels::BoundPaths{runner_.stage(last), inherited.get(), nullptr, each.get()});
    if (each) runner_.download(of_leaves, each.get());
    return {total[0], total[1], total[2]};
  }

  bool has_convex_paths(double shift, const Deadline& deadline) override {
    const Index leaves = tree_.back().count;
    const Index length = tree_.back().above + tree_.back().size;
    // Most trees that are not convex show it in their first leaves.
    Index first = 0;
    for (const Index end : {Index{8}, Index{2048}, leaves}) {
      if (first >= leaves) break;
      const kernels::CountConcavePaths task{runner_.tree(), stages(), length, first, end, shift};
      const Vector count =
          total_of({length, length * length * length / 4, 1, task.scratch_size()}, task, deadline);
      if (count.empty() || count[0] > 0) return false;
      first = end;
    }
    return true;
  }

  std::vector<Vector> sum_corner_slopes() override {
    std::vector<Vector> slopes(stages() - 1);
    Doubles sums;
    for (Index d = stages() - 1; d > 0; --d) {
      const Index above = tree_[d].above;
      sums = run(d, {above, above * tree_[d].size, above},
                 kernels::SumCornerSlopes{runner_.stage(d), sums.get()});
      slopes[d - 1] = download(sums.get(), tree_[d - 1].count * above);
    }
    return slopes;
  }

  Rounding round(const kernels::IterateView& view, const RoundingRule& rule) override {
    Rounding rounding;
    kernels::RoundNodes task{.view = view, .plan_count = std::ssize(rule.first_stages)};
    for (Index p = 0; p < task.plan_count; ++p) {
      task.plans[p] = rounding.plans.emplace_back(new_plan()).shares.get();
      task.columns[p] = p > 0 ? rule.columns[p - 1] : 0;
      runner_.upload(task.plans[p], Values(rule.first_stages[p]));
    }
    for (task.stage = 1; task.stage < stages(); ++task.stage) {
      const kernels::StageView& stage = tree_[task.stage];
      const auto variances = allocate<kernels::Variance>(stage.count + 1);
      kernels::Variance* const largest = variances.get() + stage.count;
      task.variances = variances.get();
      run(task.stage, reading(task.stage), task);
      run(0, {stage.count, stage.count},
          kernels::FindLargestVariance{variances.get(), stage.count, largest});
      runner_.download(std::span(&rounding.variances.emplace_back(), 1), largest);
      if (!stage.is_last || !rule.wants_leaf_variances) continue;
      std::vector<kernels::Variance> each(stage.count);
      runner_.download(std::span(each), variances.get());
      for (const kernels::Variance& own : each) rounding.leaf_variances.push_back(own.weighted);
    }
    for (StoredPlan& plan : rounding.plans) copy_upper_stages(plan);
    return rounding;
  }

  StoredIterate save(const kernels::IterateView& view) override try {
    const Index order = view.layout.shape.order;
    const Index entries = kernels::triangle(order);
    StoredIterate saved{runner_.memory_space(), allocate<float>(2 * entries * tree_.back().count),
                        order};
    run(stages() - 1, {entries, 4 * entries}, kernels::SaveIterate{view, saved.matrices.get()});
    return saved;
  } catch (const std::bad_alloc&) {
    return {};
  }

 protected:
  using Doubles = std::shared_ptr<double>;

  [[nodiscard]] Index stages() const { return std::ssize(tree_); }
  [[nodiscard]] Index upper_stages() const { return std::max<Index>(stages() - 1, 1); }

  void copy_upper_stages(StoredPlan& plan) { plan.upper = first_stages(plan, upper_stages()); }

  /// Entry d has the path that each node of the stage before hands to its children.
  std::vector<Doubles> trace_paths(const StoredPlan& plan) {
    std::vector<Doubles> paths{allocate<double>(1)};
    const double whole_mass = 1;
    runner_.upload(paths[0].get(), Values(&whole_mass, 1));
    for (Index d = 0; d + 1 < stages(); ++d) {
      const Index length = tree_[d + 1].above + 1;
      paths.push_back(allocate<double>(tree_[d].count * length));
      run(d, {length, length},
          kernels::TracePaths{runner_.stage(d), plan.shares.get(), paths[d].get(),
                              paths[d + 1].get()});
    }
    return paths;
  }

  TreeView tree_;
  Runner runner_;

 private:
  /// It writes the leaves' best shares. `paths` has one for each parent of leaves.
  virtual void write_responses(const double* paths, double budget, const Deadline& deadline,
                               double* shares) = 0;

  template <class T>
  std::shared_ptr<T> allocate(Index count) {
    return runner_.template allocate<T>(count);
  }
  StoredPlan new_plan() { return {this, allocate<double>(shares_in(tree_)), {}}; }

  Vector download(const double* first, Index count) {
    Vector values(count);
    runner_.download(std::span(values), first);
    return values;
  }

  Plan first_stages(const StoredPlan& plan, Index count) {
    Plan copy;
    for (const kernels::StageView& stage : tree_.first(count))
      copy.push_back(download(plan.shares.get() + stage.first_share, stage.count * stage.shares()));
    return copy;
  }

  template <class T>
  std::shared_ptr<T> uploaded(std::span<const T> values) {
    std::shared_ptr<T> copy = allocate<T>(std::ssize(values));
    runner_.upload(copy.get(), values);
    return copy;
  }

  /// This is the shape of a task that reads a node's blocks once.
  [[nodiscard]] PassShape reading(Index d, Index width = 0, Index scratch = 0) const {
    const kernels::StageView& stage = tree_[d];
    return {stage.shares(), static_cast<Index>(pass_work({&stage, 1})) / stage.count, width,
            scratch};
  }
  [[nodiscard]] Index record_size(Index d) const {
    return kernels::BoundPaths::record_size(tree_[d].above + tree_[d].size);
  }

  template <class Task>
  Doubles run(Index d, const PassShape& shape, const Task& task) {
    return runner_.run(d, shape, task, no_deadline);
  }

  /// It returns the sums over all leaves, or nothing if the deadline passed.
  template <class Task>
  Vector total_of(const PassShape& shape, const Task& task,
                  const Deadline& deadline = no_deadline) {
    Doubles sums = runner_.run(stages() - 1, shape, task, deadline);
    if (!sums) return {};
    for (Index d = stages() - 2; d > 0; --d)
      sums =
          run(d, {shape.width, shape.width, shape.width}, kernels::PassUp{sums.get(), shape.width});
    return download(sums.get(), shape.width);
  }
};

}  // namespace quadbound
