#include "kinds/robust_qp/model.hpp"

#include <fmt/format.h>

#include "core/names.hpp"
#include "engine/robust/spectra.hpp"
#include "linalg/fields.hpp"

namespace quadbound::robust_qp {
namespace {

using robust::Affine;
using robust::Affines;
using robust::column;
using robust::constant;
using robust::Quadratic;
using robust::operator*;

Affines rows_field(const std::string& place, const Array& matrix, Values sides, Index n,
                   const char* meaning) {
  Affines rows = robust::affines_of(sparse_field(place, matrix, std::ssize(sides), n, meaning));
  for (std::size_t i = 0; i < sides.size(); ++i) rows[i].constant = -sides[i];
  return rows;
}

class FunctionReader {
 public:
  FunctionReader(std::string place, const Function& given, Index n, const Deadline& deadline)
      : deadline_(deadline),
        place_(std::move(place)),
        given_(given),
        n_(n),
        set_(given.uncertainty),
        function_{set_} {}

  robust::Function read() {
    require(given_.Q.empty() || given_.A.empty(), "A", "cannot stand beside Q");
    require(!given_.root || !given_.Q.empty() || !given_.A.empty(), "root", "needs Q or A");
    require(given_.r.empty() || !given_.A.empty(), "r", "needs A");
    require(given_.D.empty() || !(given_.A.empty() || given_.a.empty()), "D", "needs A and a");
    require(std::abs(given_.c) <= largest_allowed, "c", "must be at most 1e100 in size");
    Quadratic& base = function_.plain.base;
    base.constant = given_.c;
    const Vector b = or_zeros("b", given_.b, n_, "one for each variable");
    for (Index j = 0; j < n_; ++j) base.linear.push_back({j, b[j]});
    if (!given_.A.empty()) {
      read_residual();
    } else if (!given_.Q.empty()) {
      read_form();
    } else if (!set_.empty()) {
      require_members(set_->columns == 1 && (set_->rows == n_ || set_->rows == n_ + 1),
                      fmt::format("{} x 1 or {} x 1", n_, n_ + 1));
      function_.plain.slopes = extended_variables(set_->rows, 1);
    }
    require(given_.a.empty() || has_read_a_, "a", "needs an uncertain Q or A");
    base.tidy();
    for (Quadratic& slope : function_.plain.slopes) slope.tidy();
    return std::move(function_);
  }

 private:
  void require(bool holds, const char* field, const std::string& cause) const {
    if (!holds) throw InputError(place_ + "." + field, cause);
  }
  void require_members(bool fit, const std::string& shapes) const {
    require(fit, "uncertainty",
            fmt::format("has members of shape {} x {}, but they must be {}", set_->rows,
                        set_->columns, shapes));
  }
  Vector or_zeros(const char* field, const Vector& given, Index count, const char* meaning) const {
    if (given.empty()) return Vector(count);
    require_values(place_ + "." + field, given, count, meaning);
    return given;
  }

  [[nodiscard]] Affines extended_variables(Index count, double last) const {
    Affines y;
    for (Index j = 0; j < count; ++j) y.push_back(j < n_ ? column(j) : constant(last));
    return y;
  }

  /// This is the term left' Delta a.
  void add_linear_slopes(const Affines& left) {
    has_read_a_ = true;
    const Vector a = or_zeros("a", given_.a, n_, "one for each variable");
    function_.plain.slopes.resize(set_->entries());
    for (Index i = 0; i < set_->rows; ++i) {
      for (Index j = 0; j < n_; ++j)
        function_.plain.slopes[i * set_->columns + j].add(a[j], left[i]);
    }
  }

  void read_residual() {
    const Index m = given_.A.shape()[0];
    require(m > 0, "A", "has no rows");
    require_count(place_ + ".A: the number of rows", m, uncertainty::most_rows);
    robust::Residual& residual = function_.residual.emplace();
    residual.rows =
        rows_field(place_ + ".A", given_.A, or_zeros("r", given_.r, m, "one for each row of A"), n_,
                   "a column for each variable");
    residual.is_squared = !given_.root;
    if (set_.empty()) return;
    require_members(set_->rows == m && (set_->columns == n_ || set_->columns == n_ + 1),
                    fmt::format("{0} x {1} or {0} x {2}", m, n_, n_ + 1));
    residual.argument = extended_variables(set_->columns, -1);
    if (given_.a.empty()) return;
    const char* const meaning = "a row for each variable, and a column for each row of A";
    add_linear_slopes(
        robust::affines_of(sparse_field(place_ + ".D", given_.D, n_, m, meaning).transposed(m)));
  }

