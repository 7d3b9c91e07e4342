#include "engine/model/convex_form.hpp"

#include "engine/model/block_matrix.hpp"
#include "engine/model/convex_objective.hpp"

namespace quadbound::quadratic {
namespace {

/// These return a double next to the root, and the root itself where that is one.
double root_towards(double sign, double square) {
  const double root = std::sqrt(square);
  return std::fma(root, root, -square) == 0 ? root : root * (1 + 2 * sign * epsilon);
}

/// It returns 1 or -1 if the range keeps to that side of zero, and else 0.
int sign_of(Interval range) {
  return range.lower >= 0 ? 1 : range.upper <= 0 ? -1 : 0;
}

/// This is a quadratic row, turned so that its function must be small: the sum of squares |Rx|², a
/// linear part, and at most one more product, which is negative.
struct SplitRow {
  SparseRows root;
  double excess = 0;  ///< The squares can pass the convex blocks by so much on the box.
  std::optional<Product> negative;
};

std::optional<SplitRow> split(const Quadratic& function, int sign, const Box& box,
                              const Deadline& deadline) {
  SplitRow parts;
  for (const Block& block : blocks_of(function)) {
    const auto [i, j, coefficient] = block.form.products.front();
    if (block.form.products.size() == 1 && (i != j || sign * coefficient < 0)) {
      if (parts.negative || sign * coefficient * sign_of(box[i]) * sign_of(box[j]) >= 0)
        return std::nullopt;
      parts.negative = Product{i, j, std::abs(coefficient)};
    } else if (block.variables.size() == 1) {
      parts.root.add(i, root_towards(-1, sign * coefficient));
      parts.root.end_row();
    } else {
      BlockMatrix matrix(block, sign, deadline);
      if (!matrix.is_plausible()) return std::nullopt;
      // The rounding of the factor counts once, and that of its roots once more.
      const double rounding = 2 * matrix.rounding();
      if (!matrix.has_factor_without(rounding)) {
        if (!matrix.has_factor_without(-rounding)) return std::nullopt;
        for (std::size_t k = 0; k < block.variables.size(); ++k)
          parts.excess +=
              2.1 * rounding * matrix.diagonal()[k] * std::pow(box[block.variables[k]].reach(), 2);
      }
      const SparseRows root = matrix.root();
      for (Index k = 0; k < root.count(); ++k) {
        root.for_each_in_row(k, [&](Index column, double entry) { parts.root.add(column, entry); });
        parts.root.end_row();
      }
    }
  }
  return parts;
}

/// It writes the program's scalar rows at once, and keeps the cones' rows until the end.
class FormWriter {
 public:
  FormWriter(const Model& model, const Deadline& deadline)
      : model_(model), deadline_(deadline), box_(model.box) {
    Index entries = 0;
    for (const Row& row : model.rows) {
      entries += std::ssize(row.function.linear);
      // Some writers give the sign of a cone's first entry as a row.
      if (row.function.size() != 1 || row.function.linear.empty()) continue;
      const auto [j, coefficient] = row.function.linear[0];
      if (sign_of(box_[j]) == 0 && sign_of(row.sides) != 0)
        (sign_of(row.sides) * coefficient > 0 ? box_[j].lower : box_[j].upper) = 0;
    }
    program().rows.column.reserve(entries);
    program().rows.value.reserve(entries);
    for (const auto [lower, upper] : model.box) program().add_variable(lower, upper);
  }

  bool add_row(Index i) {
    const auto& [function, sides, name] = model_.rows[i];
    const bool is_free = sides.lower == -infinity && sides.upper == infinity;
    for (const auto& [j, coefficient] : function.linear) program().rows.add(j, coefficient);
    if (function.products.empty() || is_free) {
      program().end_row(sides.lower, sides.upper);
      return true;
    }
    deadline_.poll();
    const int sign = model_.rows[i].limited_sign();
    std::optional<SplitRow> parts =
        sign == 0 ? std::nullopt : split(function, sign, box_, deadline_);
    if (!parts) return false;
    double side = sign * (sign > 0 ? sides.upper : sides.lower);
    if (parts->negative && (side > 0 || !function.linear.empty())) return false;
    if (parts->excess > 0 &&
        (parts->negative || !(parts->excess <= 1e-10 * std::max(std::abs(side), 1.0)))) {
      form_.is_relaxation = false;
    } else if (parts->excess > 0) {
      side += parts->excess + 2 * epsilon * std::abs(side);
    }
    const Index first = cones_.rows.count();
    if (parts->negative || (function.linear.empty() && side >= 0)) {
      program().end_row(-infinity, infinity);
      form_.cone_rows.push_back({i, first, -sign * add_norm(*parts, side) / 2});
    } else {
      add_parabola(*parts, sign, side);
    }
    program().cones.push_back({convex::ConeKind::second_order, cones_.rows.count() - first});
    return true;
  }

