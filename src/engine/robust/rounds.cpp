// This file solves a model's counterpart: as it is written, and if that decides nothing, in units
// that are fitted to its data and then in finer ones about the best point.

#include "engine/model/scaling.hpp"
#include "engine/proof/objective_scale.hpp"
#include "engine/robust/methods.hpp"

namespace quadbound::robust {
namespace {

constexpr int most_closeups = 3;
constexpr double near_units = 1024;

/// A root alone is least where its radicand is, and that has the simpler counterpart.
bool is_bare_root(const Model& model) {
  const Function& objective = model.objectives[0];
  return model.objectives.size() == 1 && objective.radicand &&
         !objective.radicand->slopes.empty() && objective.plain.is_zero();
}

Solved solve_as_written(const Model& model, Context& context, Scaling scaling) {
  Builder builder(context.memory, context.deadline);
  for (std::size_t j = 0; j < model.box.size(); ++j) builder.variable(model.box[j], model.known[j]);
  Counterpart counterpart(builder, scaling, context.deadline);
  for (const Affine& equation : model.equations) builder.require_zero(equation);
  for (const Function& constraint : model.constraints) {
    if (context.deadline.passed()) return {};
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
    // A search of endless integers may take all the time.
    if (!model_.integers.empty() && may_go_on()) guess_ray();
    if (straight_.empty() || !verify_ray()) take(solve_as_written(model_, context_, scaling_));
    // A bound to a tolerance can overlook a slope that is slight beside a penalty.
    if (!best_.is_proven && may_go_on()) guess_ray();
    seek_nearer_point();
    if ((is_decided() && straight_.empty()) || (!may_go_on() && !is_near_zero())) return finish();

    const Vector origin = quadratic::origin_for(model_.box);
    fit_units();
    zero_.emplace(context_.bracket,
                  [&](auto shares) { return model_.objective_scale(units_, shares); });
    zero_->update(best_.value, best_.bound, model_.objective_scale(units_));
    if (!may_go_on()) {
      if (context_.deadline.passed()) conclude();
      return finish();
    }
    guess_ray();
    if (verify_ray()) return finish();
    if (best_.x.empty() || !(gap() < 1e-2 * std::abs(best_.value))) solve_about(origin);
    if (best_.bound == infinity && !is_decided() && largest_size(origin) > 0)
      solve_about(Vector(origin.size()));
    for (int round = 0; round < most_closeups && !attempt_.empty(); ++round) {
      if (is_decided() || !may_go_on()) break;
      const double earlier_gap = gap();
      look_closer();
      if (round > 0 && !(gap() < earlier_gap / 2)) break;
    }
    seek_nearer_point();
    conclude();
    return finish();
  }

 private:
  Solved finish() {
    // A solver that follows a ray of slight descent ends far out, and takes that for an optimum.
    if (!best_.is_proven && !best_.ray && !is_relaxation_ && !units_.empty() &&
        quadratic::is_far_out(best_.x, units_))
      best_.ray = ray_of(model_, best_.x, context_.deadline);
    // A bound to a tolerance means nothing beside a direction that is a ray to that tolerance.
    if ((!straight_.empty() || best_.ray) && !best_.is_proven) best_.bound = -infinity;
    return std::move(best_);
  }

  void fit_units() {
    if (!units_.empty()) return;
    units_ = natural_units(moved_to(model_.outline(), quadratic::origin_for(model_.box)),
                           quadratic::LargeData::believed_if_binding, context_.deadline);
    first_units_ = units_;
  }

  [[nodiscard]] double gap() const { return best_.value - best_.bound; }

  [[nodiscard]] bool may_go_on() const {
    const Options& options = context_.options;
    return !context_.deadline.passed() && !options.iteration_limit && !options.node_limit;
  }

  [[nodiscard]] bool is_near_zero() const {
    return proof::ZeroTest::needs_closer_look(context_.bracket, best_.value, best_.bound);
  }

  [[nodiscard]] bool is_decided() const {
    if (best_.ray || (best_.bound == infinity && best_.is_proven)) return true;
    if (best_.x.empty()) return false;
    // What is left of a bound above the value is noise, which no closer look removes.
    if (has_looked_ && best_.bound >= best_.value) return true;
    if (!best_.is_accurate(context_.allowed_gap(best_.value))) return false;
    return !is_near_zero() || (zero_ && zero_->is_zero(best_.value, best_.bound));
  }

  [[nodiscard]] double noise() const { return noise_at(best_.x); }
  [[nodiscard]] double noise_at(const Vector& x) const {
    return model_.standard(units_, context_.bracket.tolerance())
        .noise_of(model_.linearise(x, proof::Tangents::all));
  }

  /// Far out on a flat face, a point may owe its value to the rounding of the data.
  [[nodiscard]] bool is_better(const Solved& other) const {
    if (best_.x.empty() || units_.empty()) return other.value < best_.value;
    return other.value + 8 * noise_at(other.x) < best_.value + 8 * noise();
  }

  /// While the best point may owe its value to rounding in that way, it seeks one in a smaller box.
  void seek_nearer_point() {
    if (best_.x.empty() || best_.is_proven || best_.ray || is_relaxation_ || !may_go_on()) return;
    fit_units();
    const Vector origin = quadratic::origin_for(model_.box);
    Vector distances(origin.size());
    // A variable that is near a bound has not drifted there.
    const auto is_held = [&](std::size_t j) {
      const double x = best_.x[j];
      return std::min(x - model_.box[j].lower, model_.box[j].upper - x) < std::abs(x) / near_units;
    };
    double farthest = 0;
    for (std::size_t j = 0; j < origin.size(); ++j) {
      distances[j] = std::abs(best_.x[j] - origin[j]) / first_units_[j];
      if (!is_held(j)) farthest = std::max(farthest, distances[j]);
    }
    if (farthest <= near_units || noise() <= context_.bracket.tolerance().allowed_gain(best_.value))
      return;
    Model nearer = model_;
    Vector units = first_units_;
    for (std::size_t j = 0; j < origin.size(); ++j) {
      const double distance =
          std::min(4 * distances[j], is_held(j) ? infinity : farthest / near_units);
      units[j] *= power_of_two_below(std::max(distance / near_units, 1.0));
      const double reach = near_units * units[j];
      Interval& range = nearer.box[j];
      nearer.known[j] = range = {range.clamp(origin[j] - reach), range.clamp(origin[j] + reach)};
    }
    const View view(nearer, origin, units, context_.deadline);
    Context own = context_;
    own.objective_unit = view.objective_unit;
    Solved solved = view.to_original(solve_as_written(view.model, own, Scaling::as_given));
    solved.bound = -infinity;  // It holds only in the box.
    const Vector before = best_.x;
    take(std::move(solved), view.origin, view.units);
    if (best_.x != before) seek_nearer_point();
  }

  void conclude() {
    if (!best_.x.empty()) zero_->conclude(best_.value, best_.bound, [&] { return noise(); });
  }

  /// A solver seldom finds a ray that has no room on any side, as one along a flat square.
  void guess_ray() {
    if (is_relaxation_ || quadratic::is_finite(model_.known) || best_.ray ||
        std::exchange(has_guessed_ray_, true))
      return;
    fit_units();
    straight_ = guess_straight_ray(model_, units_, context_.deadline);
  }

  bool verify_ray() {
    if (best_.ray || straight_.empty()) return best_.ray.has_value();
    if (best_.x.empty() && !std::exchange(has_sought_point_, true)) {
      Model feasibility_model = model_;
      feasibility_model.objectives = {Function()};
      Context own = context_;
      const Solved found = CounterpartRounds(feasibility_model, own, scaling_).run();
      best_.x = found.x;
      best_.is_judged = true;
      if (!found.x.empty()) best_.value = model_.evaluate(found.x).objective;
    }
    if (!best_.x.empty()) best_.ray = ray_of(model_, straight_, context_.deadline);
    return best_.ray.has_value();
  }

  void look_closer() {
    const Vector origin = best_.x.empty() ? attempt_ : best_.x;
    for (std::size_t j = 0; j < origin.size(); ++j)
      units_[j] = std::max(units_[j], has_looked_ ? 0 : std::abs(origin[j]));
    has_looked_ = true;
    const double value = best_.x.empty() ? attempt_value_ : best_.value;
    double size = 0;
    for (const double figure : {value, value - best_.bound})
      size = std::max(size, std::isfinite(figure) ? std::abs(figure) : 0);
    units_ = closeup_units(moved_to(model_.outline(), origin), {origin, units_, size},
                           std::vector<bool>(origin.size()));
    solve_about(origin);
  }

  void solve_about(Vector origin) {
    const View view(model_, std::move(origin), units_, context_.deadline);
    zero_->update(best_.value, best_.bound, model_.objective_scale(units_));
    Context own = context_;
    own.objective_unit = view.objective_unit;
    Solved solved = view.to_original(solve_as_written(view.model, own, Scaling::as_given));
    // About another origin, the rounding of the user's decimals could pass for a contradiction.
    if (solved.bound == infinity && largest_size(view.origin) > 0) solved.is_proven = false;
    take(std::move(solved), view.origin, view.units);
    zero_->update(best_.value, best_.bound, model_.objective_scale(units_));
  }

  /// A solve that diverges ends where the rounding of the point hides what each row lacks.
  bool has_diverged(const Solved& solved) {
    if (solved.has_converged || solved.has_ray || solved.bound > -infinity || is_relaxation_ ||
        context_.deadline.passed())
      return false;
    fit_units();
    Vector distances = solved.x;
    add_multiple(distances, -1, quadratic::origin_for(model_.box));
    return quadratic::is_far_out(distances, units_);
  }

  /// It leaves it with a point only if that is feasible, and with its true value.
  void judge(Solved& solved, Values units) {
    if (!solved.x.empty() && best_.x.empty() && has_diverged(solved)) solved.x.clear();
    if (solved.x.empty()) return;
    for (std::size_t j = 0; j < solved.x.size(); ++j)
      solved.x[j] = model_.box[j].clamp(solved.x[j]);
    for (const Index j : model_.integers) solved.x[j] = std::round(solved.x[j]) + 0.0;
    const bool is_finite = std::isfinite(sum_of_sizes(solved.x));
    if (is_finite) {
      attempt_ = solved.x;
      attempt_value_ = solved.value;
    }
    if (is_relaxation_) return;
    solved.x = is_finite ? model_.repaired(solved.x, units, context_).value_or(Vector()) : Vector();
    solved.value = solved.x.empty() ? infinity : model_.evaluate(solved.x).objective;
    if (!std::isfinite(solved.value)) solved.x.clear();
  }

  void take(Solved solved, Values origin = {}, Values units = {}) {
    judge(solved, units);
    best_.is_judged = !is_relaxation_;
    if (!solved.x.empty() && (is_relaxation_ || is_better(solved))) {
      best_.x = std::move(solved.x);
      best_.value = solved.value;
    }
    if (solved.has_ray && !is_relaxation_ && !best_.x.empty() && !best_.ray)
      best_.ray = ray_of(model_, solved.direction, context_.deadline);
    // A bound that holds only to a tolerance gives way to a later one, and to a better point.
    const auto is_refuted = [&](const Solved& other) {
      if ((other.is_proven && largest_size(origin) == 0) || best_.x.empty()) return false;
      return zero_ ? zero_->refutes(best_.value, other.bound, [&] { return noise(); })
                   : other.bound > best_.value + context_.allowed_gap(best_.value);
    };
    if (!best_.is_proven && is_refuted(best_)) best_.bound = -infinity;
    if (solved.bound == -infinity || is_refuted(solved)) return;
    if (solved.bound > best_.bound ||
        (!best_.is_proven && !best_.is_accurate(context_.allowed_gap(best_.value)))) {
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
  Vector first_units_;  // No closer look has changed these.
  Vector straight_;
  bool has_guessed_ray_ = false;
  bool has_sought_point_ = false;
  bool has_looked_ = false;
  std::optional<proof::ZeroTest> zero_;
};

}  // namespace

Solved solve_counterpart(const Model& model, Context& context, Scaling scaling) {
  return CounterpartRounds(model, context, scaling).run();
}

}  // namespace quadbound::robust
