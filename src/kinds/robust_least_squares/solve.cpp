#include <fmt/format.h>

#include "core/names.hpp"
#include "engine/robust/methods.hpp"
#include "engine/solve/scaffold.hpp"
#include "kinds/robust_least_squares/problem.hpp"
#include "linalg/fields.hpp"

namespace quadbound::robust_least_squares {
namespace {

Vector radii_of(const Problem& problem) {
  return problem.radius.size() == 1 ? Vector(problem.A.shape()[1], problem.radius[0])
                                    : problem.radius;
}

uncertainty::Set set_of(const Problem& problem) {
  Vector radii = radii_of(problem);
  if (problem.b_radius > 0) radii.push_back(problem.b_radius);
  const Index uncertain = std::ssize(radii) - std::ranges::count(radii, 0.0);
  if (uncertain == 0) return {};
  Matrix spread(uncertain, std::ssize(radii));
  for (Index j = 0, k = 0; j < spread.columns(); ++j) {
    if (radii[j] > 0) spread[k++][j] = radii[j];
  }
  return image({}, ball(problem.norm, 1, std::ssize(problem.b), uncertain),
               {{spread.rows(), spread.columns()}, spread.values()});
}

robust::Model model_for(const Problem& problem, const Deadline& deadline) {
  const Index m = std::ssize(problem.b);
  const Index n = problem.A.shape()[1];
  robust::Model model;
  for (Index j = 0; j < n; ++j) model.add_variable({-infinity, infinity}, {-infinity, infinity});
  robust::Function& fit = model.objectives.emplace_back(robust::Function{set_of(problem)});
  fit.residual = {robust::affines_of(sparse_field("A", problem.A, m, n, "")), {}, false};
  deadline.poll();
  for (Index i = 0; i < m; ++i) fit.residual->rows[i].constant = -problem.b[i];
  // A last column of Delta moves b.
  for (Index j = 0; !fit.set.empty() && j < fit.set->columns; ++j)
    fit.residual->argument.push_back(j < n ? robust::column(j) : robust::constant(-1));
  return model;
}

/// The squared worst case is at least |Ay - b|^2 + the largest (radius_j y_j)^2. So a y that is as
/// good as the solution of a ridge regression lies in an ellipsoid around that.
void enclose(const Problem& problem, robust::Model& model, const Deadline& deadline) {
  const Vector radii = radii_of(problem);
  const Index n = std::ssize(radii);
  const Index m = std::ssize(problem.b);
  const Matrix a(m, n, problem.A.to_dense());
  const Matrix turned = a.transposed();
  Matrix gram = multiply(turned, a, deadline);
  // It returns the identity and A'b, in the units that give `gram` a unit diagonal.
  Matrix sides(n, n + 1);
  Vector units(n);
  for (Index j = 0; j < n; ++j) {
    gram[j][j] += radii[j] * radii[j] / static_cast<double>(n);
    units[j] = 1 / std::sqrt(gram[j][j]);
    sides[j][j] = 1;
    sides[j][n] = units[j] * dot(turned[j], problem.b);
  }
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) gram[i][j] *= units[i] * units[j];
  }
  const double rounding = static_cast<double>(n * (m + n)) * epsilon;
  const bool is_safe =
      largest_size(units) < infinity && has_cholesky_factor(gram, -100 * rounding, deadline);
  const Matrix solved = is_safe ? solve_linear(gram, sides, deadline) : Matrix(n, n + 1);
  Vector ridge(n);
  for (Index j = 0; is_safe && j < n; ++j) ridge[j] = units[j] * solved[j][n];
  const double value = model.evaluate(ridge).objective + 1e-9 * sum_of_sizes(problem.b);
  for (Index j = 0; j < n; ++j) {
    // Twice what the ellipsoid needs, since the ridge solution is in it but may be off its centre.
    const double reach = is_safe ? 3 * value * units[j] * std::sqrt(solved[j][j]) : infinity;
    const double limit = radii[j] > 0 ? 2 * value / radii[j] : infinity;
    model.known[j] = {std::max(ridge[j] - reach, -limit), std::min(ridge[j] + reach, limit)};
  }
}

/// It scales the columns to the size of b by powers of 2, and gives the unit of each variable.
Vector equilibrate(Problem& problem) {
  problem.radius = radii_of(problem);
  const Index n = std::ssize(problem.radius);
  Vector entries = problem.A.to_dense();
  Vector units = problem.radius;
  for (Index k = 0; k < std::ssize(entries); ++k)
    units[k % n] = std::max(units[k % n], std::abs(entries[k]));
  const double size = largest_size(problem.b);
  for (Index j = 0; j < n; ++j) {
    const double ratio = size / units[j];
    units[j] = ratio > 1e-50 && ratio < 1e50 ? power_of_two_below(ratio) : 1;
    problem.radius[j] *= units[j];
  }
  for (Index k = 0; k < std::ssize(entries); ++k) entries[k] *= units[k % n];
  problem.A = {problem.A.shape(), std::move(entries)};
  return units;
}