  void add_own_cones() {
    form_.first_own_cone_row = cones_.rows.count();
    for (const Cone& cone : model_.cones) {
      const bool is_matrix = cone.type == Cone::Type::semidefinite;
      program().cones.push_back(
          {is_matrix ? convex::ConeKind::semidefinite : convex::ConeKind::second_order,
           is_matrix ? cone.order() : cone.size()});
      const bool is_rotated = cone.type == Cone::Type::rotated;
      if (is_rotated) add_rotated_head(cone);
      for (Index k = is_rotated ? 2 : 0; k < cone.size(); ++k)
        add_entry(cone.rows, k, is_rotated ? 2 : 1, cone.offset[k]);
    }
  }

  ConvexForm finish(int sign, proof::Convexification convexification) && {
    const Index first = program().rows.count();
    for (Index k = 0; k < cones_.rows.count(); ++k) {
      cones_.rows.for_each_in_row(k, [&](Index j, double entry) { program().rows.add(j, entry); });
      program().end_row(cones_.row_lower[k], cones_.row_upper[k]);
    }
    for (ConvexForm::ConeRow& row : form_.cone_rows) row.first += first;
    form_.first_own_cone_row += first;
    add_objective(sign);
    form_.convexification = std::move(convexification);
    if (!form_.convexification.deficits.empty())
      form_.convexification.deficits.resize(program().variables());
    return std::move(form_);
  }

 private:
  convex::Program& program() { return form_.program; }

  void add_entry(const SparseRows& rows, Index k, double factor, double offset) {
    rows.for_each_in_row(k, [&](Index j, double entry) { cones_.rows.add(j, factor * entry); });
    cones_.end_cone_row(factor * offset);
  }
  void add_root(const SplitRow& parts, double factor) {
    for (Index k = 0; k < parts.root.count(); ++k) add_entry(parts.root, k, factor, 0);
  }

  /// The row is |Rx|² <= side + its negative product. It returns how many times larger the cone's
  /// own quadratic form is.
  double add_norm(const SplitRow& parts, double side) {
    if (!parts.negative) {
      cones_.end_cone_row(root_towards(1, side));
      add_root(parts, 1);
      return 1;
    }
    const auto [i, j, coefficient] = *parts.negative;
    const double factor = i == j ? 1 : 2;
    if (i == j) {
      cones_.rows.add(i, sign_of(box_[i]) * root_towards(1, coefficient));
      cones_.end_cone_row(0);
    } else {
      const double balance = power_of_two_below(std::sqrt(coefficient));
      for (const int turn : {1, -1}) {
        cones_.rows.add(i, sign_of(box_[i]) * coefficient / balance);
        cones_.rows.add(j, turn * sign_of(box_[j]) * balance);
        cones_.end_cone_row(0);
      }
    }
    add_root(parts, factor);
    if (side < 0) cones_.end_cone_row(factor * root_towards(-1, -side));
    return factor * factor;
  }

  /// A new variable u takes the squares' place in the row, with |(u - k, 2 sqrt(k) Rx)| <= u + k.
  void add_parabola(const SplitRow& parts, int sign, double side) {
    const Index u = program().add_variable(-infinity, infinity);
    program().rows.add(u, sign);
    program().end_row(sign > 0 ? -infinity : -side, sign > 0 ? side : infinity);
    // The cone is best conditioned if k is near u.
    const double root = power_of_two_below(side != 0 ? std::sqrt(std::abs(side)) : 1);
    for (const int turn : {1, -1}) {
      cones_.rows.add(u, 1);
      cones_.end_cone_row(turn * root * root);
    }
    add_root(parts, 2 * root);
  }

  /// 2uv >= |w|² is |(2u - v, 2w)| <= 2u + v.
  void add_rotated_head(const Cone& cone) {
    for (const double turn : {1.0, -1.0}) {
      const auto add_exactly = [&](double& sum, double term) {
        if (two_sum(sum, term) != 0) form_.is_relaxation = false;
      };
      Quadratic entry{.constant = 2 * cone.offset[0]};
      add_exactly(entry.constant, turn * cone.offset[1]);
      cone.rows.for_each_in_row(0, [&](Index j, double value) {
        entry.linear.push_back({j, 2 * value});
      });
      const auto own = std::span(cone.rows.column).first(entry.linear.size());
      cone.rows.for_each_in_row(1, [&](Index j, double value) {
        const auto place = std::ranges::lower_bound(own, j);
        if (place != own.end() && *place == j)
          return add_exactly(entry.linear[place - own.begin()].coefficient, turn * value);
        entry.linear.push_back({j, turn * value});
      });
      for (const auto& [j, value] : entry.linear) cones_.rows.add(j, value);
      cones_.end_cone_row(entry.constant);
    }
  }

  void add_objective(int sign) {
    const Quadratic& objective = model_.objective;
    program().constant = sign * objective.constant;
    for (const auto& [j, coefficient] : objective.linear) program().cost[j] = sign * coefficient;
    if (objective.products.empty()) return;
    const Index n = program().variables();
    SparseRows upper;
    auto term = objective.products.begin();
    for (Index j = 0; j < n; ++j) {
      for (; term != objective.products.end() && term->first == j; ++term)
        upper.add(term->second, sign * term->coefficient);
      upper.end_row();
    }
    const SparseRows lower = upper.transposed(n);
    SparseRows& curvature = program().curvature;
    for (Index j = 0; j < n; ++j) {
      lower.for_each_in_row(j, [&](Index k, double entry) {
        if (k != j) curvature.add(k, entry);
      });
      upper.for_each_in_row(
          j, [&](Index k, double entry) { curvature.add(k, k == j ? 2 * entry : entry); });
      curvature.end_row();
    }
  }

