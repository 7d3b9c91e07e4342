// A method resolves the objective to a fixed share of its largest scaled coefficient. Where the
// optimum is far smaller, as beside a penalty or far from the origin, the method is run again in
// finer coordinates about its best point.

#include "engine/global/local_search.hpp"
#include "engine/global/root.hpp"
#include "engine/global/solve.hpp"
#include "engine/proof/objective_scale.hpp"
#include "engine/proof/point.hpp"
#include "engine/search/checkpoint.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int most_rounds = 4;
/// A round that may be followed by another stops at a gap this many times wider than the finest,
/// near the tolerance of its linear programs.
constexpr double coarseness = 1e5;
/// Another round needs an objective, or a variable's unit, that is smaller by this much.
constexpr double least_zoom = 16;
/// Terms have cancelled if their rounding is this share of the value.
constexpr double cancelled_share = 1e-10;
constexpr double far_gap = 1e-2;  // Beyond this gap, an unproven bound is withdrawn.

/// A start may be feasible only to the user's tolerance, which is wider than the solver's own.
void offer_start(const Point& start, Context& context) {
  if (!context.accepts_start(proof::evaluate(context.presolved.original(), start).violation))
    return;
  const Point x = context.presolved.from_original(start);
  context.offer(context.assess(x));
  polish_all(context, {x}, polishing_barrier);
}

void offer_guess(const Point& guess, Context& context) {
  Point x = context.presolved.from_original(guess);
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = context.box[j].clamp(x[j]);
  if (!std::isfinite(sum_of_sizes(x))) return;
  context.offer(context.assess(x));
  polish_all(context, {x}, near_barrier);
}

class Rounds {
 public:
  Rounds(const SolveContext& solve, const Request& request, const Presolved& first,
         Findings& findings)
      : solve_(solve),
        request_(request),
        steps_(Steps::as_in(solve.options)),
        first_(first),
        findings_(findings),
        bracket_(solve.bracket),
        refines_(solve.command == Command::solve &&
                 (request_.method.name == "auto" || request_.method.is_search)),
        is_limited_(solve.options.node_limit || solve.options.iteration_limit) {}

  void run() {
    choose_first_focus();
    for (bool is_first = true;; is_first = false) {
      std::optional<Presolved> focused;
      const Presolved& presolved =
          focus_ ? focused.emplace(request_.model, steps_, solve_.deadline, focus_) : first_;
      if (is_first)
        zero_.emplace(bracket_, [&](auto shares) { return presolved.objective_scale(shares); });
      const bool is_last = !refines_ || is_limited_ || round_ + 1 >= most_rounds;
      proof::Units units = presolved.units();
      units.size *= is_last ? 1 : coarseness;
      bracket_.change_units(units);
      zero_->update(bracket_.value(), bound(), units.scale);

      Context context(solve_, presolved, findings_);
      context.violation_of = request_.violation_of;
      if (!is_last) context.has_finer_round = [&] { return finer_focus(context).has_value(); };
      if (request_.start != nullptr && solve_.options.audit) {
        context.witness = presolved.from_original(*request_.start);
      } else if (is_first && request_.start != nullptr) {
        offer_start(*request_.start, context);
      }
      if (is_first && !request_.guess.empty()) offer_guess(request_.guess, context);
      if (!is_first && !context.incumbent.empty())
        polish_all(context, {context.incumbent}, near_barrier);
      const std::size_t earlier_warnings = solve_.summary.warnings.size();
      request_.method.run(context);
      const bool has_hit_floor = bracket_.is_closed();
      bracket_.change_units(presolved.units());
      zero_->update(bracket_.value(), bound(), units.scale);
      if (is_last || !prepare_next(context, has_hit_floor)) return finish(context);
      solve_.summary.warnings.resize(earlier_warnings);
      // The next round may prove what this one has shown only to a tolerance.
      if (!std::exchange(solve_.summary.certified, true)) bracket_.withdraw_bound();
      findings_.has_doubtful_pruning = false;
      if (search::Checkpoint* const checkpoint = bracket_.checkpoint()) checkpoint->drop_sections();
      keep_focus();
    }
  }

