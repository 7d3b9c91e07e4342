#include "engine/global/heuristics/portfolio.hpp"

#include "engine/global/heuristics/diving.hpp"
#include "engine/global/heuristics/neighbourhoods.hpp"
#include "engine/global/local_search.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double walk_work_for_a_term = 300;
constexpr double most_first_walk = 2e7;
constexpr double turn_share = 0.15;   // A turn may take this share of all turns so far,
constexpr double longest_turn = 4e8;  // up to this.
constexpr double reward_of_a_success = 3;
constexpr double fading = 0.8;             // A success counts less with each turn after it.
constexpr double share_step = 0.15;        // A neighbourhood grows or shrinks by this much.
constexpr double favour_of_annealing = 4;  // It holds where annealing has lowered a quadratic.
constexpr double nodes_of_a_dive = 20;
constexpr double usual_share = 0.12;  // Heuristics get this share of a search's work,
constexpr double needy_share = 0.5;
constexpr double root_share = 0.3;
constexpr double needy_share_beside_sdp = 0.7;  // A semidefinite search finds few points itself.
constexpr double unshared_work = 2e8;           // So short a root or other search is left alone.
constexpr double largest_split = 4e4;          // SCO's programs have about so many entries at most.
constexpr double start_work_for_a_term = 2e4;  // A first batch of starts is expected to take this.
constexpr std::uint64_t portfolio_stream = 1U << 20U;

}  // namespace

Portfolio::Portfolio(const Context& context)
    : context_(context),
      tally_(context),
      random_(context.options.seed, portfolio_stream),
      size_(static_cast<double>(context.model.objective.size() + context.model.variables())) {
  for (const Row& row : context.model.rows) size_ += static_cast<double>(row.function.size());
  const auto count_entries = [&](const std::vector<Block>& blocks) {
    for (const Block& block : blocks) split_size_ += std::pow(block.variables.size(), 2);
  };
  count_entries(context.convexity.objective);
  std::ranges::for_each(context.convexity.rows, count_entries);
}

double Portfolio::arrears(Phase phase, bool is_needy, double all_work) const {
  if (phase == Phase::other_search)
    return (is_needy ? needy_share_beside_sdp : usual_share) * (all_work - unshared_work) -
           walking_work_;
  if (phase == Phase::root)
    return (is_needy ? needy_share : root_share) * (all_work - unshared_work) - work_;
  return (is_needy ? needy_share : usual_share) * all_work - work_;
}

bool Portfolio::suits_starts(Kind kind) const {
  const Model& model = context_.model;
  const bool is_mostly_continuous =
      2 * std::ranges::count(model.is_integer, true) <= model.variables();
  if (kind == Kind::random_start) return is_mostly_continuous;
  if (context_.convexity.is_convex || model.rows.empty() || !model.cones.empty()) return false;
  if (kind == Kind::sco)
    return context_.steps.sco && is_mostly_continuous && size_ + split_size_ <= largest_split;
  return context_.steps.frank_wolfe && FrankWolfe::suits(model);
}

bool Portfolio::suits(Kind kind, const Groundwork& groundwork, const Tally& tally) const {
  const Formulation& formulation = groundwork.formulation;
  const bool has_integers = !groundwork.integers.empty();
  const bool has_point = !tally.incumbent().empty();
  const auto is_split = [&](const ProductLink& product) {
    return formulation.needs_splitting(product);
  };
  const bool is_nonconvex = std::ranges::any_of(formulation.products, is_split);
  const Steps& steps = context_.steps;
  switch (kind) {
    case Kind::jump:
      return steps.walks && context_.model.has_integers() && !has_point;
    case Kind::annealing:
      return steps.walks && has_integers && has_point;
    case Kind::rounding:
    case Kind::dive:
      return steps.diving && has_integers;
    case Kind::local_solve:
      return is_nonconvex || (!formulation.is_linear() && !has_integers);
    case Kind::random_start:
      return is_nonconvex && 2 * std::ssize(groundwork.integers) < context_.model.variables();
    case Kind::frank_wolfe:
    case Kind::sco:
      return suits_starts(kind);
    case Kind::local_dive:
      return steps.diving && is_nonconvex && has_integers && context_.model.cones.empty();
    case Kind::rens:
      return steps.neighbourhoods && has_integers;
    case Kind::rins:
    case Kind::mutation:
      return steps.neighbourhoods && has_integers && has_point;
    case Kind::undercover:
      return steps.neighbourhoods && is_nonconvex && !context_.model.rows.empty();
  }
  return false;
}