  const Model& model_;
  const Deadline& deadline_;
  Box box_;
  ConvexForm form_;
  convex::Program cones_;
};

}  // namespace

std::optional<ConvexForm> ConvexForm::of(const Model& model, const Deadline& deadline) {
  const auto is_curved_on_both_sides = [](const Row& row) {
    return !row.is_linear() && row.sides.is_finite();
  };
  if (std::ranges::any_of(model.rows, is_curved_on_both_sides)) return std::nullopt;
  const int sign = model.sense == Sense::min ? 1 : -1;
  std::optional<proof::Convexification> convexification = convexification_of(model, sign, deadline);
  if (!convexification) return std::nullopt;
  FormWriter writer(model, deadline);
  for (Index i = 0; i < std::ssize(model.rows); ++i) {
    if (!writer.add_row(i)) return std::nullopt;
  }
  writer.add_own_cones();
  return std::move(writer).finish(sign, std::move(*convexification));
}

bool ConvexForm::take_vectors(const Model& model) {
  if (!convexification.penalties.empty() || !std::ranges::all_of(model.rows, &Row::is_linear))
    return false;
  const int sign = model.sense == Sense::min ? 1 : -1;
  program.constant = sign * model.objective.constant;
  std::ranges::fill(program.cost, 0);
  for (const auto& [j, coefficient] : model.objective.linear) program.cost[j] = sign * coefficient;
  std::ranges::transform(model.box, program.lower.begin(), &Interval::lower);
  std::ranges::transform(model.box, program.upper.begin(), &Interval::upper);
  for (std::size_t i = 0; i < model.rows.size(); ++i) {
    program.row_lower[i] = model.rows[i].sides.lower;
    program.row_upper[i] = model.rows[i].sides.upper;
  }
  return true;
}

convex::Program ConvexForm::penalised() const {
  convex::Program sum = program;
  const Vector& penalties = convexification.penalties;
  const SparseRows columns = program.rows.transposed(program.variables());
  sum.curvature = {};
  for (Index j = 0; j < program.variables(); ++j) {
    program.curvature.for_each_in_row(j,
                                      [&](Index k, double entry) { sum.curvature.add(k, entry); });
    columns.for_each_in_row(j, [&](Index i, double entry) {
      if (i >= std::ssize(penalties) || penalties[i] == 0) return;
      sum.cost[j] -= penalties[i] * entry * program.row_lower[i];
      program.rows.for_each_in_row(
          i, [&](Index k, double other) { sum.curvature.add(k, penalties[i] * entry * other); });
    });
    sum.curvature.end_row();
  }
  for (std::size_t i = 0; i < penalties.size(); ++i) {
    if (penalties[i] > 0) sum.constant += penalties[i] * std::pow(program.row_lower[i], 2) / 2;
  }
  return sum;
}

Duals ConvexForm::duals_of(const Model& model, const convex::Result& result) const {
  const double sign = model.sense == Sense::min ? 1 : -1;
  const auto in_sense = [=](double price) { return sign * price + 0.0; };
  Duals duals;
  for (Index j = 0; j < model.variables(); ++j) {
    const double price = -result.y[j];
    const bool has_side = std::isfinite(price > 0 ? model.box[j].lower : model.box[j].upper);
    duals.bounds.push_back(has_side ? in_sense(price) : 0);
  }
  for (Index i = 0; i < std::ssize(model.rows); ++i)
    duals.rows.push_back(in_sense(result.price(i)));
  for (const auto& [row, first, factor] : cone_rows) {
    const double head = program.rows.dot(first, result.x) - program.row_lower[first];
    if (head > 0) duals.rows[row] = in_sense(factor * result.price(first) / head);
  }
  if (std::ranges::any_of(model.rows, [](const Row& row) { return !row.name.empty(); })) {
    for (const Row& row : model.rows) duals.row_names.push_back(row.name);
  }
  Index first = first_own_cone_row;
  for (const Cone& cone : model.cones) {
    Vector& own = duals.cones.emplace_back();
    for (Index k = 0; k < cone.size(); ++k) own.push_back(in_sense(result.price(first++)));
    if (cone.type == Cone::Type::rotated) {
      own[0] = 2 * (own[0] + own[1]);
      own[1] = own[0] / 2 - 2 * own[1];
      for (double& entry : std::span(own).subspan(2)) entry *= 2;
    }
    for (Index i = 0; i < cone.order() && cone.type == Cone::Type::semidefinite; ++i) {
      for (Index j = 0; j < i; ++j) own[kernels::packed(i, j)] /= 2;
    }
  }
  return duals;
}

}  // namespace quadbound::quadratic
