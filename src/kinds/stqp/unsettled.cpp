#include "kinds/stqp/unsettled.hpp"

#include <numeric>

#include "backend/kernels/path_search.hpp"
#include "kinds/stqp/point.hpp"
#include "linalg/dense.hpp"

namespace quadbound::stqp {
namespace {

using kernels::packed, kernels::tally_count;

/// A leaf's variance is its own if it is so many times both the first stage's and the gap allowed.
constexpr double own_variance_ratio = 10;
/// A scenario gets at most so many times its share of the first stage's slack, which keeps its own
/// problem well scaled.
constexpr double most_slack_shares = 4;
/// These are the budgets of a scenario's search. It cannot be stopped, so the last is below 1 s.
constexpr std::array budgets{2e7, 4e8};
/// Where there are many leaves, a sample tells first what all might gain.
constexpr double fewest_to_sample = 64;
constexpr Index sample_stride = 8;
constexpr double sample_optimism = 2;
/// A leaf's gap is seldom more than so many times its variance and the largest cost.
constexpr double most_gap_per_variance = 2;

class Settler {
 public:
  Settler(Context& context, const SolvedRelaxation& relaxation, const std::vector<Index>& leaves,
          Vector certificate)
      : context_(context),
        model_(context.model),
        ranks_(model_.ranks()),
        relaxation_(relaxation),
        shape_(relaxation.layout.shape()),
        root_(relaxation.layout.block(0)),
        leaves_(leaves),
        certificate_(std::move(certificate)),
        branches_(relaxation.rows),
        open_(leaves.size()),
        gains_(leaves.size()),
        points_(std::ssize(leaves), model_.path_length()) {
    std::erase_if(branches_, [](const Row& row) { return row.stage > 0; });
    lift_ = relaxation.layout.lift(branches_);
    std::iota(open_.begin(), open_.end(), 0);
  }

  /// `weight` is that of the listed leaves of all ranks.
  std::optional<Settlement> run(double weight) {
    const double bound = dnn_report(kernels::SerialTeam{}, shape_, certificate_.data(),
                                    model_.terms_in_sum(), model_.cost_size())
                             .bound;
    if (bound == -infinity) return std::nullopt;
    share_slack(std::min(most_slack_shares, (1 - 1e-9) / weight));
    const proof::Bracket& bracket = context_.bracket;
    const double tolerance = bracket.allowed_gap(bracket.value()) / (8 * weight);
    Settlement found;
    const auto search_open = [&](double budget) {
      const double left = ranks_.sum_of(search(tolerance, budget));
      found.gain = ranks_.sum_of(sum_of_sizes(gains_)) * (1 - 1e-9);
      found.bound = bound + found.gain;
      return left;
    };
    // Further searches pay only if they can prune the node.
    bool is_promising = true;
    if (ranks_.sum_of(static_cast<double>(leaves_.size())) >= fewest_to_sample) {
      const auto in_sample = [](Index k) { return k % sample_stride == 0; };
      std::vector<Index> others = open_;
      std::erase_if(others, in_sample);
      std::erase_if(open_, std::not_fn(in_sample));
      const double left = search_open(budgets[0]);
      is_promising =
          bound + sample_optimism * sample_stride * (found.gain + left) >= bracket.cutoff();
      open_.insert(open_.end(), others.begin(), others.end());
      std::ranges::sort(open_);
    }
    for (std::size_t k = 0; k < budgets.size() && is_promising; ++k) {
      const double left = search_open(budgets[k]);
      is_promising = found.bound < bracket.cutoff() && found.bound + left >= bracket.cutoff();
    }
    found.work = ranks_.sum_of(work_);
    if (found.bound < bracket.cutoff()) read_points(found);
    return found;
  }

 private:
  [[nodiscard]] double weight_of(Index k) const { return model_.leaves().weight[leaves_[k]]; }
  /// The k-th leaf has added this to the certificate. Row -1 is the total.
  [[nodiscard]] Values row_of(Index k) const {
    const Index width = tally_count + kernels::triangle(shape_.shared_order);
    return Values(certificate_).subspan((k + 1) * width, width);
  }

  /// The root's total, less its least value, is nowhere negative. That is the slack.
  void share_slack(double shares) {
    const kernels::SerialTeam team;
    slack_.assign(row_of(-1).begin() + tally_count, row_of(-1).end());
    const double least = least_in_simplex(team, root_, slack_.data()) +
                         loss_in_rows(team, root_, shape_.caps, slack_.data());
    for (Index e = 0; e < kernels::triangle(root_.simplex); ++e) slack_[e] -= least;
    for (double& entry : slack_) entry *= shares;
    slack_size_ = sum_of_sizes(slack_) + shares * std::abs(least);
  }

  /// It appends the leaf's cost on the root's shares. The mass has the image of any later decision.
  void append_form(Index k, Vector& forms) const {
    Vector lifted = slack_;
    add_multiple(lifted, -1 / weight_of(k), row_of(k).subspan(tally_count));
    const auto image = [&](Index i) {
      return Values(lift_.transposed).subspan(i * shape_.order, root_.end());
    };
    Vector product(root_.end());
    for (Index i = 0; i < root_.simplex; ++i) {
      for (Index a = 0; a < root_.end(); ++a) {
        product[a] = 0;
        for (Index b = 0; b < root_.end(); ++b) product[a] += lifted[packed(a, b)] * image(i)[b];
      }
      for (Index j = 0; j <= i; ++j) forms.push_back(quadbound::dot(product, image(j)));
    }
  }

