// This file judges a point on the user's own rows. The point is in the user's units.

#include <algorithm>

#include "engine/model/propagation.hpp"
#include "engine/proof/point.hpp"
#include "kinds/mean_risk/model.hpp"

namespace quadbound::mean_risk {
namespace {

using quadratic::Interval;

/// A vertex of large terms is no nearer than this share of them to its rows.
constexpr double vertex_rounding = 1e-12;
/// A point may miss a row by this share of its continuous terms,
constexpr double own_tolerance = 2e-9;
/// in which a variable counts as at least this share of its unit.
constexpr double least_counted = 1e-3;

struct Judged {
  proof::RowActivity activity;
  double size = 0;
  double flexibility = 0;
  Interval sides;

  [[nodiscard]] double violation() const {
    if (activity.is_whole()) return activity.violation(sides);
    return (activity.excess(sides) - vertex_rounding * size) / std::max(1.0, std::abs(sides.upper));
  }
};

class RowJudge {
 public:
  RowJudge(const Model& model, Values x) : model_(model), x_(x), is_integer_(x.size()) {
    for (const Index j : model.integers) is_integer_[j] = true;
  }

  [[nodiscard]] Judged of(const Cut& cut, bool is_equation) const {
    Judged row{.sides = {is_equation ? cut.side : -infinity, cut.side}};
    for (std::size_t k = 0; k < cut.indices.size(); ++k)
      add(cut.indices[k], cut.coefficients[k], row);
    return row;
  }

  /// It calls `visit` on the equations, and on the rows of A that do not clearly hold.
  template <class Visit>
  void for_each_tight_row(const Visit& visit) const {
    const double rounding = epsilon * static_cast<double>(x_.size() + 2);
    for (Index i = 0; i < std::ssize(model_.problem.b); ++i) {
      double most = 0;
      model_.for_each_in_row(i, [&](Index j, double value) {
        most += value * x_[j] + rounding * std::abs(value * x_[j]);
      });
      if (most <= model_.problem.b[i]) continue;
      Judged row{.sides = {-infinity, model_.problem.b[i]}};
      model_.for_each_in_row(i, [&](Index j, double value) { add(j, value, row); });
      visit(row);
    }
    for (const Cut& equation : model_.given_equations) visit(of(equation, true));
  }

 private:
  void add(Index j, double value, Judged& row) const {
    row.activity.add(value, x_[j], is_integer_[j]);
    row.size += std::abs(value * x_[j]);
    if (!is_integer_[j])
      row.flexibility +=
          std::abs(value) * std::max(std::abs(x_[j]), least_counted * model_.scales[j]);
  }

  const Model& model_;
  Values x_;
  std::vector<bool> is_integer_;
};

}  // namespace

double violation_at(const Model& model, const Vector& given) {
  const Problem& problem = model.problem;
  Vector x = given;
  double worst = 0;
  for (const Index j : model.integers) {
    worst = std::max(worst, std::abs(x[j] - std::round(x[j])));
    x[j] = proof::as_judged(x[j]);
  }
  for (Index j = 0; j < model.variables(); ++j) {
    const double nearest = std::min(std::max(x[j], model.limits.lower[j]), model.limits.upper[j]);
    worst = std::max({worst, std::abs(x[j] - nearest) / std::max(1.0, std::abs(nearest)),
                      -model.limits.width(j)});
  }
  const RowJudge judge(model, x);
  judge.for_each_tight_row([&](const Judged& row) { worst = std::max(worst, row.violation()); });
  if (worst > proof::feasibility_tolerance) return worst;  // Oracles may count on all that.

  std::vector<Cut> cuts = problem.oracle ? problem.oracle(x) : std::vector<Cut>();
  if (model.graph) std::ranges::move(model.graph->separate(x), std::back_inserter(cuts));
  for (const Cut& cut : cuts) {
    check_cut(cut, model.variables());
    worst = std::max(worst, judge.of(cut, false).violation());
  }
  return worst;
}

bool breaks_row(const Model& model, Values scaled_x) {
  if (!model.needs_exact_rows) return false;
  const Vector x = model.to_user(scaled_x);
  bool is_broken = false;
  RowJudge(model, x).for_each_tight_row([&](const Judged& row) {
    const double allowed = own_tolerance * row.flexibility + vertex_rounding * row.size;
    is_broken = is_broken || row.violation() > proof::feasibility_tolerance ||
                row.activity.excess(row.sides) > allowed;
  });
  return is_broken;
}

bool has_unreachable_side(const Model& model) {
  quadratic::Model variables{.is_integer = std::vector<bool>(model.variables())};
  for (Index j = 0; j < model.variables(); ++j)
    variables.box.push_back({model.limits.lower[j], model.limits.upper[j]});
  for (const Index j : model.integers) variables.is_integer[j] = true;
  return std::ranges::any_of(model.given_equations, [&](const Cut& equation) {
    quadratic::Row row{function_of(equation), {equation.side, equation.side}};
    tighten_whole_row(row, variables);
    return row.sides.lower > row.sides.upper;
  });
}

}  // namespace quadbound::mean_risk
