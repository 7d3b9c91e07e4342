#include "engine/global/moment_relaxation.hpp"

#include "engine/proof/convex_bound.hpp"
#include "linalg/square.hpp"

namespace quadbound::qcqp {
namespace {

using kernels::packed;

constexpr Index most_loose_rows = 8;  // Conjugate gradients cope with so many long rows.
constexpr Index longest_form = 3;     // A product of two forms has the square of so many terms.

double middle(Interval range) {
  return range.lower + range.width() / 2;
}

/// It calls `visit(entry of Y, coefficient)` for the product of two forms.
template <class Visit>
void for_each_moment(const SparseRows& forms, Index one, Index other, const Visit& visit) {
  forms.for_each_in_row(one, [&](Index i, double left) {
    forms.for_each_in_row(other, [&](Index j, double right) { visit(packed(i, j), left * right); });
  });
}

}  // namespace

MomentRelaxation::MomentRelaxation(const Context& context)
    : context_(context),
      choices_(context.model, context.box, longest_form + 1),
      place_(context.model.variables()) {
  const Model& model = context.model;
  std::vector<bool> is_lifted = model.is_integer;
  const auto mark = [&](const Quadratic& function) {
    for (const auto& [i, j, coefficient] : function.products) {
      if (context.box[i].width() > 0 && context.box[j].width() > 0)
        is_lifted[i] = is_lifted[j] = true;
    }
  };
  mark(model.objective);
  for (const Row& row : model.rows) mark(row.function);
  for (Index j = 0; j < model.variables(); ++j) {
    if (!is_lifted[j] || context.box[j].width() == 0 || choices_.implying(j) != nullptr) continue;
    lifted_.push_back(j);
    place_[j] = std::ssize(lifted_);
  }
  columns_ = kernels::triangle(order());
  for (Index j = 0; j < model.variables(); ++j)
    column_.push_back(place_[j] > 0                     ? packed(place_[j], 0)
                      : choices_.implying(j) != nullptr ? -1
                                                        : columns_++);

  fixed_rows_ = std::ssize(model.rows);
  Index room = 2000 + 4 * order() * order();
  for (const Row& row : model.rows) {
    if (choices_.is_choice(row)) {
      if (context.steps.rlt) short_rows_.push_back(&row);
      continue;
    }
    const bool is_eligible =
        context.steps.rlt && row.is_linear() && row.function.size() > 1 &&
        std::ranges::all_of(row.function.linear, [&](const Term& term) {
          return place_[term.variable] > 0 || context.box[term.variable].width() == 0;
        });
    if (is_eligible && row.sides.width() > 0 && row.function.size() <= longest_form &&
        form_count() < 2 * order()) {
      short_rows_.push_back(&row);
      continue;
    }
    const Index count = (order() - 1) * (row.sides.width() == 0  ? 1
                                         : row.sides.is_finite() ? 4
                                                                 : 2);
    if (!is_eligible || count * row.function.size() > room) continue;
    room -= count * row.function.size();
    fixed_rows_ += count;
    rlt_rows_.push_back(&row);
  }
}

Index MomentRelaxation::first_triangle() const {
  return columns_ + fixed_rows_;
}

bool MomentRelaxation::is_loosely_tied() const {
  const Model& model = context_.model;
  for (Index j = 0; j < model.variables(); ++j) {
    if (place_[j] == 0 && column_[j] >= 0 && context_.box[j].width() > 0) return false;
  }
  return fixed_rows_ <= std::ssize(short_rows_) + most_loose_rows &&
         std::ranges::all_of(model.rows, [&](const Row& row) {
           return row.sides.width() > 0 || choices_.is_choice(row);
         });
}

template <class Add>
Interval MomentRelaxation::expand(const Quadratic& function, const Box& box, Index factor,
                                  const Add& add) const {
  constexpr Index one = ShortChoices::one;
  double constant = function.constant;
  double magnitude = std::abs(constant);
  double terms = 16;
  const auto range_of = [&](Index j) { return j == one ? Interval{1, 1} : box[j]; };
  const auto add_linear = [&](Index j, double coefficient) {
    if (j == one || context_.box[j].width() == 0) return;
    add(factor > 0 ? packed(place_[j], factor) : column_[j], coefficient * box[j].width() / 2);
  };
  const auto add_product = [&](Index i, Index j, double coefficient) {
    constant += coefficient * middle(range_of(i)) * middle(range_of(j));
    magnitude += std::abs(coefficient) * range_of(i).reach() * range_of(j).reach();
    ++terms;
    add_linear(i, coefficient * middle(range_of(j)));
    add_linear(j, coefficient * middle(range_of(i)));
    if (i == one || j == one || place_[i] == 0 || place_[j] == 0) return;
    add(packed(place_[i], place_[j]), coefficient * box[i].width() * box[j].width() / 4);
  };
  for (const Term& term : function.linear) {
    choices_.for_each_part(term.variable,
                           [&](Index j, double a) { add_product(one, j, a * term.coefficient); });
  }
  for (const Product& term : function.products) {
    choices_.for_each_part(term.first, [&](Index i, double a) {
      choices_.for_each_part(
          term.second, [&](Index j, double b) { add_product(i, j, a * b * term.coefficient); });
    });
  }
  const double rounding = epsilon * terms * magnitude;
  return {constant - rounding, constant + rounding};
}

template <class Add>
Interval MomentRelaxation::expand(const Row& row, const Box& box, const Add& add) const {
  if (!choices_.is_choice(row)) return expand(row.function, box, 0, add);
  Quadratic others = row.function;
  const auto [last, coefficient] = others.linear.back();
  others.linear.pop_back();
  others.constant = coefficient * middle(box[last]);
  const Interval constant = expand(others, box, 0, add);
  const double spread = std::abs(coefficient) * box[last].width() / 2;
  return {constant.lower - spread, constant.upper + spread};
}

void MomentRelaxation::add_rlt_rows(const Row& row, const Box& box,
                                    convex::Program& program) const {
  // (row - side)(shift + slope s_k) is in `range`.
  const auto add_product = [&](double side, Index k, double shift, double slope, Interval range) {
    Quadratic function = row.function;
    function.constant = -side;
    const Interval constant = expand(function, box, k, [&](Index column, double value) {
      program.rows.add(column, slope * value);
    });
    program.rows.add(packed(k, 0), slope * middle(constant));
    if (shift != 0) {
      expand(function, box, 0,
             [&](Index column, double value) { program.rows.add(column, value); });
    }
    const double offset = shift * middle(constant);
    program.end_row(range.lower - offset - constant.width(),
                    range.upper - offset + constant.width());
  };
  for (Index k = 1; k < order(); ++k) {
    if (row.sides.width() == 0) {
      add_product(row.sides.lower, k, 0, 1, {0, 0});
      continue;
    }
    for (const double slope : {1, -1}) {
      if (row.sides.lower > -infinity) add_product(row.sides.lower, k, 1, slope, {0, infinity});
      if (row.sides.upper < infinity) add_product(row.sides.upper, k, 1, slope, {-infinity, 0});
    }
  }
}

SparseRows MomentRelaxation::forms_on(const Box& box) const {
  SparseRows forms;
  for (Index place = 0; place < order(); ++place) {
    forms.add(place, 1);
    forms.end_row();
  }
  for (const Row* row : short_rows_) {
    double reach = 0;
    const Interval constant =
        expand(*row, box, [&](Index, double value) { reach += std::abs(value); });
    const Interval possible{-reach, reach};
    const Interval range{possible.clamp(row->sides.lower - constant.upper),
                         possible.clamp(row->sides.upper - constant.lower)};
    // The margin is far above the rounding here, and keeps the form's coefficients moderate.
    const double radius = std::max(range.width() / 2, 1e-3 * reach) + 1e-12 * reach;
    const double unit = radius > 1e-100 ? 1 / radius : 0;
    forms.add(0, -unit * middle(range));
    for (const auto& [j, coefficient] : row->function.linear) {
      if (place_[j] > 0) forms.add(place_[j], unit * coefficient * box[j].width() / 2);
    }
    forms.end_row();
  }
  return forms;
}

std::vector<Triangle> MomentRelaxation::violated_triangles(const Box& box,
                                                           std::span<const double> columns,
                                                           const TriangleQuota& quota) const {
  const SparseRows forms = forms_on(box);
  std::vector<double> moments(kernels::triangle(form_count()));
  kernels::for_each_entry(kernels::SerialTeam{}, form_count(), [&](Index e, Index f, Index g) {
    for_each_moment(forms, f, g,
                    [&](Index entry, double value) { moments[e] += value * columns[entry]; });
  });
  return separate_triangles(moments, static_cast<int>(form_count()), quota);
}

convex::Program MomentRelaxation::on(const Box& box, std::span<const Triangle> triangles) const {
  const Model& model = context_.model;
  convex::Program program;
  for (Index column = 0; column < columns_; ++column) program.add_variable(-1, 1);
  program.lower[0] = 1;
  for (const Index j : lifted_) {
    const bool is_at_an_end = context_.dominance.is_two_valued(j) || box[j].width() == 0 ||
                              (model.is_integer[j] && box[j].width() == 1);
    program.lower[packed(place_[j], place_[j])] = is_at_an_end ? 1 : 0;
  }
  program.constant = expand(model.objective, box, 0, [&](Index column, double value) {
                       program.cost[column] += value;
                     }).lower;
  for (const Row& row : model.rows) {
    const Interval constant =
        expand(row, box, [&](Index column, double value) { program.rows.add(column, value); });
    program.end_row(row.sides.lower - constant.upper, row.sides.upper - constant.lower);
  }
  for (const Row* row : rlt_rows_) add_rlt_rows(*row, box, program);
  const SparseRows forms = forms_on(box);
  for (const Triangle& triangle : triangles) {
    double size = 0;
    triangle.for_each_product([&](Index one, Index other, double sign) {
      for_each_moment(forms, one, other, [&](Index entry, double value) {
        program.rows.add(entry, sign * value);
        size += std::abs(value);
      });
    });
    program.end_row(-1 - (triangle.k < order() ? 0 : 16 * epsilon * size), infinity);
  }
  for (Index entry = 0; entry < kernels::triangle(order()); ++entry) {
    program.rows.add(entry, 1);
    program.end_cone_row(0);
  }
  program.cones = {{convex::ConeKind::semidefinite, order()}};
  return program;
}

double MomentRelaxation::spectral_bound(const convex::Program& program, Vector y) const {
  const Index n = order();
  const std::span<double> of_cone = std::span(y).last(kernels::triangle(n));
  Vector slack = program.cost;
  add_multiple(slack, 1, std::span(y).first(columns_));
  for (Index i = 0; i < program.first_cone_row(); ++i)
    program.rows.for_each_in_row(i, [&](Index e, double a) { slack[e] += y[columns_ + i] * a; });
  Vector matrix(n * n);
  kernels::for_each_entry(kernels::SerialTeam{}, n, [&](Index e, Index i, Index j) {
    matrix[i * n + j] = matrix[j * n + i] = i == j ? -of_cone[e] : slack[e] / 2;
  });
  Vector values(n);
  find_spectrum(n, matrix.data(), values.data(), nullptr, no_deadline);
  const double shift = 1e-13 * values.back() - values[0];
  if (!std::isfinite(shift)) return -infinity;
  kernels::for_each_entry(kernels::SerialTeam{}, n, [&](Index e, Index i, Index j) {
    of_cone[e] = i == j ? of_cone[e] - shift : -slack[e];
  });
  return proof::proven_bound(program, y, no_deadline);
}

Point MomentRelaxation::point_of(const Box& box, std::span<const double> columns, Index row) const {
  const double sign = columns[packed(row, 0)] < 0 ? -1 : 1;
  Point x(box.size());
  for (std::size_t j = 0; j < box.size(); ++j) {
    if (column_[j] < 0) continue;
    const double s = place_[j] > 0 ? sign * columns[packed(place_[j], row)] : columns[column_[j]];
    x[j] = box[j].clamp(middle(box[j]) + s * box[j].width() / 2);
  }
  choices_.complete(x);
  return x;
}

std::vector<double> MomentRelaxation::branching_scores(const convex::Program& program,
                                                       const convex::Iterate& iterate) const {
  std::vector<double> prices(columns_);
  std::ranges::transform(program.cost, prices.begin(), [](double cost) { return std::abs(cost); });
  for (Index i = 0; i < std::ssize(context_.model.rows); ++i) {
    program.rows.for_each_in_row(i, [&](Index column, double value) {
      prices[column] += (std::abs(iterate.y[columns_ + i]) + 1e-3) * std::abs(value);
    });
  }
  std::vector<double> shares(place_.size());
  const std::vector<double>& moments = iterate.x;
  for (Index i = 1; i < order(); ++i) {
    for (Index j = 1; j < order(); ++j) {
      const double error = moments[packed(i, j)] - moments[packed(i, 0)] * moments[packed(j, 0)];
      shares[lifted_[i - 1]] += prices[packed(i, j)] * std::abs(error);
    }
  }
  return shares;
}

}  // namespace quadbound::qcqp
