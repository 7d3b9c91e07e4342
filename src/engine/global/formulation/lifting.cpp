#include "engine/global/formulation/lifting.hpp"

#include <map>
#include <unordered_map>

#include "engine/model/squares.hpp"
#include "linalg/square.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double cone_search_work = 2e7;      // Rows that may be cones share this,
constexpr double cone_work_for_a_term = 1e3;  // and this for each of their terms.
constexpr Index sparse_binary_products = 4;   // With so few for each binary, linearising is best.
// A form with so many of all entries is too large as rows,
constexpr double dense_binary_share = 0.25;
constexpr Index least_dense_binaries = 40;     // from this order on.
constexpr Index most_shifted_variables = 600;  // The shift needs a dense eigenvalue.
constexpr double shift_caution = 1e-3;  // It leaves this share of the eigenvalue in the form.
constexpr double largest_factor_constant = 4;
constexpr double harmless_sign_loss = 1e-9;  // A cone's factor may be so far below 0.

class Lifter {
 public:
  explicit Lifter(const Context& context)
      : context_(context), model_(context.model), linear_rows_of_(model_.variables()) {
    lifted_.variables = model_.variables();
    lifted_.objective_unit = std::abs(context.presolved.units().factor);
    for (Index j = 0; j < model_.variables(); ++j) {
      // A variable that needs only its two ends is binary if they are 0 and 1.
      const bool is_integer =
          model_.is_integer[j] || (context.dominance.is_two_valued(j) && model_.box[j].lower == 0 &&
                                   model_.box[j].upper == 1);
      const Interval range = context.box[j];
      lifted_.columns.push_back({j, 0, is_integer});
      lifted_.is_whole.push_back(is_integer);
      lifted_.box.push_back(
          is_integer ? Interval{std::ceil(range.lower) + 0.0, std::floor(range.upper)} : range);
    }
    for (const Row& row : model_.rows) {
      if (!row.is_linear()) continue;
      for (const Term& term : row.function.linear) linear_rows_of_[term.variable].push_back(&row);
    }
  }

  Formulation run() && {
    for (std::size_t i = 0; i < model_.rows.size(); ++i) {
      context_.deadline.poll();
      const Row& row = model_.rows[i];
      const std::vector<Block>& blocks = context_.convexity.rows[i];
      if (std::ranges::count(blocks, 0, &Block::sign) > 0 && lift_as_cone(row)) continue;
      const Quadratic function = linearised(row.function, blocks, row.limited_sign());
      add_row(function, row.sides);
    }
    const Quadratic objective = linearised(model_.objective, context_.convexity.objective, 1);
    for (const auto& [j, cost] : objective.linear) lifted_.columns[j].cost = cost;
    lifted_.constant = objective.constant;
    if (context_.steps.perspective) add_perspectives();
    for (const quadratic::Cone& cone : model_.cones) add_matrix(cone);
    lifted_.definitions = std::make_shared<const std::vector<Quadratic>>(std::move(definitions_));
    if (!context_.witness.empty()) lifted_.witness = lifted_.columns_of(context_.witness);
    return std::move(lifted_);
  }

 private:
  Index add_column(Quadratic definition, Interval range, bool is_whole = false) {
    definitions_.push_back(std::move(definition));
    lifted_.columns.push_back({lifted_.size()});
    lifted_.box.push_back(range);
    lifted_.is_whole.push_back(is_whole);
    return lifted_.size() - 1;
  }

  /// The function must be linear and tidy.
  void add_row(const Quadratic& function, Interval sides) {
    lifted_.rows.push_back(
        {{function.linear, outward_sum(sides, {-function.constant, -function.constant})}});
  }

  [[nodiscard]] Interval range_of(const Quadratic& affine) const {
    Interval range{affine.constant, affine.constant};
    for (const auto& [j, coefficient] : affine.linear)
      range = outward_sum(range, outward_product(coefficient, lifted_.box[j]));
    return range;
  }

