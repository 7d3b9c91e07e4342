#include "engine/robust/methods.hpp"

#include "engine/robust/spectra.hpp"

namespace quadbound::robust {
namespace {

class StaticSolve {
 public:
  StaticSolve(Model model, Context& context, Vector& y)
      : model_(std::move(model)), context_(context), y_(y) {}

  void run() {
    model_.known = model_.enclosure(infinity);
    if (model_.has_function([&](const Function& function) { return approximates(function); }))
      return run_both_sides();
    Solved solved = solve_counterpart(model_, context_);
    offer_point(solved);
    if (!solved.ray && (!solved.is_proven || solved.bound == -infinity) && narrow())
      solved = solve_counterpart(model_, context_);
    offer_bound(solved, context_);
    if (!context_.is_over() && has_odd_units()) {
      solved = solve_counterpart(model_, context_, Scaling::by_ranges);
      offer_point(solved);
      offer_bound(solved, context_);
    }
    if (!context_.is_over() &&
        model_.has_function([](const Function& function) { return !function.is_convex; })) {
      context_.warn(
          "some Q + Delta may not be positive semidefinite, and then the counterpart is only a "
          "relaxation");
    }
  }

 private:
  /// It says whether some variable in a W has a range far from 1.
  [[nodiscard]] bool has_odd_units() const {
    const auto is_odd = [](Interval range) {
      return range.is_finite() && range.reach() > 0 && std::abs(std::log2(range.reach())) > 3;
    };
    const auto has_w = [](const Function& function) {
      const auto is_curved = [](const Quadratic& slope) { return !slope.products.empty(); };
      return std::ranges::any_of((function.radicand ? *function.radicand : function.plain).slopes,
                                 is_curved);
    };
    return std::ranges::any_of(model_.known, is_odd) && model_.has_function(has_w);
  }

  [[nodiscard]] bool approximates(const Function& function) const {
    return context_.options.method == "auto" ? !function.has_exact_counterpart()
                                             : function.has_convex_uncertainty();
  }

  /// It narrows the known ranges by the best point's value. It is true if that allows a proof.
  bool narrow() {
    if (y_.empty() || quadratic::is_finite(model_.known)) return false;
    const double value = context_.bracket.value();
    model_.known = model_.enclosure(value + context_.bracket.allowed_gap(value));
    return quadratic::is_finite(model_.known);
  }

  /// `is_own` says that the model that was solved has no feasible point which this one lacks.
  void offer_point(const Solved& solved, bool is_own = true) {
    if (solved.x.empty()) return;
    const std::optional<Vector> y =
        is_own && solved.is_judged ? solved.x : model_.repaired(solved.x, {}, context_);
    const Evaluation found = y ? model_.evaluate(*y) : Evaluation{infinity, infinity};
    if (!(found.violation <= proof::feasibility_tolerance) || !std::isfinite(found.objective))
      return;
    if (context_.bracket.offer_value(found.objective)) y_ = *y;
    if (solved.ray) context_.bracket.note_unbounded(*solved.ray);
  }

  Solved solve_side(Side side) {
    Model model = model_;
    for (std::vector<Function>* functions : {&model.objectives, &model.constraints}) {
      for (Function& function : *functions) {
        if (!approximates(function)) continue;
        require_room(*function.residual);
        function = approximated(std::move(function), side);
      }
    }
    Solved solved = solve_counterpart(model, context_);
    if (side == Side::outer) solved.ray.reset();
    const double figure = side == Side::inner ? solved.value : solved.bound;
    if (std::isfinite(figure))
      context_.summary.details[side == Side::inner ? "inner" : "outer"] = {figure};
    return solved;
  }

  void require_room(const Residual& residual) const {
    double terms = 0;
    for (const Affine& row : residual.rows) terms += static_cast<double>(row.size() + 1);
    if (200 * terms * static_cast<double>(residual.argument.size()) > context_.memory)
      throw std::bad_alloc();
  }

  void run_both_sides() {
    if (context_.options.method != "outer") offer_point(solve_side(Side::inner));
    if (context_.bracket.is_closed()) return;
    narrow();
    const Solved outer = solve_side(Side::outer);
    offer_bound(outer, context_);
    if (!outer.x.empty() && outer.value < infinity) use_outer_point(outer);
    if (context_.options.method == "auto" || outer.bound == -infinity) bound_by_members();
  }

  /// A few members in the place of each set give a relaxation too. It is often the stronger one.
  void bound_by_members() {
    Model relaxed = model_;
    const auto is_replaced = [&](const Function& function) { return approximates(function); };
    std::erase_if(relaxed.objectives, is_replaced);
    std::erase_if(relaxed.constraints, is_replaced);
    const bool has_exact_members = !model_.has_function([&](const Function& function) {
      return approximates(function) && !function.set->has_closed_form;
    });
    Vector y = y_.empty() ? quadratic::centre_of(model_.known) : y_;
    for (int round = 0; round < 4 && !y.empty(); ++round) {
      if (context_.is_over()) return;
      for (const auto functions : {&Model::objectives, &Model::constraints}) {
        for (const Function& function : model_.*functions) {
          if (approximates(function)) (relaxed.*functions).push_back(at_bad_member(function, y));
        }
      }
      Solved solved = solve_counterpart(relaxed, context_);
      solved.is_proven = solved.is_proven && has_exact_members;
      offer_bound(solved, context_);
      y = std::move(solved.x);
    }
  }

  void use_outer_point(const Solved& outer) {
    if (context_.options.method != "inner") offer_point(outer, false);
    double violation = excess(model_.objectives[0], outer.x, outer.value);
    for (const Function& constraint : model_.constraints)
      violation = std::max(violation, excess(constraint, outer.x, 0));
    context_.summary.details["outer_violation"] = {violation};
  }

  /// By how much the function can pass its limit at the outer point. This is Theorem 4.4's figure,
  /// plus what the outer function itself does, which is nothing under Assumption C.
  [[nodiscard]] double excess(const Function& function, Values y, double limit) const {
    if (!approximates(function)) return 0;
    const double omitted = function.set->omega * length(values_at(function.residual->argument, y));
    return std::max(worst_at(approximated(function, Side::outer), y).value - limit, 0.0) +
           (function.residual->is_squared ? omitted * omitted : omitted);
  }

  Model model_;
  Context& context_;
  Vector& y_;
};

}  // namespace

void solve_static(Model model, Context& context, Vector& y) {
  StaticSolve(std::move(model), context, y).run();
}

}  // namespace quadbound::robust