bool Portfolio::enter(const Groundwork& groundwork, const TreeNode& node) {
  if (!solver_) solver_.emplace(context_, groundwork, tally_);
  return solver_->enter(node);
}

void Portfolio::walk(Kind kind, const Groundwork* groundwork, const TreeNode& node, double budget) {
  if (!walker_) walker_.emplace(context_.model, context_.box, context_.deadline);
  Walker& walker = *walker_;
  Point found;
  if (kind == Kind::annealing) {
    walker.start_at(tally_.incumbent());
    if (walker.violated().empty()) found = anneal(walker, random_, budget, context_.deadline);
    if (!found.empty() &&
        !(context_.model.objective(found) < context_.model.objective(tally_.incumbent())))
      found.clear();
  } else {
    const bool has_guide = groundwork != nullptr && random_.below(3) > 0 &&
                           enter(*groundwork, node) && solver_->solve() == Verdict::solved;
    walker.start_at(has_guide ? groundwork->formulation.point_of(solver_->x())
                              : Point(context_.model.variables()));
    if (jump_to_feasibility(walker, std::ssize(context_.model.rows), random_, budget,
                            context_.deadline) ||
        groundwork != nullptr)
      found = walker.x();
  }
  tally_.work += std::exchange(walker.work, 0);
  if (found.empty()) return;
  tally_.offer(context_.assess(found));
  tally_.work += context_.propagation.work();
  // The relaxation finds the best continuous values for these integers.
  const bool has_continuous =
      std::ranges::any_of(walker.movable(), [&](Index j) { return !context_.model.is_integer[j]; });
  if (groundwork != nullptr && (has_continuous || tally_.incumbent().empty()) &&
      enter(*groundwork, {.start = node.start}))
    round_and_propagate(*solver_, groundwork->formulation.columns_of(found), random_, budget);
}

/// It starts somewhere in the box, or between there and the best point.
Point Portfolio::random_start() {
  const Box box = made_finite(context_.box, 10);
  const Point& best = tally_.incumbent();
  const double share = best.empty() ? 1 : std::min(1.0, std::pow(10, random_.between(-1, 0.3)));
  Point start(box.size());
  for (std::size_t j = 0; j < box.size(); ++j) {
    const bool stays = !best.empty() && (context_.model.is_integer[j] || random_.uniform() > share);
    start[j] = stays ? best[j] : random_.between(box[j].lower, box[j].upper);
  }
  return start;
}

void Portfolio::run_starts(Kind kind, const Groundwork* groundwork, const TreeNode& node,
                           double budget) {
  Record& record = records_[static_cast<std::size_t>(kind)];
  const auto widest = static_cast<double>(context_.backend.conic_batch_size());
  const double affordable =
      record.starts > 0 ? budget * static_cast<double>(record.starts) / record.work : 0;
  std::vector<Point> points(static_cast<std::size_t>(std::max(std::min(affordable, widest), 2.0)));
  record.starts += std::ssize(points);
  for (Point& point : points) point = random_start();
  if (kind == Kind::frank_wolfe) {
    if (!frank_wolfe_) frank_wolfe_.emplace(context_);
    points = frank_wolfe_->descend(std::move(points), random_, budget, tally_.work);
  } else {
    if (!split_) split_.emplace(context_);
    points = follow_sco(context_, *split_, std::move(points), {.budget = budget}, tally_.work);
  }
  const double end = 2 * tally_.work;
  for (const Point& point : points) {
    if (tally_.work > end || context_.deadline.passed()) break;
    Polished polished = polish(context_, context_.model.box, point, near_barrier);
    tally_.work += polished.work;
    const bool is_feasible = !polished.candidate.x.empty();
    tally_.offer(std::move(polished.candidate));
    // Rounding in the tree's domain can take a wrong step back.
    if (!is_feasible && groundwork != nullptr && !groundwork->integers.empty() &&
        enter(*groundwork, {.start = node.start})) {
      round_and_propagate(*solver_, groundwork->formulation.columns_of(point), random_, budget);
      solver_->work();
    }
  }
}

Vector Portfolio::rounding_target(bool is_solved) {
  const Formulation& formulation = solver_->formulation;
  const bool is_first = tally_.incumbent().empty();
  // What costs most is often what makes a model feasible, such as the largest size or an open site.
  const bool is_lavish =
      is_first && records_[static_cast<std::size_t>(Kind::rounding)].turns % 4 == 1;
  if (is_solved && !is_lavish) return {solver_->x().begin(), solver_->x().end()};
  const Box box = made_finite(solver_->box(), 100);
  double dearest = 1e-300;
  for (const Index j : solver_->groundwork.integers)
    dearest = std::max(dearest, std::abs(formulation.columns[j].cost));
  Vector target(box.size());
  for (Index j = 0; j < formulation.size(); ++j) {
    const double cost = formulation.columns[j].cost / dearest;
    const double share = !is_lavish || cost == 0
                             ? random_.uniform()
                             : (formulation.is_binary(j) ? 0.5 + cost / 2 : (cost > 0 ? 1 : 0));
    target[j] = box[j].lower + share * box[j].width();
  }
  return target;
}

