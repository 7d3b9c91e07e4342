#include "core/parallel.hpp"
#include "engine/convex/first_order/admm.hpp"
#include "engine/global/branching.hpp"
#include "engine/global/local_search.hpp"
#include "engine/global/root.hpp"
#include "engine/global/searches.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int most_unconverged = 10;
constexpr Index branching_iterations = 2000;   // Branching gains more than further iterations.
constexpr Index root_iterations = 100'000;     // Without branching, only convergence helps.
constexpr double secant_give_up_share = 0.05;  // A node that cannot reach the cutoff branches.
constexpr double admm_accuracy = 1e-4;  // ADMM's points are only this near to feasible or whole.
constexpr int most_sco_restarts = 20;   // Later restarts rarely find a better point.

struct SecantNode {
  Box box;
  convex::Iterate start;
  int failures = 0;  ///< So many relaxations on the way here did not converge.
};

class SecantBrancher final : public search::Brancher<SecantNode> {
 public:
  SecantBrancher(Context& context, Branching branching)
      : context_(context),
        branching_(branching),
        split_(context),
        forms_(split_.concave_forms()),
        solver_(relaxation_on(context.box), context) {}

  [[nodiscard]] Index batch_size() const override { return context_.backend.conic_batch_size(); }
  [[nodiscard]] double bytes(const SecantNode& node) const override {
    return sizeof(double) * static_cast<double>(3 * node.box.size() + node.start.y.size());
  }
  void shrink(SecantNode& node) const override { node.start = {}; }

  [[nodiscard]] std::string name() const override { return "secant"; }
  void transfer(Archive& archive, SecantNode& node) const override {
    archive.same_size(node.box);
    archive(node.failures);
  }

  search::Expansion<SecantNode> expand(std::vector<search::Region<SecantNode>> batch,
                                       const search::Pause& /*pause*/) override {
    std::vector<convex::Program> programs(batch.size());
    std::vector<convex::Iterate> starts(batch.size());
    parallel_for(context_.threads, std::ssize(batch), [&](Index k) {
      programs[k] = relaxation_on(batch[k].node.box);
      starts[k] = std::move(batch[k].node.start);
    });
    const bool branches =
        branching_ == Branching::allowed && widest_variable(context_, context_.box) >= 0;
    const double earlier_work = solver_.work();
    std::vector<convex::Result> answers =
        solver_.solve(programs, starts,
                      {context_.capped(branches ? branching_iterations : root_iterations),
                       std::clamp(context_.options.gap / 100, 1e-9, 1e-6),
                       context_.bracket.cutoff(), branches ? secant_give_up_share : 0});

    search::Expansion<SecantNode> expansion;
    expansion.work = (solver_.work() - earlier_work) / context_.backend.speed();
    look_for_points(answers);
    for (std::size_t k = 0; k < batch.size(); ++k)
      follow_up(std::move(batch[k]), std::move(answers[k]), expansion);
    return expansion;
  }

 private:
  [[nodiscard]] convex::Program relaxation_on(const Box& box) const {
    // A form that is only rounding noise may have variables with no bounds.
    return split_.on(
        box,
        [&](const Quadratic& form) {
          const Interval range = form.range(box);
          return Line::secant(range.is_finite() ? range : Interval{0, 0});
        },
        0);
  }

  /// The paper restarts SCO from a relaxation's point if that is nearly feasible and better.
  void look_for_points(const std::vector<convex::Result>& answers) {
    std::vector<Point> promising;
    std::vector<Point> others;
    for (const convex::Result& answer : answers) {
      if (answer.x.empty() || answer.bound.value >= context_.bracket.cutoff()) continue;
      const Evaluation found = context_.model.estimate(answer.x);
      const bool is_promising =
          found.violation < admm_accuracy && found.objective < context_.bracket.cutoff();
      (is_promising ? promising : others).push_back(answer.x);
    }

    others.resize(std::min<std::size_t>(others.size(), context_.model.rows.empty() ? 16 : 1));
    if (!promising.empty() && !forms_.empty() && restarts_++ < most_sco_restarts)
      run_sco(context_, split_, promising);
    polish_all(context_, promising.empty() ? others : promising, near_barrier);
  }

  void follow_up(search::Region<SecantNode> region, convex::Result answer,
                 search::Expansion<SecantNode>& expansion) {
    SecantNode& node = region.node;
    if (answer.bound.value == -infinity && answer.outcome == convex::Outcome::optimal) {
      answer.bound.value = answer.dual_value;
      context_.note_residual(1);
    }
    region.bound = std::max(region.bound, answer.bound.value);
    if (region.bound >= context_.bracket.cutoff() || context_.deadline.passed())
      return expansion.open.push_back(std::move(region));
    const bool has_converged = answer.outcome == convex::Outcome::optimal ||
                               answer.outcome == convex::Outcome::target_missed;
    node.failures += has_converged ? 0 : 1;
    const Point x = answer.x.empty() ? centre_of(node.box) : answer.x;
    const Index variable = branching_ == Branching::allowed ? choose(node.box, x) : -1;
    if (variable < 0 || node.failures > most_unconverged)
      return expansion.settle(-infinity, region.bound);
    const bool is_fractional = fractionality(context_.model, variable, x[variable]) > admm_accuracy;
    const Interval range = node.box[variable];
    const double at = is_fractional ? x[variable] : range.lower + range.width() / 2;
    for (const Interval part : split_range(context_, range, variable, at)) {
      SecantNode child{node.box, answer, node.failures};
      child.box[variable] = part;
      if (context_.shrink(child.box, context_.bracket.value(), variable)) {
        expansion.open.push_back({region.bound, std::move(child)});
      }
    }
  }

  /// The paper halves the longest edge. This halves the one that adds most to the secants' error.
  [[nodiscard]] Index choose(const Box& box, const Point& x) const {
    std::vector<double> scores(box.size());
    for (const Quadratic* form : forms_) {
      const Interval range = form->range(box);
      const double t = range.clamp((*form)(x));
      const double error = (range.upper - t) * (t - range.lower) / (range.width() + 1e-300);
      for (const auto& [j, coefficient] : form->linear)
        scores[j] += error * std::abs(coefficient) * box[j].width();
    }
    Index best = -1;
    for (Index j = 0; j < std::ssize(box); ++j) {
      const double fraction = fractionality(context_.model, j, x[j]);
      if (fraction > admm_accuracy) scores[j] = 1e9 * fraction;
      if (scores[j] > (best < 0 ? 1e-11 : scores[best]) && can_split(context_, box[j], j)) best = j;
    }
    return best;
  }

  Context& context_;
  Branching branching_;
  DcModel split_;
  std::vector<const Quadratic*> forms_;
  convex::AdmmSolver solver_;
  int restarts_ = 0;
};

}  // namespace

std::unique_ptr<search::Search> make_secant_search(Context& context, Branching branching) {
  if (has_endless_variable(context)) return nullptr;
  return std::make_unique<search::BestFirstSearch<SecantNode>>(
      std::make_unique<SecantBrancher>(context, branching), SecantNode{context.box},
      context.bracket, context.memory / 2);
}

}  // namespace quadbound::qcqp
