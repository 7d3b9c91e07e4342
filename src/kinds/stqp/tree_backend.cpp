#include "kinds/stqp/tree_backend.hpp"

#include <algorithm>
#include <utility>

#include "backend/kernels/frank_wolfe.hpp"
#include "backend/kernels/tangent.hpp"
#include "core/fingerprint.hpp"

namespace quadbound::stqp {
namespace {

/// A rank whose own deadline has cut a pass short still joins the exchange, which tells all.
class ShardedBatch final : public DnnBatch {
 public:
  ShardedBatch(std::unique_ptr<LocalDnnBatch> local, const DnnProblems& problems,
               const Model& model, const Deadline& deadline)
      : local_(std::move(local)),
        model_(model),
        deadline_(deadline),
        shape_(problems.shape),
        root_entries_(kernels::triangle(shape_.blocks[0].end())),
        is_retired_(problems.members.size()),
        roots_(is_retired_.size() * root_entries_) {}

  bool agree_on_roots(bool is_ready) {
    if (!add_up(roots_, is_ready && local_->read_proposals(roots_))) return false;
    for (Index m = 0; m < members(); ++m) {
      kernels::settle_root(kernels::SerialTeam{}, shape_.blocks[0], model_.root().weight[0],
                           &roots_[m * root_entries_]);
    }
    is_intact_ = local_->replace_roots(roots_);
    return true;
  }

  bool iterate(Index iterations) override {
    for (Index i = 0; i < iterations; ++i) {
      if (!agree_on_roots(is_intact_ && local_->iterate(1))) return false;
    }
    return true;
  }

  bool certify(std::span<DnnReport> reports) override {
    const Index width = kernels::tally_count + root_entries_;
    Vector totals(members() * width);
    if (!add_up(totals, is_intact_ && local_->certify_totals(totals))) return false;
    for (Index m = 0; m < members(); ++m) {
      if (is_retired_[m]) continue;
      // With two stages, each rank has measured the movement of the same block.
      if (shape_.stages == 2)
        totals[m * width + kernels::tally_shared_move] /= model_.ranks().size();
      reports[m] = kernels::dnn_report(kernels::SerialTeam{}, shape_, &totals[m * width],
                                       model_.terms_in_sum(), model_.cost_size());
    }
    return true;
  }

  std::optional<Vector> certify_apart(Index member, std::span<const Index> leaves) override {
    std::optional<Vector> rows = is_intact_ ? local_->certify_apart(member, leaves) : std::nullopt;
    if (!model_.ranks().all(rows.has_value())) return std::nullopt;
    model_.ranks().sum(std::span(*rows).first(kernels::tally_count + root_entries_));
    return rows;
  }

  void set_penalty(Index member, double penalty) override { local_->set_penalty(member, penalty); }

  void raise_precision() override {
    if (is_intact_) local_->raise_precision();
  }

  void retire(Index member) override {
    is_retired_[member] = true;
    local_->retire(member);
  }

  /// A back end that has started again after a fault no longer has the block that all agreed on.
  std::optional<Vector> root_block(Index member) override {
    const auto first = roots_.begin() + member * root_entries_;
    return Vector(first, first + root_entries_);
  }

  std::optional<Rounding> round(Index member, const RoundingRule& rule) override {
    std::optional<Rounding> rounding = is_intact_ ? local_->round(member, rule) : std::nullopt;
    return model_.ranks().all(rounding.has_value()) ? std::move(rounding) : std::nullopt;
  }

  StoredIterate save(Index member) override {
    return is_intact_ ? local_->save(member) : StoredIterate{};
  }

 private:
  [[nodiscard]] Index members() const { return std::ssize(is_retired_); }

  bool add_up(std::span<double> rows, bool is_ready) const {
    const Index width = std::ssize(rows) / members();
    for (Index m = 0; m < members(); ++m) {
      if (is_retired_[m] || !is_ready) std::ranges::fill(rows.subspan(m * width, width), 0);
    }
    model_.ranks().sum(rows, fingerprint_of(is_retired_));
    return !deadline_.passed();
  }

