// Global optima of tiny QCQPs, by methods that share nothing with the solver's.

#include <Eigen/LU>

#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

class QcqpEnumeration {
 public:
  explicit QcqpEnumeration(const qcqp::Model& model)
      : model_(model), sign_(model.sense == Sense::min ? 1 : -1), x_(model.variables()) {}

  double optimum() {
    choose_variable(0);
    return sign_ * least_;
  }

 private:
  struct Equation {
    const qcqp::Quadratic* function;
    double side;
  };

  void consider(const qcqp::Point& x) {
    const Evaluation found = model_.estimate(x);
    if (found.violation <= 1e-11) least_ = std::min(least_, sign_ * found.objective);
  }

  /// Each variable takes each whole value, or else each bound and then none.
  void choose_variable(Index j) {
    if (j == model_.variables()) return free_.size() == 1 ? search_line() : choose_row(0);
    const auto [lower, upper] = model_.box[j];
    const int steps = model_.is_integer[j] ? static_cast<int>(upper - lower) : 1;
    for (int step = 0; step <= steps; ++step) {
      x_[j] = step == steps ? upper : lower + step;
      choose_variable(j + 1);
    }
    if (model_.is_integer[j]) return;
    x_[j] = 0;
    free_.push_back(j);
    choose_variable(j + 1);
    free_.pop_back();
  }

  /// With one free variable: the objective's vertex, and the roots of every side.
  void search_line() {
    const auto at = [&](double value) {
      qcqp::Point x = x_;
      x[free_[0]] = value;
      return x;
    };
    const auto try_parabola = [&](const qcqp::Quadratic& function, double side) {
      const double c = function(at(0));
      const double b = (function(at(1)) - function(at(-1))) / 2;
      const double a = function(at(1)) - b - c;
      const double half = -(b + std::copysign(std::sqrt(b * b - 4 * a * (c - side)), b)) / 2;
      for (const double value : {-b / (2 * a), half / a, (c - side) / half}) consider(at(value));
    };
    try_parabola(model_.objective, 0);
    for (const qcqp::Row& row : model_.rows) {
      for (const double side : {row.sides.lower, row.sides.upper}) try_parabola(row.function, side);
    }
  }

  void choose_row(std::size_t i) {
    if (free_.empty()) return consider(x_);
    if (i == model_.rows.size()) return solve_face();
    choose_row(i + 1);
    for (const double side : {model_.rows[i].sides.lower, model_.rows[i].sides.upper}) {
      if (std::isinf(side)) continue;
      active_.push_back({&model_.rows[i].function, side});
      choose_row(i + 1);
      active_.pop_back();
    }
  }

  /// A face with a singular system has an equally good point on a smaller face.
  void solve_face() {
    const Index k = std::ssize(free_);
    const Index order = k + std::ssize(active_);
    const auto gradient = [&](const qcqp::Quadratic& function, const qcqp::Point& x) {
      qcqp::Point whole(x.size());
      function.for_each_slope(x, [&](Index j, double slope) { whole[j] += slope; });
      return whole;
    };
    Eigen::MatrixXd system = Eigen::MatrixXd::Zero(order, order);
    Eigen::VectorXd right(order);
    for (Index a = 0; a < k; ++a) {
      qcqp::Point unit(x_.size());
      unit[free_[a]] = 1;
      const qcqp::Point curvature = gradient({{}, model_.objective.products}, unit);
      for (Index b = 0; b < k; ++b) system(a, b) = curvature[free_[b]];
      right[a] = -gradient(model_.objective, x_)[free_[a]];
      for (Index r = k; r < order; ++r) {
        const auto [function, side] = active_[r - k];
        system(r, a) = system(a, r) = gradient(*function, x_)[free_[a]];
        right[r] = side - (*function)(x_);
      }
    }
    const Eigen::VectorXd solution = system.fullPivLu().solve(right);
    qcqp::Point x = x_;
    for (Index a = 0; a < k; ++a) x[free_[a]] = solution[a];
    consider(x);
  }

  const qcqp::Model& model_;
  double sign_;
  qcqp::Point x_;
  std::vector<Index> free_;
  std::vector<Equation> active_;
  double least_ = infinity;
};

}  // namespace

double optimum_by_enumeration(const qcqp::Model& model) {
  return QcqpEnumeration(model).optimum();
}

}  // namespace quadbound::test
