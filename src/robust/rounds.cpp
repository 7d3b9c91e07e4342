#include "robust/rounds.hpp"

#include "proof/zero_test.hpp"
#include "quadratic/scaling.hpp"
#include "robust/ray.hpp"
#include "robust/view.hpp"

namespace quadbound::robust {
namespace {

constexpr int most_closeups = 3;

/// A root alone is least where its radicand is, and that has the simpler counterpart.
bool is_bare_root(const Model& model) {
  const Function& objective = model.objectives[0];
  return model.objectives.size() == 1 && objective.radicand &&
         !objective.radicand->slopes.empty() && objective.plain.is_zero();
}

Solved solve_as_written(const Model& model, Context& context, Scaling scaling) {
  Builder builder(context.resources.memory);
  for (std::size_t j = 0; j < model.box.size(); ++j) builder.variable(model.box[j], model.known[j]);
  Counterpart counterpart(builder, scaling);
  for (const Affine& equation : model.equations) builder.require_zero(equation);
  for (const Function& constraint : model.constraints) {
    if (context.resources.deadline.passed()) return {};
    builder.require_nonnegative(-1 * counterpart.worst_case(constraint));
  }
  Affines objectives;
  for (const Function& objective : model.objectives) {
    objectives.push_back(is_bare_root(model)
                             ? counterpart.worst_case({objective.set, *objective.radicand})
                             : counterpart.worst_case(objective));
  }
  Solved solved = minimise(builder, builder.largest(objectives), model.integers, context);
  if (is_bare_root(model) && !solved.has_ray) {
    solved.value = std::sqrt(std::max(solved.value, 0.0));
    solved.bound = std::sqrt(std::max(solved.bound, 0.0));
    solved.doubt = std::sqrt(solved.value * solved.value + solved.doubt) - solved.value;
  }
  for (Vector* entries : {&solved.x, &solved.direction})
    entries->resize(std::min(entries->size(), model.box.size()));
  return solved;
}

class CounterpartRounds {
 public:
  CounterpartRounds(const Model& model, Context& context, Scaling scaling)
      : model_(model),
        context_(context),
        scaling_(scaling),
        is_relaxation_(model.has_function([](const Function& f) { return !f.is_convex; })) {}

  Solved run() && {
    take(solve_as_written(model_, context_, scaling_));
    if (is_decided() || (!may_go_on() && !is_near_zero())) return std::move(best_);

    Vector origin = quadratic::origin_for(model_.box);
    units_ = natural_units(moved_to(model_.outline(), origin),
                           quadratic::LargeData::believed_if_binding);
    zero_.emplace(context_.bracket, [&](double share) { return scale_in_units(share); });
    zero_->update(best_.value, best_.bound, scale_in_units());
    if (!may_go_on()) return std::move(best_);
    look_for_straight_ray();
    if (best_.ray) return std::move(best_);
    if (best_.x.empty() || !(gap() < 1e-2 * std::abs(best_.value))) solve_about(origin);
    if (best_.bound == infinity && !is_decided() && largest_size(origin) > 0)
      solve_about(Vector(origin.size()));
    for (int round = 0; round < most_closeups && !attempt_.empty(); ++round) {
      if (is_decided() || !may_go_on()) break;
      const double earlier_gap = gap();
      look_closer();
      if (round > 0 && !(gap() < earlier_gap / 2)) break;
    }
    if (!is_decided())
      zero_->relent(best_.value, best_.bound, rounded_terms_at(model_.outline(), best_.x));
    // A bound to a tolerance means nothing beside a direction that is a ray to that tolerance.
    if (!straight_.empty() && !best_.is_proven) best_.bound = -infinity;
    return std::move(best_);
  }

 private:
  [[nodiscard]] double gap() const { return best_.value - best_.bound; }

  [[nodiscard]] bool may_go_on() const {
    const Options& options = context_.options;
    return !context_.resources.deadline.passed() && !options.iteration_limit && !options.node_limit;
  }

  [[nodiscard]] bool is_near_zero() const {
    return proof::ZeroTest::needs_closer_look(context_.bracket, best_.value, best_.bound);
  }

  [[nodiscard]] bool is_decided() const {
    if (best_.ray || (best_.bound == infinity && best_.is_proven)) return true;
    if (best_.x.empty() || !best_.is_accurate(context_.slack(best_.value))) return false;
    if (!has_looked_ && is_doubtful(best_.x)) return false;
    return !is_near_zero() || (zero_ && zero_->is_zero(best_.value, best_.bound));
  }

  /// Whether it passes only because its constraints have large sides.
  [[nodiscard]] bool is_doubtful(Values x) const {
    return !is_relaxation_ && !x.empty() && model_.largest_excess(x) > proof::feasibility_tolerance;
  }

  [[nodiscard]] double scale_in_units(double share = 1) const {
    Vector lengths = quadratic::lengths_of(model_.box, units_);
    for (double& length : lengths) length *= share;
    return model_.objective_scale(lengths);
  }