  Index column_for(const Quadratic& affine) {
    if (affine.linear.size() == 1 && affine.linear[0].coefficient == 1 && affine.constant == 0)
      return affine.linear[0].variable;
    Vector key{affine.constant};
    for (const auto& [j, coefficient] : affine.linear)
      key.insert(key.end(), {static_cast<double>(j), coefficient});
    const auto [place, is_new] = affine_columns_.try_emplace(std::move(key), lifted_.size());
    if (!is_new) return place->second;
    Quadratic equation = affine;
    equation.linear.push_back({add_column(affine, range_of(affine)), -1});
    add_row(equation, {0, 0});
    return place->second;
  }

  /// `pressure` is positive if the model wants the product small, and 0 if it limits both ways.
  Index product_column(Index first, Index second, double pressure) {
    const auto [place, is_new] =
        product_places_.try_emplace((first << 32U) + second, lifted_.products.size());
    if (is_new) {
      Interval range = outward_product(lifted_.box[first], lifted_.box[second]);
      if (first == second) range.lower = std::max(range.lower, 0.0);
      lifted_.products.push_back({add_column({.products = {{first, second, 1}}}, range,
                                             lifted_.is_whole[first] && lifted_.is_whole[second]),
                                  first, second});
    }
    ProductLink& product = lifted_.products[place->second];
    product.needs_floor = product.needs_floor || pressure >= 0;
    product.needs_ceiling = product.needs_ceiling || pressure <= 0;
    return product.column;
  }

  [[nodiscard]] bool is_better_as_squares(const Block& block, int sign) const {
    const Index order = std::ssize(block.variables);
    if (order == 1) return false;
    if (block.sign == 0) {
      return sign != 0 && context_.steps.diagonal_shift && order >= least_dense_binaries &&
             order <= most_shifted_variables &&
             static_cast<double>(block.form.size()) >
                 dense_binary_share * static_cast<double>(order * order) &&
             std::ranges::all_of(block.variables, [&](Index j) { return lifted_.is_binary(j); });
    }
    return block.form.size() > sparse_binary_products * std::ssize(block.variables) ||
           !std::ranges::all_of(block.variables, [&](Index j) { return lifted_.is_binary(j); });
  }

  /// It takes multiples of single squares out of the form, and returns them. A binary's square is
  /// linear, so it can make any form convex. A square that can be switched off has its perspective.
  std::vector<Term> shift_diagonal(const Block& block, Quadratic& form) const {
    const Index order = std::ssize(block.variables);
    if (!context_.steps.diagonal_shift || order > most_shifted_variables) return {};
    std::vector<Index> chosen;
    for (const Index j : block.variables) {
      if (lifted_.is_binary(j) || (context_.steps.perspective && switch_of(j))) chosen.push_back(j);
    }
    if (chosen.empty() || (block.sign != 0 && block.margin <= 0)) return {};
    Matrix matrix(order, order);
    for (const auto& [i, j, coefficient] : form.products)
      matrix[block.place_of(i)][block.place_of(j)] = matrix[block.place_of(j)][block.place_of(i)] =
          i == j ? coefficient : coefficient / 2;
    // A convex form is shifted in proportion to its diagonal, which no unit then changes.
    Vector weights(order, 1);
    for (Index k = 0; k < order && block.sign != 0; ++k) weights[k] = matrix[k][k];
    const Matrix unscaled = matrix;
    for (Index k = 0; k < order; ++k) {
      for (Index l = 0; l < order; ++l) matrix[k][l] /= std::sqrt(weights[k] * weights[l]);
    }
    Vector eigenvalues(order);
    find_spectrum(order, matrix.data(), eigenvalues.data(), nullptr, context_.deadline);
    const double least = eigenvalues[0] - shift_caution * std::abs(eigenvalues[0]) -
                         1e-10 * largest_size(eigenvalues);
    if (!(least > 0) && !(block.sign == 0 && least < 0)) return {};
    std::vector<Term> shifts;
    for (const Index j : chosen) {
      const Index k = block.place_of(j);
      // The new diagonal entry is rounded down, which only lowers the form.
      const double shift = least * weights[k];
      form.products.push_back({j, j, -unscaled[k][k]});
      form.products.push_back({j, j, sum_down(unscaled[k][k], -shift)});
      shifts.push_back({j, shift});
    }
    form.tidy();
    return shifts;
  }

