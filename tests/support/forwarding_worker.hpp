#pragma once

#include "backend/tree_worker.hpp"

namespace quadbound::test {

/// Passes every call on, so that a test can override the one that it cares about.
class ForwardingWorker : public TreeWorker {
 public:
  explicit ForwardingWorker(std::unique_ptr<TreeWorker> inner) : inner_(std::move(inner)) {}

  StoredPlan store(const Plan& plan) override { return inner_->store(plan); }
  Plan fetch(const StoredPlan& plan) override { return inner_->fetch(plan); }
  StoredPlan draw_start(const StartRule& rule) override { return inner_->draw_start(rule); }
  StoredPlan respond(const Plan& upper, double budget, const Deadline& deadline) override {
    return inner_->respond(upper, budget, deadline);
  }
  LimitedResponse respond_within_limits(const LimitedQuery& query,
                                        const Deadline& deadline) override {
    return inner_->respond_within_limits(query, deadline);
  }
  Vector search_paths(const PathQuery& query, const Deadline& deadline) override {
    return inner_->search_paths(query, deadline);
  }
  Descended descend(std::span<StoredPlan> plans, DescentLimits limits,
                    const Deadline& deadline) override {
    return inner_->descend(plans, limits, deadline);
  }
  void descend_below_root(StoredPlan& plan, double tolerance, const Deadline& deadline,
                          const RootStep& step) override {
    inner_->descend_below_root(plan, tolerance, deadline, step);
  }
  Vector sum_tangents(const StoredPlan& plan) override { return inner_->sum_tangents(plan); }
  ClosedForms sum_closed_forms(std::span<double> of_leaves) override {
    return inner_->sum_closed_forms(of_leaves);
  }
  bool has_convex_paths(double shift, const Deadline& deadline) override {
    return inner_->has_convex_paths(shift, deadline);
  }
  std::vector<Vector> sum_corner_slopes() override { return inner_->sum_corner_slopes(); }
  bool sum_slopes(const SlopeQueries& queries, std::span<SlopeRange> sums,
                  const Deadline& deadline) override {
    return inner_->sum_slopes(queries, sums, deadline);
  }
  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override {
    return inner_->load(problems, deadline);
  }

 private:
  std::unique_ptr<TreeWorker> inner_;
};

}  // namespace quadbound::test