/// Doing nothing is feasible in many models.
void Portfolio::try_corners(Tally& tally) const {
  for (const double side : {0.0, -infinity, infinity}) {
    Point x;
    for (const Interval range : context_.box)
      x.push_back(std::isfinite(range.clamp(side)) ? range.clamp(side) : range.clamp(0));
    if (tally.incumbent().empty()) tally.offer(context_.assess(std::move(x)));
  }
}

void Portfolio::use_relaxation(Kind kind, double budget) {
  NodeSolver& solver = *solver_;
  Record& record = records_[static_cast<std::size_t>(kind)];
  if (kind == Kind::local_solve) {
    solver.polish_point();
  } else if (kind == Kind::rounding) {
    round_and_propagate(solver, rounding_target(true), random_, budget);
  } else if (kind == Kind::dive) {
    constexpr std::array rules{DiveRule::largest, DiveRule::locks, DiveRule::guided,
                               DiveRule::vector_length, DiveRule::nearest};
    const DiveRule rule = rules[record.turns % std::ssize(rules)];
    dive(solver, rule == DiveRule::guided && tally_.incumbent().empty() ? DiveRule::nearest : rule,
         random_, budget);
  } else {
    constexpr std::array kinds{Neighbourhood::rens, Neighbourhood::rins, Neighbourhood::mutation,
                               Neighbourhood::undercover};
    const double before = tally_.value();
    const NeighbourhoodEnd end =
        search_neighbourhood(solver, kinds[static_cast<int>(kind) - static_cast<int>(Kind::rens)],
                             record.fixed_share, record.turns, random_, budget);
    const double free_share = 1 - record.fixed_share;
    if (end == NeighbourhoodEnd::skipped || tally_.value() < before) return;
    record.fixed_share =
        1 - std::clamp(end == NeighbourhoodEnd::exhausted ? free_share * (1 + 2 * share_step)
                                                          : free_share * (1 - 2 * share_step),
                       0.02, 0.8);
  }
}

void Portfolio::run(Kind kind, const Groundwork* groundwork, const TreeNode& node, double budget,
                    Tally& tally) {
  if (context_.deadline.passed() || (groundwork != nullptr && !suits(kind, *groundwork, tally)))
    return;
  tally_ = heuristic_tally(tally);
  if (kind == Kind::jump || kind == Kind::annealing) {
    walk(kind, groundwork, node, budget);
  } else if (kind == Kind::random_start) {
    Point start = random_start();
    Polished polished = polish(context_, context_.model.box, std::move(start),
                               random_.below(2) == 0 ? wide_barrier : near_barrier);
    tally_.work += polished.work;
    tally_.offer(std::move(polished.candidate));
  } else if (kind == Kind::frank_wolfe || kind == Kind::sco) {
    run_starts(kind, groundwork, node, budget);
  } else if (kind == Kind::local_dive) {
    Point start = centre_of(context_.box);
    const Box box = made_finite(context_.box, 2);
    for (std::size_t j = 0; j < box.size(); ++j)
      start[j] += random_.between(-0.2, 0.2) * box[j].width();
    Polished polished = dive_locally(context_, std::move(start), random_);
    tally_.work += polished.work;
    tally_.offer(std::move(polished.candidate));
  } else if (enter(*groundwork, node)) {
    const Verdict verdict = solver_->evaluate({2});
    node_work_ = solver_->work();
    if (verdict == Verdict::solved) use_relaxation(kind, budget);
    if (verdict == Verdict::unbounded && (kind == Kind::rounding || kind == Kind::dive))
      round_and_propagate(*solver_, rounding_target(false), random_, budget);
  }
  if (solver_) solver_->work();
  Record& record = records_[static_cast<std::size_t>(kind)];
  tally_.work += 2e3;
  record.work += tally_.work;
  work_ += tally_.work;
  ++record.turns;
  const double cutoff = tally.cutoff();
  tally.take_point_of(tally_);
  record.successes = fading * record.successes + (tally.value() < cutoff ? 1 : 0);
}