  /// It searches the leaves that are open, and returns how much more they might gain.
  double search(double tolerance, double budget) {
    std::vector<Index> leaves;
    Vector forms;
    for (const Index k : open_) {
      leaves.push_back(leaves_[k]);
      append_form(k, forms);
    }
    Vector ranges(root_.simplex, -infinity);
    ranges.resize(2 * root_.simplex, infinity);
    for (const Row& row : branches_)
      ranges[(row.side > 0 ? 0 : root_.simplex) + row.coordinate] = row.threshold;
    const Vector results =
        open_.empty() ? Vector()
                      : context_.worker().search_paths({leaves, forms, ranges, tolerance, budget},
                                                       context_.own_deadline);
    if (results.empty()) return 0;

    double left = 0;
    const double* result = results.data();
    for (const Index k : std::exchange(open_, {})) {
      const double size = slack_size_ + model_.cost_size() +
                          sum_of_sizes(row_of(k).subspan(tally_count)) / weight_of(k);
      const double proven =
          result[kernels::path_bound] - 16 * epsilon * static_cast<double>(shape_.order) * size;
      gains_[k] = std::max(gains_[k], weight_of(k) * proven - row_of(k)[kernels::tally_loss]);
      work_ += result[kernels::path_work];
      std::copy_n(result + kernels::path_header, model_.path_length(), points_[k].begin());
      if (result[kernels::path_is_open] != 0) {
        open_.push_back(k);
        left += weight_of(k) * (result[kernels::path_value] - proven);
      }
      result += kernels::path_header + model_.path_length();
    }
    return left;
  }

  void read_points(Settlement& found) const {
    const StoredPlan& rounded = relaxation_.moments.plans.front();
    const Vector& mean = rounded.upper[0];
    const Index first = model_.root().size;
    const Index size = model_.leaves().size;
    Plan plan = context_.worker().fetch(rounded);
    Vector unsolved = relaxation_.moments.leaf_variances;
    // For each share, these are sums of squared distances from the mean, and of their cubes.
    Vector sums(2 * root_.simplex);
    for (Index k = 0; k < std::ssize(leaves_); ++k) {
      const Values point = points_[k];
      if (sum_of_sizes(point) == 0) continue;
      if (!std::ranges::binary_search(open_, k)) unsolved[leaves_[k]] = 0;
      const std::span<double> shares = std::span(plan[1]).subspan(leaves_[k] * size, size);
      std::ranges::copy(point.subspan(first), shares.begin());
      const double mass = sum_of_sizes(shares);
      normalise(shares);
      for (Index i = 0; i <= first; ++i) {
        const double distance = (i < first ? point[i] : mass) - mean[i];
        sums[i] += weight_of(k) * distance * distance;
        sums[root_.simplex + i] += weight_of(k) * distance * distance * distance;
      }
    }
    ranks_.sum(sums);
    found.plan = context_.worker().store(plan);
    found.variance_left = ranks_.most(largest_size(unsolved));
    const Index i = std::max_element(sums.begin(), sums.begin() + root_.simplex) - sums.begin();
    found.disagreement = sums[i];
    // The threshold lies halfway to the scenarios that stray.
    if (sums[i] > 0) found.split = {0, 0, i, mean[i] + sums[root_.simplex + i] / (2 * sums[i]), 0};
  }

  Context& context_;
  const Model& model_;
  const Ranks& ranks_;
  const SolvedRelaxation& relaxation_;
  kernels::DnnShape shape_;
  kernels::DnnBlock root_;
  const std::vector<Index>& leaves_;
  Vector certificate_;
  std::vector<Row> branches_;  // These are the first stage's.
  Lift lift_;
  Vector slack_;  // This is one leaf's share.
  double slack_size_ = 0;
  std::vector<Index> open_;
  Vector gains_;
  Matrix points_;
  double work_ = 0;
};

}  // namespace

std::vector<Index> unsettled_leaves(const Context& context, const Moments& moments,
                                    double shortfall) {
  const Model& model = context.model;
  const double gap = context.bracket.allowed_gap(context.bracket.value()) / model.cost_size();
  const double least = own_variance_ratio * std::max(gap, moments.root_variance);
  std::vector<Index> leaves;
  double total = 0;
  for (Index k = 0; k < model.spread_of_leaves().own; ++k) {
    if (moments.leaf_variances[k] <= least * model.leaves().weight[k]) continue;
    leaves.push_back(k);
    total += moments.leaf_variances[k];
  }
  if (shortfall > most_gap_per_variance * model.cost_size() * model.ranks().sum_of(total))
    leaves.clear();
  return leaves;
}

std::optional<Settlement> settle_scenarios(Context& context, const SolvedRelaxation& relaxation,
                                           const std::vector<Index>& leaves) {
  double weight = 0;
  for (const Index leaf : leaves) weight += context.model.leaves().weight[leaf];
  weight = context.model.ranks().sum_of(weight);
  std::optional<Vector> certificate =
      weight > 0 ? relaxation.batch.certify_apart(relaxation.member, leaves) : std::nullopt;
  if (!certificate) return std::nullopt;
  return Settler(context, relaxation, leaves, std::move(*certificate)).run(weight);
}

}  // namespace quadbound::stqp
