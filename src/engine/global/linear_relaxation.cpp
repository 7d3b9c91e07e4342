#include "engine/global/linear_relaxation.hpp"

namespace quadbound::qcqp {
namespace {

bool has_own_column(const Block& block) {
  return block.sign != 0 && block.variables.size() > 1;
}

void add_tangent(const Tangent& tangent, double scale, LinearProgram& program) {
  for (const auto& [j, slope] : tangent.line.linear) program.rows.add(j, scale * slope);
  program.rows.add(tangent.column, -scale);
  program.end_row(-infinity, -scale * tangent.line.constant);
}

/// Magnifies the rows of a small box, which the simplex method would take as met by anything.
double magnification(Interval x, Interval y) {
  const double area = x.width() * y.width();
  // A larger factor could make the row count as not met at all.
  if (area > 1e-3 || std::min(x.width(), y.width()) < 1e-6) return 1;
  return area > 1e-6 ? 0x1p5 : 0x1p10;
}

}  // namespace

LinearRelaxation::LinearRelaxation(const Model& model, const Convexity& convexity, bool uses_rlt)
    : model_(model) {
  const auto number_products = [&](const std::vector<Block>& blocks) {
    for (const Block& block : blocks) {
      if (has_own_column(block)) continue;
      for (const Product& term : block.form.products) {
        if (place_of_product_.try_emplace({term.first, term.second}, products_.size()).second) {
          products_.push_back({term.first, term.second});
        }
      }
    }
  };
  number_products(convexity.objective);
  for (const std::vector<Block>& blocks : convexity.rows) number_products(blocks);
  for (std::size_t i = 0; i < model.rows.size(); ++i)
    lift(model.rows[i].function, convexity.rows[i], model.rows[i].limited_sign());
  lift(model.objective, convexity.objective, 1);
  if (uses_rlt) find_rlt_rows();
}

void LinearRelaxation::lift(const Quadratic& function, const std::vector<Block>& blocks,
                            int limited_sign) {
  const Index n = model_.variables();
  for (const auto& [j, coefficient] : function.linear) functions_.add(j, coefficient);
  for (const Block& block : blocks) {
    if (has_own_column(block)) {
      functions_.add(n + std::ssize(products_) + std::ssize(blocks_), block.sign);
      blocks_.push_back(&block);
      continue;
    }
    for (const auto& [i, j, coefficient] : block.form.products) {
      const Index k = place_of_product_.at({i, j});
      functions_.add(n + k, coefficient);
      products_[k].needs_floor |= limited_sign * coefficient >= 0;
      products_[k].needs_ceiling |= limited_sign * coefficient <= 0;
    }
  }
  functions_.end_row();
}

/// It keeps only those that need no new product, and no more than keep the program near its size.
void LinearRelaxation::find_rlt_rows() {
  std::vector<std::vector<Index>> partners(model_.variables());
  for (const LiftedProduct& product : products_) {
    partners[product.first].push_back(product.second);
    if (product.first != product.second) partners[product.second].push_back(product.first);
  }
  Index room = 2000 + 3 * functions_.entries() + 10 * std::ssize(products_);
  for (Index i = 0; i < std::ssize(model_.rows); ++i) {
    const Quadratic& function = model_.rows[i].function;
    if (!function.products.empty() || function.linear.size() < 2) continue;
    for (const Index variable : partners[function.linear[0].variable]) {
      RltRow rlt{i, variable};
      for (const Term& term : function.linear) {
        const auto found = place_of_product_.find(std::minmax(term.variable, variable));
        if (found == place_of_product_.end()) break;
        rlt.columns.push_back(model_.variables() + found->second);
      }
      if (rlt.columns.size() < function.linear.size()) continue;
      room -= function.size() * (model_.rows[i].sides.width() == 0 ? 1 : 4);
      if (room < 0) return;
      for (const Index column : rlt.columns) {
        LiftedProduct& product = products_[column - model_.variables()];
        product.needs_floor = product.needs_ceiling = true;
      }
      rlt_rows_.push_back(std::move(rlt));
    }
  }
}

LinearProgram LinearRelaxation::on(const Box& box, const Tangents& cuts) const {
  LinearProgram program{.constant = model_.objective.constant};
  const auto add_column = [&](Interval range) { program.add_variable(range.lower, range.upper); };
  for (const Interval bounds : box) add_column(bounds);
  for (const auto& [i, j, floor, ceiling] : products_)
    add_column(i == j ? parabola_range(1, 0, box[i]) : box[i] * box[j]);
  for (const Block* block : blocks_) {
    const double most = 1.001 * block->form.magnitude(box);
    add_column({most < infinity ? std::min(block->margin, 0.0) * most : 0, most});
  }
  const Index rows = std::ssize(model_.rows);
  functions_.for_each_in_row(rows, [&](Index j, double value) { program.cost[j] = value; });
  for (Index i = 0; i < rows; ++i) {
    functions_.for_each_in_row(i, [&](Index j, double value) { program.rows.add(j, value); });
    program.end_row(model_.rows[i].sides.lower, model_.rows[i].sides.upper);
  }
  for (Index k = 0; k < std::ssize(products_); ++k) add_envelope(k, box, program);
  for (const RltRow& rlt : rlt_rows_) add_rlt_rows(rlt, box, program);
  for (const auto& cut : cuts) {
    const Interval range = box[cut->line.linear[0].variable];
    add_tangent(*cut, magnification(range, range), program);
  }
  return program;
}

Tangent LinearRelaxation::square_tangent(Index k, double at) const {
  const Index j = products_[k].first;
  // An integer's square is above the chord between two neighbours.
  const double left = model_.is_integer[j] ? std::floor(at) : at;
  const double right = model_.is_integer[j] ? left + 1 : at;
  return {model_.variables() + k, {{{j, left + right}}, {}, -left * right}};
}

void LinearRelaxation::add_envelope(Index k, const Box& box, LinearProgram& program) const {
  const LiftedProduct& product = products_[k];
  const Interval x = box[product.first];
  const Interval y = box[product.second];
  const double scale = magnification(x, y);
  // The row is sign (x - a)(y - b) >= 0.
  const auto add_corner = [&](double a, double b, double sign) {
    if (std::isinf(a) || std::isinf(b)) return program.end_row(-infinity, infinity);
    program.rows.add(product.first, sign * scale * b);
    program.rows.add(product.second, sign * scale * a);
    program.rows.add(model_.variables() + k, -sign * scale);
    program.end_row(-infinity, sign * scale * a * b);
  };
  const bool is_square = product.first == product.second;
  if (product.needs_ceiling) {
    add_corner(x.lower, y.upper, -1);
    if (!is_square) add_corner(x.upper, y.lower, -1);
  }
  if (product.needs_floor && is_square) {
    const Interval ends = x.is_finite() ? x : made_finite({x}, 100)[0];
    for (const double share : {0.0, 0.5, 1.0})
      add_tangent(square_tangent(k, ends.lower + share * ends.width()), scale, program);
  } else if (product.needs_floor) {
    add_corner(x.lower, y.lower, 1);
    add_corner(x.upper, y.upper, 1);
  }
}

void LinearRelaxation::add_rlt_rows(const RltRow& rlt, const Box& box,
                                    LinearProgram& program) const {
  const Row& row = model_.rows[rlt.row];
  // The row is (row - side)(x - bound), with the sign that makes it at least 0, or else equal to 0.
  const auto add_product = [&](double side, double bound, double sign, bool is_equation) {
    if (std::isinf(bound)) return program.end_row(-infinity, infinity);
    double size = std::abs(side);
    for (std::size_t k = 0; k < rlt.columns.size(); ++k) {
      const auto [j, coefficient] = row.function.linear[k];
      program.rows.add(rlt.columns[k], sign * coefficient);
      if (bound != 0) program.rows.add(j, -sign * coefficient * bound);
      if (j == rlt.variable) size += std::abs(coefficient * bound);
    }
    program.rows.add(rlt.variable, -sign * side);
    // The variable's two terms may cancel, which a relative margin would not cover.
    const double reach = box[rlt.variable].reach();
    const double least =
        -sign * side * bound - (is_equation || reach == infinity ? 0 : 2 * epsilon * size * reach);
    program.end_row(least, is_equation ? least : infinity);
  };
  if (row.sides.width() == 0) return add_product(row.sides.lower, 0, 1, true);
  for (const auto& [side, sign] : {std::pair(row.sides.lower, 1), std::pair(row.sides.upper, -1)}) {
    if (std::isinf(side)) continue;
    add_product(side, box[rlt.variable].lower, sign, false);
    add_product(side, box[rlt.variable].upper, -sign, false);
  }
}

Tangents LinearRelaxation::separate(const Box& box, const Point& lifted, double tolerance) const {
  Tangents cuts;
  const auto consider = [&](Tangent tangent) {
    if (tangent.line(lifted) - lifted[tangent.column] > tolerance)
      cuts.push_back(std::make_shared<const Tangent>(std::move(tangent)));
  };
  for (Index k = 0; k < std::ssize(products_); ++k) {
    const auto [i, j, needs_floor, needs_ceiling] = products_[k];
    if (i == j && needs_floor) consider(square_tangent(k, lifted[i]));
  }
  Index column = model_.variables() + std::ssize(products_);
  for (const Block* block : blocks_) consider({column++, block->tangent(lifted, box)});
  return cuts;
}

Tangents LinearRelaxation::tangents_at(const Box& box, Point x) const {
  x.resize(x.size() + products_.size() + blocks_.size(), -infinity);
  return separate(box, x, 0);
}

std::vector<double> LinearRelaxation::branching_scores(const Point& lifted,
                                                       std::span<const double> duals) const {
  const Index n = model_.variables();
  const Index rows = std::ssize(model_.rows);
  std::vector<double> shares(n);
  for (Index i = 0; i <= rows; ++i) {
    // What a unit more in the row would cost. A row that only x itself breaks counts a little.
    double price = 1;
    if (i < rows) {
      const double value = model_.rows[i].function(lifted);
      const double excess = value - model_.rows[i].sides.clamp(value);
      price = -duals[i] + (std::abs(excess) > 1e-10 ? std::copysign(1e-2, excess) : 0);
    }
    functions_.for_each_in_row(i, [&](Index column, double coefficient) {
      if (column < n || column >= n + std::ssize(products_)) return;
      const auto [first, second, floor, ceiling] = products_[column - n];
      const double error = lifted[first] * lifted[second] - lifted[column];
      if (first == second && error > 0) return;  // Tangents mend that.
      const double cost = price * coefficient * error;
      for (const Index j : {first, second}) shares[j] += cost > 0 ? cost : -0.1 * cost;
    });
  }
  return shares;
}

bool LinearRelaxation::is_inexact_on(const Box& box) const {
  return std::ranges::any_of(
      blocks_, [&](const Block* block) { return block->form.magnitude(box) == infinity; });
}

}  // namespace quadbound::qcqp