  /// A solver seldom finds a ray that has no room on any side, as one along a flat square.
  void look_for_straight_ray() {
    if (is_relaxation_ || quadratic::is_finite(model_.known) || best_.ray) return;
    straight_ = guess_straight_ray(model_, units_, context_.resources.deadline);
    if (!straight_.empty() && best_.x.empty()) {
      Model aimless = model_;
      aimless.objectives = {Function()};
      Context own = context_;
      const Solved found = CounterpartRounds(aimless, own, scaling_).run();
      best_.x = found.x;
      if (!found.x.empty()) best_.value = model_.evaluate(found.x).objective;
    }
    if (!straight_.empty() && !best_.x.empty()) best_.ray = ray_of(model_, straight_);
  }

  void look_closer() {
    const Vector origin = best_.x.empty() ? attempt_ : best_.x;
    for (std::size_t j = 0; j < origin.size(); ++j)
      units_[j] = std::max(units_[j], has_looked_ ? 0 : std::abs(origin[j]));
    has_looked_ = true;
    const double value = best_.x.empty() ? attempt_value_ : best_.value;
    size_ = 0;
    for (const double figure : {value, value - best_.bound})
      size_ = std::max(size_, std::isfinite(figure) ? std::abs(figure) : 0);
    units_ = closeup_units(moved_to(model_.outline(), origin), {origin, units_, size_},
                           std::vector<bool>(origin.size()));
    solve_about(origin);
  }

  void solve_about(Vector origin) {
    const View view(model_, std::move(origin), units_);
    zero_->update(best_.value, best_.bound, scale_in_units());
    Context own = context_;
    own.objective_unit = view.objective_unit;
    Solved solved = view.to_original(solve_as_written(view.model, own, Scaling::as_given));
    // About another origin, the rounding of the user's decimals could pass for a contradiction.
    if (solved.bound == infinity && largest_size(view.origin) > 0) solved.is_proven = false;
    take(std::move(solved), view.origin, view.units);
    context_.has_used_backend = own.has_used_backend;
    zero_->update(best_.value, best_.bound, scale_in_units());
  }

  /// Leaves it with a point only if that is feasible, and with its true value.
  void judge(Solved& solved, Values origin, Values units) {
    if (solved.x.empty()) return;
    for (std::size_t j = 0; j < solved.x.size(); ++j)
      solved.x[j] = model_.box[j].clamp(solved.x[j]);
    for (const Index j : model_.integers) solved.x[j] = std::round(solved.x[j]) + 0.0;
    if (&solved != &best_ && std::isfinite(sum_of_sizes(solved.x))) {
      attempt_ = solved.x;
      attempt_value_ = solved.value;
    }
    if (is_relaxation_) return;
    const std::optional<double> value =
        model_.value_if_feasible(solved.x, origin, units, context_.gap_for_points(size_));
    const bool gains_from_residuals = value && !solved.has_ray &&
                                      solved.doubt > context_.gap_for_points(size_)(*value) / 10 &&
                                      model_.evaluate(solved.x).violation > 0;
    solved.value = value && !gains_from_residuals ? *value : infinity;
    if (solved.value == infinity) solved.x.clear();
  }

  void take(Solved solved, Values origin = {}, Values units = {}) {
    judge(solved, origin, units);
    // Where finer coordinates find no point at all, one that only nearly fits is none.
    if (solved.bound == infinity && !best_.x.empty() && !is_relaxation_ &&
        model_.evaluate(best_.x).violation > 0) {
      best_.x.clear();
      best_.value = infinity;
    }
    best_.is_judged = !is_relaxation_;
    // Beside a point from finer coordinates, the older one is held to their gap.
    if (!solved.x.empty() && !is_relaxation_) judge(best_, best_origin_, best_units_);
    if (!solved.x.empty() && (is_relaxation_ || solved.value < best_.value ||
                              (is_doubtful(best_.x) && !is_doubtful(solved.x)))) {
      best_.x = std::move(solved.x);
      best_.value = solved.value;
      best_.doubt = solved.doubt;
      best_origin_.assign(origin.begin(), origin.end());
      best_units_.assign(units.begin(), units.end());
    }
    if (solved.has_ray && !is_relaxation_ && !best_.x.empty() && !best_.ray)
      best_.ray = ray_of(model_, solved.direction);
    // A bound that holds only to a tolerance gives way to a later one, and to a better point.
    const auto is_refuted = [&](const Solved& other) {
      return (!other.is_proven || largest_size(origin) > 0) && !best_.x.empty() &&
             other.bound > best_.value + context_.slack(best_.value);
    };
    if (!best_.is_proven && is_refuted(best_)) best_.bound = -infinity;
    if (solved.bound == -infinity || is_refuted(solved)) return;
    if (solved.bound > best_.bound ||
        (!best_.is_proven && !best_.is_accurate(context_.slack(best_.value)))) {
      best_.bound = solved.bound;
      best_.is_proven = solved.is_proven;
    }
  }

  const Model& model_;
  Context& context_;
  Scaling scaling_;
  bool is_relaxation_;
  Solved best_;
  Vector attempt_;  // This is the last point that the solver gave, feasible or not.
  double attempt_value_ = infinity;
  Vector units_;
  double size_ = 0;  // The latest closeup resolves the objective to a share of this.
  Vector straight_;
  // The best point was found in these coordinates.
  Vector best_origin_;
  Vector best_units_;
  bool has_looked_ = false;
  std::optional<proof::ZeroTest> zero_;
};

}  // namespace

Solved solve_counterpart(const Model& model, Context& context, Scaling scaling) {
  return CounterpartRounds(model, context, scaling).run();
}

}  // namespace quadbound::robust