 private:
  void transfer(Archive& archive) {
    bool has_focus = focus_.has_value();
    archive(round_, has_focus);
    if (has_focus && !focus_) focus_.emplace();
    if (has_focus) focus_->transfer(archive, request_.model.variables());
  }

  void keep_focus() {
    if (search::Checkpoint* const checkpoint = bracket_.checkpoint())
      checkpoint->keep("focus", [&](Archive& archive) { transfer(archive); });
  }

  /// Saved nodes need the coordinates that they were made in. Without a saved focus they had none.
  void choose_first_focus() {
    search::Checkpoint* const checkpoint = bracket_.checkpoint();
    if (checkpoint != nullptr && checkpoint->has_sections()) {
      checkpoint->restore("focus", [&](Archive& archive) { transfer(archive); });
    } else if (refines_ && (focus_ = first_.focus_by_data(solve_.deadline))) {
      keep_focus();
    }
  }

  /// A value can be small beside its terms without being zero, and a closer look tells which. That
  /// repeats a search only if the figures exclude zero, or no range vouches for the scale.
  [[nodiscard]] bool is_doubtful_zero(const Context& context) const {
    const double value = bracket_.value();
    if (zero_->is_zero(value, bound()) ||
        !proof::ZeroTest::needs_closer_look(bracket_, value, bound()))
      return false;
    const bool excludes_zero = bound() > 0 || (value < 0 && bound() > 2 * value);
    return excludes_zero || (context.convexity.is_convex && !context.model.has_integers()) ||
           context.presolved.objective_scale({.of_guesses = 0}) == 0;
  }

  [[nodiscard]] double bound() const { return std::min(bracket_.value(), bracket_.bound()); }

  /// A ray that rounding has bent ends far out, where the terms cancel to their last digits.
  [[nodiscard]] bool may_have_run_off() const {
    const Point& x = findings_.best;
    const Model& model = request_.model;
    if (x.empty() || quadratic::is_finite(first_.model().box)) return false;
    const double value = std::abs(bracket_.value() / bracket_.units().factor);
    return quadratic::is_far_out(x, first_.variable_units()) ||
           data_rounding_of(model.objective, model.box, x) > cancelled_share * value;
  }

  /// A search that was cut short may not have got far enough out to notice one. A small model gets
  /// a moment more for this.
  void look_for_near_ray() {
    constexpr double grace = 0.1;
    constexpr Index most_items = 2000;
    const Model& whole = first_.model();
    if (findings_.has_near_ray || quadratic::is_finite(whole.box) || !whole.cones.empty()) return;
    const bool has_grace = solve_.deadline.reason() && !bracket_.is_settled() &&
                           std::isfinite(bracket_.bound()) &&
                           whole.variables() + std::ssize(whole.rows) <= most_items;
    if (!has_grace && !may_have_run_off()) return;
    const Deadline moment(grace, {});
    findings_.has_near_ray =
        !straight_ray(whole, centre_of(whole.box), has_grace ? moment : solve_.deadline).empty();
  }