  /// Over a round set the worst form is Q + omega I, which is certain and as sparse as Q.
  bool add_round_worst_case(Quadratic& form) {
    if (set_.empty() || !set_->is_round() || set_->rows != n_ || !given_.a.empty()) return false;
    Quadratic worst = form;
    for (Index j = 0; j < n_; ++j) worst.products.push_back({j, j, set_->omega});
    worst.tidy();
    if (!robust::square_roots_of(worst, deadline_)) return false;
    form = std::move(worst);
    function_.set = {};
    return true;
  }

  void read_form() {
    robust::Uncertain& form = given_.root ? function_.radicand.emplace() : function_.plain;
    const Affines rows =
        rows_field(place_ + ".Q", given_.Q, Vector(n_), n_, "a row and a column for each variable");
    for (Index i = 0; i < n_; ++i) form.base.add(1, column(i) * rows[i]);
    form.base.tidy();
    if (add_round_worst_case(form.base)) return;
    const bool is_uncertain = !set_.empty() && (set_->columns == n_ || set_->columns == n_ + 1);
    if (!set_.empty()) {
      require_members(set_->rows == n_ && (is_uncertain || set_->columns == 1),
                      fmt::format("{0} x {0}, {0} x {1} or {0} x 1", n_, n_ + 1));
    }
    if (!is_uncertain) {
      require(robust::square_roots_of(form.base, deadline_).has_value(), "Q",
              "is not positive semidefinite; a nonconvex problem is of the kind qcqp");
    } else {
      require_count(place_ + ".Q: the order of an uncertain matrix", n_, 3000);
      form.slopes.resize(set_->entries());
      for (Index k = 0; k < set_->entries(); ++k) {
        const Index i = k / set_->columns;
        const Index j = k % set_->columns;
        if (j < n_) form.slopes[k].products = {{std::min(i, j), std::max(i, j), 1}};
      }
      const robust::Spectrum spectrum(Matrix(n_, n_, given_.Q.to_dense()), deadline_);
      function_.is_convex = spectrum.values[0] >= set_->omega;
      if (!given_.a.empty()) add_linear_slopes(extended_variables(n_, 0));
    }
    if (set_.empty() || set_->columns == n_) return;
    function_.plain.slopes.resize(set_->entries());
    for (Index i = 0; i < n_; ++i) function_.plain.slopes[(i + 1) * set_->columns - 1] = column(i);
  }

  const Deadline& deadline_;
  std::string place_;
  const Function& given_;
  Index n_;
  const uncertainty::Set& set_;
  robust::Function function_;
  bool has_read_a_ = false;
};

double side_of(const char* place, const Vector& given, Index j, Index n, double none) {
  if (given.size() > 1 && std::ssize(given) != n)
    throw InputError(place,
                     fmt::format("has {} entries, but there are {} variables", given.size(), n));
  return given.empty() ? none : given[given.size() == 1 ? 0 : j];
}

}  // namespace

Index count_variables(const Problem& problem) {
  const Function& objective = problem.objective;
  if (!objective.b.empty()) return std::ssize(objective.b);
  if (!objective.Q.empty()) return objective.Q.shape().back();
  if (!objective.A.empty()) return objective.A.shape().back();
  return std::max(
      {std::ssize(problem.lower), std::ssize(problem.upper), std::ssize(problem.names)});
}

robust::Model model_of(const Problem& problem, const Deadline& deadline) {
  const Index n = count_variables(problem);
  if (n == 0) throw InputError("objective", "needs b, Q or A, which give the number of variables");
  require_count("the number of variables", n, 10'000'000);
  require_names(problem.names, n, "variables");
  robust::Model model;
  for (Index j = 0; j < n; ++j) {
    const robust::Interval bounds{side_of("lower", problem.lower, j, n, -infinity),
                                  side_of("upper", problem.upper, j, n, infinity)};
    robust::require_bounds(fmt::format("y[{}]", j), bounds);
    model.add_variable(bounds, bounds);
  }
  model.objectives.push_back(FunctionReader("objective", problem.objective, n, deadline).read());
  for (const Function& constraint : problem.constraints) {
    const std::string place = fmt::format("constraints[{}]", model.constraints.size());
    model.constraints.push_back(FunctionReader(place, constraint, n, deadline).read());
  }
  const auto rows_of = [&](const char* left, const Array& matrix, const char* right, Values sides) {
    if (matrix.empty() && sides.empty()) return Affines();
    count_of(right, sides);
    return rows_field(left, matrix, sides, n,
                      "a row for each side, and a column for each variable");
  };
  for (Affine& row : rows_of("A", problem.A, "b", problem.b))
    model.constraints.push_back({.plain = {std::move(row)}});
  model.equations = rows_of("Aeq", problem.Aeq, "beq", problem.beq);
  return model;
}

double largest_coefficient(const Function& function) {
  const double form = largest_size(function.Q.values());
  const double side = std::max(largest_size(function.A.values()), largest_size(function.r));
  return std::max({largest_size(function.b), function.root ? std::sqrt(form) : form,
                   function.root ? side : side * side});
}

}  // namespace quadbound::robust_qp
