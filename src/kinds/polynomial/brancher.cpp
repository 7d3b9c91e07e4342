#include "core/parallel.hpp"
#include "engine/convex/automatic.hpp"
#include "engine/global/sos/relaxation.hpp"
#include "engine/search/integer_branching.hpp"
#include "kinds/polynomial/methods.hpp"
#include "kinds/polynomial/patch.hpp"

namespace quadbound::polynomial {
namespace {

constexpr double most_off_centre = 0.4;  // Both children must shrink.
constexpr Index box_iterations = 4000;   // Branching gains more than further iterations.
constexpr double least_fraction = 1e-3;  // The moments are no more accurate.
constexpr double least_integer_score = 1e-9;
constexpr double box_give_up_share = 0.05;  // A node that cannot reach the cutoff branches.

struct Cut {
  Index variable;
  double place;
};

/// How much each variable keeps the moments from being those of their mean.
Vector scores_by_moments(const sos::System& system, const sos::Moments& moments,
                         const Vector& mean) {
  Vector scores(mean.size());
  const auto add = [&](const sos::Polynomial& function, double weight) {
    for (const auto& [monomial, coefficient] : function.terms()) {
      if (monomial.size() < 2) continue;
      double product = 1;
      for (const int j : monomial) product *= mean[j];
      // The floor sees to it that every variable of a large term is split in the end.
      const double error = std::abs(moments.of(monomial).value_or(infinity) - product);
      for (const int j : monomial) {
        const double variance = moments.of({j, j}).value_or(1) - mean[j] * mean[j];
        scores[j] += weight * std::abs(coefficient) * (std::min(error, 1.0) + 1e-3) *
                     (std::clamp(variance, 0.0, 1.0) + 0.1);
      }
    }
  };
  add(system.objective, 1 / (system.objective.largest_coefficient() + 1e-140));
  system.for_each_constraint([&](const sos::Polynomial& function) {
    if (function.range(system.ranges).lower < 0) add(function, 1 / (function.size() + 1e-140));
  });
  return scores;
}

/// It returns nothing if no variable is left that can be split.
std::optional<Cut> choose_cut(const Patch& patch, const Model& model, const sos::Moments& moments) {
  const Ranges& root = model.box;
  const Vector mean = moments.mean();
  Vector scores = scores_by_moments(patch.system, moments, mean);
  const double largest = largest_size(scores);
  std::optional<Cut> cut;
  double best = 0;
  for (Index j = 0; j < std::ssize(mean); ++j) {
    const sos::Interval bounds = patch.box[j];
    if (model.is_integer[j] && bounds.width() > 0) {
      // A fractional integer goes before any other variable, and a whole one can still be split.
      const double x = patch.chart.x_at(j, mean[j]);
      const double fraction = search::distance_to_whole(x);
      scores[j] +=
          least_integer_score + (fraction > least_fraction ? (1 + largest) * (1 + fraction) : 0);
      if (scores[j] <= best) continue;
      best = scores[j];
      const double at = fraction > least_fraction ? x : bounds.lower + bounds.width() / 2;
      cut = {j, search::split_integer(j, bounds, at)[0].range.upper};
      continue;
    }
    if (bounds.width() <= 1e-13 * std::max(bounds.reach(), 1e-20 * root[j].width())) continue;
    if (scores[j] <= best) continue;
    best = scores[j];
    cut = {j, patch.chart.x_at(j, std::clamp(mean[j] / 2, -most_off_centre, most_off_centre))};
  }
  return cut;
}

class BoxBrancher final : public search::Brancher<Ranges> {
 public:
  BoxBrancher(Context& context, RelaxationOrder order, double head_start)
      : context_(context), order_(std::move(order)), head_start_(head_start) {}

  [[nodiscard]] Index batch_size() const override {
    const Index wanted = convex::asks_for_first_order(context_.options)
                             ? context_.backend.conic_batch_size()
                         : order_.size.work < 2e7 ? 8
                                                  : 2;
    return std::clamp(
        static_cast<Index>(std::min(context_.memory / (2 * order_.size.bytes + 1), 1e6)), Index{1},
        wanted);
  }
  [[nodiscard]] double bytes(const Ranges& box) const override {
    return static_cast<double>(box.size() * sizeof(sos::Interval));
  }
  [[nodiscard]] double entry_work() const override { return head_start_; }