  std::unique_ptr<LocalDnnBatch> local_;
  const Model& model_;
  const Deadline& deadline_;
  kernels::DnnShape shape_;
  Index root_entries_;
  std::vector<bool> is_retired_;
  Vector roots_;
  bool is_intact_ = true;
};

}  // namespace

double TreeBackend::speed(Precision precision) const {
  return model_.ranks().least(local_.speed(precision));
}

double TreeBackend::dnn_bytes(const kernels::DnnShape& shape, TreeView tree, Index members) const {
  // If the limits differ, each leaf has a lift of its own, and both the host and the batch keep it.
  Index lifts = 0;
  for (Index d = 1; d < std::ssize(tree); ++d) {
    if (model_.limits(d).differs_by_node) lifts = 2 * members * tree[d].count;
  }
  const auto of_lifts =
      static_cast<double>(sizeof(double) * lifts * (2 * shape.rank + 4) * shape.order);
  return model_.ranks().most(local_.dnn_bytes(shape, tree, members) + of_lifts);
}

Index TreeBackend::dnn_batch_size(const kernels::DnnShape& shape) const {
  const auto own = static_cast<double>(local_.dnn_batch_size(shape, model_.tree()));
  return static_cast<Index>(model_.ranks().least(own));
}

std::unique_ptr<DnnBatch> TreeBackend::load(const DnnProblems& problems, const Deadline& deadline) {
  const Ranks& ranks = model_.ranks();
  if (!ranks.is_shared()) return worker().load(problems, deadline);
  std::unique_ptr<ShardedBatch> batch;
  ranks.together([&] {  // All halve the batch if one lacks the memory.
    std::unique_ptr<LocalDnnBatch> local = worker().load(problems, ranks.own_deadline(deadline));
    const bool is_loaded = local != nullptr;
    batch = std::make_unique<ShardedBatch>(std::move(local), problems, model_, deadline);
    if (!batch->agree_on_roots(is_loaded)) batch.reset();
  });
  return batch;
}

TreeWorker& TreeBackend::worker() {
  if (!worker_) worker_ = local_.load_tree(model_.tree());
  return *worker_;
}

Tangent TreeBackend::tangent_at(const StoredPlan& plan) {
  Vector children = worker().sum_tangents(plan);
  model_.ranks().sum(children);
  const double whole_mass = 1;
  const kernels::SumTangents root{model_.root(), plan.upper[0].data(), &whole_mass,
                                  children.data()};
  Vector scratch(root.scratch_size());
  std::array<double, kernels::tangent_header> sums{};
  root(kernels::SerialTeam{}, 0, scratch.data(), sums.data());
  // The gradient's product with the point itself is twice the quadratic part plus the linear.
  const double quadratic = sums[kernels::tangent_quadratic];
  return {quadratic + sums[kernels::tangent_linear], sums[kernels::tangent_least] - quadratic};
}

Descended TreeBackend::descend(std::span<StoredPlan> plans, DescentLimits limits,
                               const Deadline& deadline) {
  if (!model_.ranks().is_shared()) return worker().descend(plans, limits, deadline);
  Descended best;
  for (Index p = 0; p < std::ssize(plans); ++p) {
    const double value = descend_together(plans[p], limits, deadline);
    if (value < best.value) best = {p, value};
  }
  return best;
}

double TreeBackend::descend_together(StoredPlan& plan, DescentLimits limits,
                                     const Deadline& deadline) {
  const StageView& root = model_.root();
  const Ranks& ranks = model_.ranks();
  Vector children(kernels::summary_header + root.size);
  Vector scratch(kernels::descent_scratch(root.size));
  double value = infinity;
  Index sweeps_left = deadline.passed() ? 0 : limits.sweeps;

  // The steps alone decide when to end, because a back end may start again after a fault.
  const auto step = [&](Values own_children, std::span<double> shares) {
    if (sweeps_left == 0) return false;
    std::ranges::copy(own_children, children.begin());
    ranks.sum(children, fingerprint_of(Values(shares)));
    sweeps_left = deadline.passed() ? 0 : sweeps_left - 1;
    if (deadline.passed()) return false;
    const kernels::DescentItem<double> item{
        .size = root.size,
        .linear = root.linear_terms(0),
        .children = children.data(),
        .shares = shares.data(),
        .mass = 1,
        .factor = root.factor[0],
        .tolerance = kernels::step_tolerance(limits.tolerance, model_.stages()) * root.weight[0]};
    std::array<double, kernels::summary_header> summary{};
    const kernels::ScalarBlocks blocks{root.coupling(0), root.curvature(0)};
    kernels::NodeDescent(kernels::SerialTeam{}, blocks, item, scratch.data())
        .run(kernels::descent_steps(root), summary.data());
    value = kernels::value_of(summary.data());
    if (!(summary[kernels::summary_gap] > limits.tolerance)) sweeps_left = 0;
    return sweeps_left > 0;
  };
  if (sweeps_left > 0)
    worker().descend_below_root(plan, limits.tolerance, ranks.own_deadline(deadline), step);
  // This tells the others, if this rank's own deadline has cut a sweep short.
  step({}, plan.upper[0]);
  return value;
}

}  // namespace quadbound::stqp