void Portfolio::start(Tally& tally) {
  if (!context_.steps.walks || work_ > 0) return;
  try_corners(tally);
  if (!context_.model.has_integers()) return;
  const double budget = std::min(walk_work_for_a_term * size_, most_first_walk);
  if (tally.incumbent().empty()) run(Kind::jump, nullptr, {}, budget, tally);
  // On a linear objective, a relaxation knows more than a walk can find out.
  const bool is_curved = !context_.model.objective.products.empty();
  if (!tally.incumbent().empty() && is_curved)
    run(Kind::annealing, nullptr, {}, 10 * budget, tally);
}

bool Portfolio::walk_on(Tally& tally) {
  const auto work_of = [&](Kind kind) { return records_[static_cast<std::size_t>(kind)].work; };
  std::vector<Kind> kinds;
  if (context_.steps.walks && context_.model.has_integers())
    kinds.push_back(tally.incumbent().empty() ? Kind::jump : Kind::annealing);
  for (const Kind kind : {Kind::random_start, Kind::frank_wolfe, Kind::sco}) {
    if (suits_starts(kind)) kinds.push_back(kind);
  }
  if (kinds.empty()) return false;
  const Kind next = std::ranges::min(kinds, {}, [&](Kind kind) { return charge_of(kind); });
  const double earlier_work = work_;
  run(next, nullptr, {}, std::min(5e5 + turn_share * work_of(next), longest_turn), tally);
  walking_work_ += work_ - earlier_work;
  return true;
}

void Portfolio::run_at_root(const Groundwork& groundwork, const TreeNode& root, bool has_cuts,
                            Tally& tally) {
  const double walk_budget = std::min(walk_work_for_a_term * size_, most_first_walk);
  const double budget = std::min(1e5 + (tally.work - work_) / 2, longest_turn);
  const auto run_one = [&](Kind kind, double its_budget) {
    run(kind, &groundwork, root, its_budget, tally);
  };
  run_one(Kind::rounding, budget);
  // A linear program gives a first point much sooner than a large local solve.
  const bool is_local_solve_dear = usual_local_work(context_) > cheap_local_work;
  if (is_local_solve_dear && tally.incumbent().empty()) run_one(Kind::undercover, budget);
  if (tally.incumbent().empty() || !(has_cuts || is_local_solve_dear))
    run_one(Kind::local_solve, budget);
  run_one(Kind::dive, budget);
  run_one(Kind::jump, walk_budget);
  if (!has_cuts) run_one(Kind::annealing, walk_budget);
  if (!has_cuts) return;
  run_one(tally.incumbent().empty() ? Kind::rens : Kind::rins, budget);
  if (tally.incumbent().empty()) run_one(Kind::undercover, budget);
  if (tally.incumbent().empty()) run_one(Kind::local_dive, budget);
}

/// A turn that cannot be short waits until the others have had as much.
double Portfolio::least_work(Kind kind) const {
  if (kind == Kind::jump || kind == Kind::annealing) return 0;
  if (kind == Kind::frank_wolfe || kind == Kind::sco)
    return start_work_for_a_term * (kind == Kind::sco ? size_ + split_size_ : size_ / 10);
  const bool is_local = kind == Kind::local_solve || kind == Kind::random_start;
  return is_local && !context_.model.has_integers() ? usual_local_work(context_) : node_work_;
}

double Portfolio::charge_of(Kind kind) const {
  const Record& record = records_[static_cast<std::size_t>(kind)];
  const bool is_favoured =
      kind == Kind::annealing && record.successes > 0 && !context_.model.objective.products.empty();
  return (record.work + least_work(kind)) / (1 + reward_of_a_success * record.successes) /
         (is_favoured ? favour_of_annealing : 1);
}

void Portfolio::run_next(const Groundwork& groundwork, const TreeNode& node, Tally& tally) {
  std::optional<Kind> next;
  double least_charge = infinity;
  for (std::size_t k = 0; k < records_.size(); ++k) {
    const double charge = charge_of(static_cast<Kind>(k));
    if (charge >= least_charge || !suits(static_cast<Kind>(k), groundwork, tally)) continue;
    next = static_cast<Kind>(k);
    least_charge = charge;
  }
  if (!next) {
    work_ = infinity;
    return;
  }
  // A dive must be able to reach the bottom.
  const double least =
      *next == Kind::jump || *next == Kind::annealing ? 0 : nodes_of_a_dive * node_work_;
  run(*next, &groundwork, node, std::min(5e5 + std::max(turn_share * work_, least), longest_turn),
      tally);
}

}  // namespace quadbound::qcqp