/// This is the problem as it is solved, and the way between its variables and the user's.
class Conditioned {
 public:
  /// The approximations depend on the variables, and so only the exact method may change them.
  Conditioned(const Problem& given, bool may_change, const Deadline& deadline) : problem(given) {
    units_ = saved_units_ = Vector(given.A.shape()[1], 1);
    if (!may_change) return;
    problem.radius = radii_of(given);
    centring_ = Centring(problem, deadline);
    units_ = saved_units_ = equilibrate(problem);
    if (Problem copy = given; !centring_.is_identity()) saved_units_ = equilibrate(copy);
  }

  [[nodiscard]] Vector to_user(Vector y) const {
    for (std::size_t j = 0; j < y.size(); ++j) y[j] *= units_[j];
    return y.empty() ? y : centring_.to_user(y);
  }

  [[nodiscard]] Vector from_user(Values given) const {
    Vector y = given.empty() ? Vector() : centring_.from_user(given);
    for (std::size_t j = 0; j < y.size(); ++j) y[j] /= units_[j];
    return y;
  }

  /// A checkpoint holds the point in the units of the columns as they are given.
  void transfer(Archive& archive, Vector& y) const {
    Vector saved = to_user(y);
    for (std::size_t j = 0; j < saved.size(); ++j) saved[j] /= saved_units_[j];
    archive.optional(saved, std::ssize(units_));
    if (!archive.is_reading()) return;
    for (std::size_t j = 0; j < saved.size(); ++j) saved[j] *= saved_units_[j];
    y = from_user(saved);
  }

  [[nodiscard]] bool is_centred() const { return !centring_.is_identity(); }

  Problem problem;

 private:
  Centring centring_;
  Vector units_;
  Vector saved_units_;
};

Result fit(const Problem& problem, const Call& call, const Solution* start = nullptr) {
  return Scaffold::solve<Result>(
      call, {Sense::min, robust::static_methods}, [&](Scaffold& scaffold, Result& result) {
        validate(problem);
        const Conditioned conditioned(problem, call.options.method == "auto", scaffold.deadline());
        robust::Model model = model_for(conditioned.problem, scaffold.deadline());
        robust::Context context = robust::context_of(scaffold, 1, model.objective_scale());
        Vector y;
        const auto method = [&] {
          context.bracket.offer_bound(0);
          if (start != nullptr && offer_start(evaluate(problem, *start), context))
            y = conditioned.from_user(start->y);
          enclose(conditioned.problem, model, context.deadline);
          solve_static(std::move(model), context, y);
          // An exact fit is judged on the data as given, whose terms may be far larger than the
          // centred.
          if (conditioned.is_centred() && !y.empty()) {
            context.bracket.allow_for_noise(residual_rounding(
                model_for(problem, context.deadline).objectives[0], conditioned.to_user(y)));
          }
        };
        const auto fingerprint = [&] {
          return fingerprint_of("robust-least-squares", problem.A, problem.b, problem.norm,
                                problem.radius, problem.b_radius);
        };
        const auto judge = [&] {
          result.solution.y = conditioned.to_user(y);
          return conditioned.is_centred() && !y.empty() ? evaluate(problem, result.solution)
                                                        : best_value(context);
        };
        scaffold.run(context, {method, fingerprint,
                               [&](Archive& archive) { conditioned.transfer(archive, y); }, judge});
      });
}

}  // namespace

void validate(const Problem& problem) {
  const Index m = count_of("b", problem.b);
  const Index n = problem.A.empty() ? 1 : std::max<Index>(problem.A.shape().back(), 1);
  require_shape("A", problem.A, {m, n}, "a row for each entry of b");
  require_count("A: the number of rows", m, uncertainty::most_rows);
  require_count("A: the number of columns", n, 20'000);
  largest_entry("A", problem.A, 1);
  require_names(problem.names, n, "columns");
  require_values("radius", problem.radius, problem.radius.size() == 1 ? 1 : n,
                 "one number, or one for each column of A");
  if (std::ranges::min(problem.radius) < 0) throw InputError("radius", "must not be negative");
  if (!(problem.b_radius >= 0 && problem.b_radius <= largest_allowed))
    throw InputError("b_radius",
                     fmt::format("is {}, but must be from 0 to 1e100", problem.b_radius));
}

Result solve(const Problem& problem, const Options& options) {
  return fit(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return fit(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return solve(problem, options);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  validate(problem);
  const robust::Model model = model_for(problem, no_deadline);
  require_values("solution.y", solution.y, std::ssize(model.box), "one for each column of A");
  return model.evaluate(solution.y);
}

}  // namespace quadbound::robust_least_squares