  [[nodiscard]] std::string name() const override {
    return "boxes " + std::to_string(order_.level.kappa);
  }
  void transfer(Archive& archive, Ranges& box) const override { archive.same_size(box); }

  search::Expansion<Ranges> expand(std::vector<search::Region<Ranges>> batch,
                                   const search::Pause& /*pause*/) override {
    std::vector<Job> jobs(batch.size());
    parallel_for(context_.threads, std::ssize(batch),
                 [&](Index k) { jobs[k] = prepare(batch[k]); });
    std::erase_if(jobs, [](const Job& job) { return !job.patch; });
    std::vector<convex::Program> programs;
    programs.reserve(jobs.size());
    for (Job& job : jobs) programs.push_back(std::move(job.relaxation.program));

    const proof::Bracket& bracket = context_.bracket;
    const convex::Limits limits{
        .iterations = context_.options.iteration_limit.value_or(box_iterations),
        .tolerance = std::clamp(context_.options.gap / 10, 1e-9, 1e-4),
        .target = bracket.cutoff(),
        .give_up_share = box_give_up_share,
        .absolute = bracket.allowed_gap(0) / 10};
    convex::AutomaticSolver solver(context_.options, context_);
    const std::vector<convex::Result> answers = solver.solve(programs, {}, limits);
    parallel_for(context_.threads, std::ssize(jobs), [&](Index k) { digest(answers[k], jobs[k]); });

    search::Expansion<Ranges> expansion{.work = solver.work() +
                                                5e4 * static_cast<double>(batch.size())};
    for (Job& job : jobs) {
      expansion.work += job.found.work;
      context_.offer(std::move(job.found));
      if (!job.cut) {
        expansion.settle(job.bound, job.bound);
        continue;
      }
      Ranges upper_part = job.patch->box;
      const auto [variable, place] = *job.cut;
      job.patch->box[variable].upper = place;
      upper_part[variable].lower = context_.model.is_integer[variable] ? place + 1 : place;
      expansion.add(job.bound, job.bound, std::move(job.patch->box));
      expansion.add(job.bound, job.bound, std::move(upper_part));
    }
    return expansion;
  }

 private:
  struct Job {
    /// There is none if the node holds no point that beats the incumbent.
    std::optional<Patch> patch;
    double bound = -infinity;
    sos::Relaxation relaxation;
    Candidate found;
    std::optional<Cut> cut;
  };

  [[nodiscard]] Job prepare(search::Region<Ranges>& region) const {
    Job job{Patch(context_.model, std::move(region.node))};
    if (!job.patch->shrink(context_)) return {};
    const sos::System& system = job.patch->system;
    job.bound = std::max(region.bound, system.objective.range(system.ranges).lower);
    const sos::Factors factors(system, order_.level, order_.cliques, context_.deadline);
    job.relaxation = relax(system, factors, order_.level, order_.cliques, context_.deadline);
    impose_ranges(job.relaxation, order_.level.depth);
    return job;
  }

  void digest(const convex::Result& answer, Job& job) const {
    job.bound = std::max(job.bound, answer.bound.value);
    if (job.bound >= context_.bracket.cutoff()) return;
    const Patch& patch = *job.patch;
    const sos::Moments moments{job.relaxation.columns, answer.x, patch.system.ranges};
    // An error that comes from the objective's swing over the box shrinks with the box. That never
    // ends at an optimum of zero.
    const double error = patch.system.objective.error();
    const double value = context_.bracket.value();
    const sos::Interval swing = patch.system.objective.range(patch.system.ranges);
    const bool can_shrink = error < 1e-11 * (swing.upper - swing.lower) && error < std::abs(value);
    const bool is_within_rounding = job.bound + 100 * error >= value && !can_shrink;
    if (!is_within_rounding) job.cut = choose_cut(patch, context_.model, moments);
    const std::vector<Point> starts = moments.likely_points();
    job.found = patch.assess(context_, starts[0]);
    job.found.keep_better(patch.polish(context_, starts, 1e-3));
  }

  Context& context_;
  RelaxationOrder order_;
  double head_start_;
};

}  // namespace

std::unique_ptr<search::Search> make_search(Context& context, RelaxationOrder order,
                                            double head_start) {
  return std::make_unique<search::BestFirstSearch<Ranges>>(
      std::make_unique<BoxBrancher>(context, std::move(order), head_start), context.model.box,
      context.bracket, context.memory / 4);
}

}  // namespace quadbound::polynomial