  Quadratic linearised(const Quadratic& function, const std::vector<Block>& blocks, int sign) {
    Quadratic result{function.linear, {}, function.constant};
    for (const Block& block : blocks) {
      if (!is_better_as_squares(block, sign)) {
        for (const auto& [i, j, coefficient] : block.form.products)
          result.linear.push_back({product_column(i, j, sign * coefficient), coefficient});
        continue;
      }
      Quadratic form = block.form;
      form.rescale(sign);
      for (const auto& [j, shift] : shift_diagonal(block, form))
        result.linear.push_back({product_column(j, j, shift), sign * shift});
      const quadratic::SumOfSquares sum = squares_of_convex(form, context_.box, context_.deadline);
      for (const quadratic::AffineProduct& square : sum.squares) {
        const Index base = column_for(square.left);
        result.linear.push_back({product_column(base, base, 1), sign * square.weight});
      }
      if (sum.loss == infinity) lifted_.is_inexact = true;
      if (sum.loss < infinity) result.constant = sign * sum_down(sign * result.constant, -sum.loss);
    }
    // Only a shift can give a square a second weight, which is then rounded towards a relaxation.
    std::ranges::sort(result.linear, {}, &Term::variable);
    for (std::size_t k = 1; k < result.linear.size(); ++k) {
      Term& last = result.linear[k - 1];
      if (result.linear[k].variable != last.variable) continue;
      result.linear[k].coefficient = sign * sum_down(sign * result.linear[k].coefficient,
                                                     sign * std::exchange(last.coefficient, 0));
    }
    result.tidy();
    return result;
  }

  /// It returns a lower bound on an affine function, from the box and at most one row.
  [[nodiscard]] double least_of(const Quadratic& affine) {
    double least = range_of(affine).lower;
    if (least >= 0 || affine.linear.empty()) return least;
    const auto [variable, own] = affine.linear[0];
    for (const Row* row : linear_rows_of_[variable]) {
      if ((cone_budget_ -= 100 * static_cast<double>(row->function.size())) < 0) break;
      const auto term = std::ranges::find(row->function.linear, variable, &Term::variable);
      const double factor = own / term->coefficient;
      if (!sum_) sum_.emplace(model_.variables());
      sum_->add_row(factor, {row->function.linear, row->sides});
      sum_->add(-1, affine.linear);
      for (const Index j : sum_->columns()) sum_->remove(j, context_.box[j]);
      least = std::max(least, sum_down(sum_->sides().lower, affine.constant));
      sum_->clear();
    }
    return least;
  }

  /// A factor far from its origin would give its column values far from 1.
  static void balance(quadratic::AffineProduct& product, bool is_square) {
    for (Quadratic* factor : {&product.left, &product.right}) {
      const double unit =
          power_of_two_below(std::max(std::abs(factor->constant) / largest_factor_constant, 1.0));
      factor->rescale(1 / unit);
      product.weight *= is_square ? unit * unit : unit;
    }
  }

  /// It makes both factors at least 0 on the feasible set, and large enough to absorb the loss.
  bool orient(quadratic::AffineProduct& head, double loss) {
    for (int attempt = 0; attempt < 2; ++attempt) {
      const double left = least_of(head.left);
      const double right = least_of(head.right);
      // The product is at least -loss, so a factor that is positive vouches for the other.
      const double scaled_loss = 1.001 * loss / head.weight;
      const double least_left = right > 0 ? std::max(left, -scaled_loss / right) : left;
      const double least_right = left > 0 ? std::max(right, -scaled_loss / left) : right;
      const double below = -std::min({least_left, least_right, 0.0});
      if (below <= harmless_sign_loss) {
        for (Quadratic* factor : {&head.left, &head.right})
          factor->constant = sum_up(factor->constant, 3 * below + std::sqrt(scaled_loss));
        return true;
      }
      head.left.rescale(-1);
      head.right.rescale(-1);
    }
    return false;
  }

