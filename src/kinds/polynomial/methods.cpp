#include "kinds/polynomial/methods.hpp"

#include "core/random.hpp"
#include "engine/global/sos/relaxation.hpp"
#include "engine/proof/objective_scale.hpp"
#include "kinds/polynomial/patch.hpp"

namespace quadbound::polynomial {
namespace {

constexpr double cheap_work = 1e8;                 // A first relaxation may take this long,
constexpr double cheap_work_for_a_variable = 1e6;  // and this much longer for each variable.
constexpr Index widest_joined_constraint = 60;     // A wider one would make its clique too large.
constexpr double narrow_saving = 30;  // Narrow cliques are weaker, so they must save this much.
constexpr std::size_t many_variables = 100;  // With more, one local solve is dear enough.
constexpr int local_starts = 16;             // The method `local` has nothing else to go by.

void search_locally(Context& context, int usual_starts) {
  const Patch whole(context.model, context.model.box);
  std::vector<Point> starts(context.options.starts.value_or(usual_starts), Point(whole.box.size()));
  for (std::size_t k = 1; k < starts.size(); ++k) {
    Random random(context.options.seed, k);
    for (double& t : starts[k]) t = random.between(-1, 1);
  }
  context.offer(whole.polish(context, starts, 0.1));
}

/// The incumbent may rest on the side of a node.
void refine_incumbent(Context& context) {
  if (context.incumbent.empty() || context.deadline.passed()) return;
  const Patch whole(context.model, context.model.box);
  context.offer(whole.polish(context, {whole.t_at(context.incumbent)}, 1e-6));
}

/// Squares of degree 2 kappa, and all products of that degree. Kappa 0 is McCormick's relaxation.
RelaxationOrder order_at(const sos::System& root, int kappa, sos::Cliques cliques,
                         const Deadline& deadline) {
  const sos::Level level{.depth = std::max(1, 2 * kappa),
                         .kappa = kappa,
                         .most_degree = std::max(1, 2 * kappa),
                         .has_mccormick_rows = kappa == 0};
  const sos::Size size =
      estimate_size(sos::Factors(root, level, cliques, deadline), level, cliques);
  return {level, std::move(cliques), size};
}

/// It chooses the relaxations of the searches.
class OrderChooser {
 public:
  explicit OrderChooser(const Context& context)
      : deadline_(context.deadline),
        root_(context.model.root),
        memory_(context.memory / 2),
        cheap_work_(cheap_work +
                    cheap_work_for_a_variable * static_cast<double>(root_.ranges.size())),
        natural_(std::max(1, (root_.degree() + 1) / 2)) {}

  /// It returns the highest that is cheap, up to the one that covers the problem's degree.
  [[nodiscard]] RelaxationOrder first() const {
    for (int kappa = natural_; kappa > 0; --kappa) {
      RelaxationOrder order = at(kappa);
      if (order.size.work <= cheap_work_ && order.size.bytes <= memory_) return order;
    }
    return order_at(root_, 0, {}, deadline_);
  }

  [[nodiscard]] std::vector<RelaxationOrder> above(int kappa) const {
    std::vector<RelaxationOrder> orders;
    while (++kappa <= natural_ + 2) {
      RelaxationOrder order = at(kappa);
      if (!(order.size.bytes <= memory_)) break;
      orders.push_back(std::move(order));
    }
    return orders;
  }

 private:
  /// Wide constraints join the cliques only where that is cheap.
  [[nodiscard]] RelaxationOrder at(int kappa) const {
    RelaxationOrder order = order_at(
        root_, kappa, chordal_cliques(root_, widest_joined_constraint, true, deadline_), deadline_);
    if (order.size.work <= cheap_work_) return order;
    RelaxationOrder narrow =
        order_at(root_, kappa, chordal_cliques(root_, 4, true, deadline_), deadline_);
    return narrow.size.work < order.size.work / narrow_saving ? narrow : order;
  }

  const Deadline& deadline_;
  const sos::System& root_;
  double memory_;
  double cheap_work_;
  int natural_;
};

/// One search for each level takes turns, and a dearer one starts later.
void raise_and_branch(Context& context) {
  context.is_searching = context.command == Command::solve && !context.options.node_limit;
  context.find_scale_if_needed();  // A checkpoint may have brought a point.
  search_locally(context, context.model.box.size() > many_variables ? 1 : 4);
  const OrderChooser chooser(context);
  RelaxationOrder first = chooser.first();
  const int kappa = first.level.kappa;
  std::vector<std::unique_ptr<search::Search>> searches;
  searches.push_back(make_search(context, std::move(first), 0));
  searches[0]->run_batch([] {});
  if (context.command == Command::bound || context.deadline.passed()) return;
  const proof::Bracket& bracket = context.bracket;
  const bool is_loose = !bracket.is_settled() || proof::ZeroTest::needs_closer_look(
                                                     bracket, bracket.value(), bracket.bound());
  if (is_loose && !context.options.node_limit && !context.options.iteration_limit)
    solve_if_convex_quadratic(context);
  if (bracket.is_closed()) return;

  for (RelaxationOrder& order : chooser.above(kappa)) {
    const double head_start = order.size.work;
    searches.push_back(make_search(context, std::move(order), head_start));
  }
  search::run(searches, context.bracket, context.options, context.deadline);
  refine_incumbent(context);
}

void use_one_level(Context& context) {
  const Model& model = context.model;
  const sos::Chart chart(model.box, sos::Chart::Origins::at_zero);
  std::vector<Point> starts = sos::bound_by_hierarchy(model.expand(chart), context);
  if (context.command == Command::bound) return;
  const Patch whole(model, model.box);
  for (Point& t : starts) {
    for (Index j = 0; j < std::ssize(t); ++j) t[j] = whole.chart.t_at(j, chart.x_at(j, t[j]));
  }
  context.offer(whole.polish(context, starts, 1e-3));
}

}  // namespace

std::vector<Method<Context>> methods() {
  return {{"auto", raise_and_branch},
          {"bsos", use_one_level},
          {"sparse-bsos", use_one_level},
          {"local", [](Context& context) { search_locally(context, local_starts); }}};
}

}  // namespace quadbound::polynomial
