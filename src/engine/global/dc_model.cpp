#include "engine/global/dc_model.hpp"

#include <fmt/format.h>

#include "linalg/square.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index largest_block = 1000;  // A larger eigenproblem takes too long.

SparseRows hessian_of(const Quadratic& function, Index variables, const Deadline& deadline) {
  SparseRows hessian;
  for (const VariableTerms& terms : group_by_variable(function, deadline)) {
    while (hessian.count() < terms.variable) hessian.end_row();
    hessian.add(terms.variable, 2 * terms.square);
    for (const auto& [k, coefficient] : terms.partners) hessian.add(k, coefficient);
    hessian.end_row();
  }
  while (hessian.count() < variables) hessian.end_row();
  return hessian;
}

}  // namespace

void DcModel::add_block(const Block& block, double sign, Split& split) const {
  const Index n = std::ssize(block.variables);
  if (n > largest_block) {
    throw InputError("method", fmt::format("needs the eigenvectors of a matrix of order {}, but "
                                           "takes at most order {}",
                                           n, largest_block));
  }
  std::vector<double> rest(n * n);  // It returns the block, less the squares that are taken out.
  for (const auto& [i, j, coefficient] : block.form.products) {
    rest[block.place_of(i) * n + block.place_of(j)] += sign * coefficient / 2;
    rest[block.place_of(j) * n + block.place_of(i)] += sign * coefficient / 2;
  }
  std::vector<double> values(n);
  std::vector<double> vectors(n * n);
  find_spectrum(n, rest.data(), values.data(), vectors.data(), context_.deadline);
  const double size = std::max(-values.front(), values.back());

  std::vector<double> convex(n * n);
  for (Index k = 0; k < n; ++k) {
    if (!(std::abs(values[k]) > 1e-13 * size)) continue;
    Quadratic& form = (values[k] > 0 ? split.convex : split.concave).emplace_back();
    const std::span<double> v(vectors.data() + k * n, n);
    for (Index i = 0; i < n; ++i) {
      v[i] *= std::sqrt(std::abs(values[k]));
      form.linear.push_back({block.variables[i], v[i]});
    }
    std::vector<double>& sum = values[k] > 0 ? convex : rest;
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j < n; ++j) sum[i * n + j] += v[i] * v[j];
    }
  }
  for (Index i = 0; i < n; ++i) {
    double error = size > 0 ? 16 * epsilon * static_cast<double>(n * (n + 2)) * size : 0;
    for (Index j = 0; j < n; ++j) {
      error += std::abs(rest[i * n + j] - convex[i * n + j]);
      if (j < i || convex[i * n + j] == 0) continue;
      split.convex_products.products.push_back(
          {block.variables[i], block.variables[j], (i == j ? 1 : 2) * convex[i * n + j]});
    }
    split.errors.push_back({block.variables[i], error});
  }
}

DcModel::Split DcModel::split_of(const Quadratic& function, const std::vector<Block>& blocks,
                                 double sign, double side) const {
  Split split;
  split.linear.add(sign, {function.linear, {}, function.constant - side});
  for (const Block& block : blocks) add_block(block, sign, split);
  return split;
}

DcModel::DcModel(const Context& context)
    : context_(context),
      objective_(split_of(context.model.objective, context.convexity.objective, 1, 0)),
      curvature_(
          hessian_of(objective_.convex_products, context.model.variables(), context.deadline)) {
  for (std::size_t i = 0; i < context.model.rows.size(); ++i) {
    const Row& row = context.model.rows[i];
    if (row.is_linear()) continue;
    for (const auto& [side, sign] :
         {std::pair(row.sides.lower, -1), std::pair(row.sides.upper, 1)}) {
      if (std::isinf(side)) continue;
      constraints_.push_back(split_of(row.function, context.convexity.rows[i], sign, side));
    }
  }
  std::stable_partition(constraints_.begin(), constraints_.end(),
                        [](const Split& split) { return split.convex.empty(); });
}

std::vector<const Quadratic*> DcModel::concave_forms() const {
  std::vector<const Quadratic*> forms;
  const auto list = [&](const Split& split) {
    for (const Quadratic& form : split.concave) forms.push_back(&form);
  };
  list(objective_);
  std::ranges::for_each(constraints_, list);
  return forms;
}

convex::Program DcModel::on(const Box& box, const std::function<Line(const Quadratic&)>& line_for,
                            double slack_price) const {
  // Where the box is not finite, no bound is certified, and so no allowance is needed.
  const Box finite_box = is_finite(box) ? box : made_finite(box, 1);
  const auto linear_part = [&](const Split& split) {
    Quadratic part = split.linear;
    for (const Quadratic& form : split.concave) {
      const Line line = line_for(form);
      part.add(-line.slope, form);
      part.constant -= line.intercept;
    }
    part.constant -= epsilon * static_cast<double>(part.size() + 4) * part.magnitude(finite_box);
    for (const auto& [j, error] : split.errors)
      part.constant -= error * finite_box[j].reach() * finite_box[j].reach();
    return part;
  };
  convex::Program program;
  const auto add_terms = [&](const Quadratic& function, double factor) {
    for (const auto& [j, coefficient] : function.linear) program.rows.add(j, factor * coefficient);
  };

  for (const Interval bounds : box) program.add_variable(bounds.lower, bounds.upper);
  const Quadratic objective = linear_part(objective_);
  for (const auto& [j, coefficient] : objective.linear) program.cost[j] += coefficient;
  program.constant = objective.constant;
  for (const Row& row : context_.model.rows) {
    if (!row.is_linear()) continue;
    add_terms(row.function, 1);
    program.end_row(row.sides.lower, row.sides.upper);
  }
  for (const Split& split : constraints_) {
    Quadratic part = linear_part(split);
    if (slack_price > 0 && !split.concave.empty()) {
      part.linear.push_back({program.add_variable(0, infinity, slack_price), -1});
    }
    if (split.convex.empty()) {
      add_terms(part, 1);
      program.end_row(-infinity, -part.constant);
      continue;
    }
    // |Fx|^2 <= -part is |(2 r Fx, -part - r^2)| <= -part + r^2, best with r near |Fx|.
    double size = 0;
    for (const Quadratic& form : split.convex) size += std::pow(form.range(finite_box).reach(), 2);
    const double r = power_of_two_near(std::sqrt(size) / 2);
    const double room = -part.constant + 4 * epsilon * (r * r + std::abs(part.constant));
    for (const double sign : {1, -1}) {
      add_terms(part, -1);
      program.end_cone_row(room + sign * r * r);
    }
    for (const Quadratic& form : split.convex) {
      add_terms(form, 2 * r);
      program.end_cone_row(0);
    }
    program.cones.push_back({convex::ConeKind::second_order, 2 + std::ssize(split.convex)});
  }
  program.curvature = curvature_;
  while (program.curvature.count() < program.variables()) program.curvature.end_row();
  return program;
}

}  // namespace quadbound::qcqp