  /// The sum of weight * base^2 is at most left * right. Each square gets a top that is
  /// base^2 / left, and the tops add up to at most right.
  bool lift_as_cone(const Row& row) {
    const int sign = row.limited_sign();
    if (sign == 0 || !context_.steps.cones) return false;
    const auto is_linear_in_effect = [&](const Product& term) {
      return lifted_.is_binary(term.first) || lifted_.is_binary(term.second);
    };
    if (std::ranges::all_of(row.function.products, is_linear_in_effect)) return false;
    Quadratic function = row.function;
    function.constant = -(sign > 0 ? row.sides.upper : row.sides.lower);
    function.rescale(sign);
    cone_budget_ += cone_work_for_a_term * static_cast<double>(function.size());
    std::optional<quadratic::SumOfSquares> sum =
        squares_of_cone(function, context_.box, cone_budget_, [&](quadratic::SumOfSquares& found) {
          return !found.squares.empty() && orient(*found.head, found.loss);
        });
    if (!sum) return false;
    balance(*sum->head, false);
    for (quadratic::AffineProduct& square : sum->squares) balance(square, true);

    const auto nonnegative_column = [&](const Quadratic& factor) {
      const Index j = column_for(factor);
      lifted_.box[j].lower = std::max(lifted_.box[j].lower, 0.0);
      return j;
    };
    Index scale = nonnegative_column(sum->head->left);
    Index total = nonnegative_column(sum->head->right);
    if (lifted_.box[total].upper < lifted_.box[scale].upper) std::swap(scale, total);
    Quadratic tops{{{total, -sum->head->weight}}};
    for (const quadratic::AffineProduct& square : sum->squares) {
      const Index base = column_for(square.left);
      const double most =
          quotient_up(product_up(sum->head->weight, lifted_.box[total].upper), square.weight);
      const bool is_total = sum->squares.size() == 1 && square.weight == sum->head->weight;
      const Index top = is_total ? total : add_column({}, {0, most});
      lifted_.cones.push_back({base, top, scale});
      if (is_total) return true;
      tops.linear.push_back({top, square.weight});
    }
    add_row(tops, {-infinity, 0});
    return true;
  }

  /// It returns a literal that is 0 only where the variable is, if rows of two terms show one.
  [[nodiscard]] std::optional<Literal> switch_of(Index variable) const {
    std::map<Index, Interval> ranges_when_off;
    for (const Row* row : linear_rows_of_[variable]) {
      const std::vector<Term>& terms = row->function.linear;
      if (terms.size() != 2) continue;
      const Term own = terms[terms[0].variable == variable ? 0 : 1];
      const Term other = terms[terms[0].variable == variable ? 1 : 0];
      if (!lifted_.is_binary(other.variable)) continue;
      for (const Literal literal :
           {Literal{other.variable, false}, Literal{other.variable, true}}) {
        const double shift = literal.is_complement ? -other.coefficient : 0;
        const Interval allowed =
            outward_quotient(outward_sum(row->sides, {shift, shift}), own.coefficient);
        Interval& range =
            ranges_when_off.try_emplace(literal.code(), lifted_.box[variable]).first->second;
        range = {std::max(range.lower, allowed.lower), std::min(range.upper, allowed.upper)};
        if (range.lower >= 0 && range.upper <= 0) return literal;
      }
    }
    return std::nullopt;
  }

  void add_perspectives() {
    for (ProductLink& square : lifted_.products) {
      const Index j = square.first;
      if (j != square.second || !square.needs_floor || j >= model_.variables() ||
          lifted_.is_binary(j))
        continue;
      const std::optional<Literal> on = switch_of(j);
      if (!on) continue;
      const Index scale = on->is_complement ? column_for({{{on->column, -1}}, {}, 1}) : on->column;
      lifted_.cones.push_back({j, square.column, scale});
      square.has_tangents = lifted_.is_whole[j];
    }
  }

  /// Each of its entries is a variable of its own.
  void add_matrix(const quadratic::Cone& cone) {
    MatrixLink& matrix = lifted_.matrices.emplace_back();
    for (Index k = 0; k < cone.size(); ++k)
      matrix.entries.push_back({cone.rows.column[k], cone.rows.value[k], cone.offset[k]});
  }

  const Context& context_;
  const Model& model_;
  Formulation lifted_;
  std::vector<Quadratic> definitions_;
  std::vector<std::vector<const Row*>> linear_rows_of_;
  std::map<Vector, Index> affine_columns_;
  std::unordered_map<Index, std::size_t> product_places_;
  std::optional<RowSum> sum_;
  double cone_budget_ = cone_search_work;
};

}  // namespace

Formulation lift(const Context& context) {
  return Lifter(context).run();
}

}  // namespace quadbound::qcqp