  /// A bound to a tolerance means nothing beside a direction that is a ray to that tolerance, or
  /// when the method has ended far from it.
  void finish(Context& context) {
    const bool is_crossed = !solve_.summary.certified && bracket_.bound() > bracket_.value();
    if (!bracket_.is_settled() || is_crossed ||
        (refines_ && !is_limited_ && is_doubtful_zero(context))) {
      zero_->conclude(bracket_.value(), bracket_.bound(), [&] {
        return context.standard.noise_of(
            proof::linearise(request_.model, findings_.best, proof::Tangents::all));
      });
    }
    look_for_near_ray();
    const bool has_ended_far_off =
        refines_ && !is_limited_ && (!solve_.deadline.reason() || may_have_run_off()) &&
        bracket_.shortages() == 0 && !bracket_.is_settled() &&
        !(proof::relative_gap(bracket_.value(), bracket_.bound()) < far_gap);
    if (!solve_.summary.certified && std::isfinite(bracket_.bound()) &&
        (findings_.has_near_ray || has_ended_far_off))
      bracket_.withdraw_bound();
    // The rounding of decimals may be all that bends the ray which was meant.
    if (findings_.has_near_ray && std::isfinite(bracket_.bound()) &&
        has_rounded_data(request_.model)) {
      bracket_.withdraw_bound();
      solve_.summary.warnings.emplace_back(
          "a direction is a ray up to the rounding of the data, so no bound is given");
    }
    warn_of_infinite_bounds(context);
  }

  [[nodiscard]] std::optional<Focus> finer_focus(const Context& context) const {
    const Presolved& presolved = context.presolved;
    Point origin = findings_.best;
    if (origin.empty() && !context.attempt.empty()) origin = presolved.to_original(context.attempt);
    if (origin.empty() || !std::isfinite(sum_of_sizes(origin))) return std::nullopt;
    const bool keeps_box = is_proper(context.box) && !findings_.has_doubtful_pruning;
    Focus next = presolved.focus_on(origin, keeps_box ? context.box : context.model.box,
                                    size_to_resolve(), context.convexity.is_nonconvex);
    if (is_finer(next, presolved) ||
        has_moved(next, presolved, findings_.best.empty() ? 1e-3 : 1e3))
      return next;
    return std::nullopt;
  }

  bool prepare_next(const Context& context, bool has_hit_floor) {
    if (solve_.deadline.passed() || bracket_.shortages() > 0) return false;
    if (bracket_.is_settled() && !is_doubtful_zero(context)) return false;
    ++round_;
    if (std::optional<Focus> next = finer_focus(context)) {
      focus_ = std::move(next);
      return true;
    }
    round_ = most_rounds - 1;
    return has_hit_floor && !bracket_.is_closed() && !bracket_.is_settled();
  }

  static bool has_moved(const Focus& next, const Presolved& present, double units) {
    for (std::size_t j = 0; j < next.origin.size(); ++j) {
      if (std::abs(next.origin[j] - present.origin()[j]) > units * next.units[j]) return true;
    }
    return false;
  }

  static bool is_proper(const Box& box) {
    return std::ranges::all_of(box, [](Interval range) { return range.lower <= range.upper; });
  }

  [[nodiscard]] double size_to_resolve() const {
    if (bracket_.value() == infinity) return 0;
    const double gap = bracket_.value() - bracket_.bound();
    return std::max(std::abs(bracket_.value()), gap < infinity ? gap : 0) /
           std::abs(bracket_.units().factor);
  }

  [[nodiscard]] bool is_finer(const Focus& next, const Presolved& present) const {
    const Presolved focused(request_.model, steps_, solve_.deadline, next);
    return focused.units().factor / present.units().factor >= least_zoom ||
           !std::ranges::equal(next.units, present.variable_units(), [](double unit, double old) {
             return least_zoom * least_zoom * unit > old;
           });
  }

  const SolveContext& solve_;
  const Request& request_;
  Steps steps_;
  const Presolved& first_;
  Findings& findings_;
  proof::Bracket& bracket_;
  bool refines_;
  bool is_limited_;
  int round_ = 0;
  std::optional<Focus> focus_;
  std::optional<proof::ZeroTest> zero_;
};

}  // namespace

void run_in_rounds(const SolveContext& solve, const Request& request, const Presolved& first,
                   Findings& findings) {
  Rounds(solve, request, first, findings).run();
  // Bounds that hold only to a tolerance prune nothing while there is no point.
  if (solve.bracket.bound() == infinity && findings.best.empty())
    solve.summary.certified = !findings.has_doubtful_pruning;
}

}  // namespace quadbound::qcqp
