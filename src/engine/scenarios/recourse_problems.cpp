#include "engine/scenarios/recourse_problems.hpp"

#include <map>
#include <numeric>

#include "engine/model/scaling.hpp"

namespace quadbound::scenarios {
namespace {

using quadratic::power_of_two_near;

/// A scaled variable or row may miss its bounds by this,
constexpr double scaled_tolerance = 1e-9;
/// but by no more than this in the user's units, where rounding allows.
constexpr double user_tolerance = 1e-7;
constexpr double finest_tolerance = 1e-13;

class RecourseScaler {
 public:
  RecourseScaler(const Tree& tree, const RecourseTraits& traits)
      : tree_(tree),
        core_(tree.core),
        typical_(traits.typical.core),
        curvature_(traits.curvature),
        column_of_(core_.variables()) {
    for (const Part& part : tree.parts) {
      for (const Index j : part.variables) {
        column_of_[j] = static_cast<int>(add_column(traits.units[j], core_.box[j]));
        roles_.back() = core_.is_integer[j] ? kernels::role_integer : 0;
      }
    }
    shape_.first_stage = static_cast<int>(tree.size(0));
    shape_.own = static_cast<int>(tree.size(1));
    shape_.integers = static_cast<int>(
        std::count(roles_.begin() + shape_.first_stage, roles_.end(), kernels::role_integer));
    for (const Index i : tree.parts[0].rows) {
      if (!core_.rows[i].function.products.empty()) add_row(i);
    }
    for (const Index i : tree.parts[1].rows) add_row(i);
    add_costs();
    if (curvature_) add_hessian();
    add_envelopes();
    choose_splitting_factors();
  }

  ScaledRecourse finish() && {
    shape_.rows = static_cast<int>(matrix_.count());
    shape_.entries = static_cast<int>(matrix_.entries());
    shape_.places = static_cast<int>(tree_.places.size());
    RecourseProblems problems{.changes = &tree_.levels[1].changes,
                              .probabilities = tree_.levels[1].probability};
    std::vector<int> place_number;
    Vector place_scale;
    for (const Place& place : tree_.places) {
      const auto [number, scale] = locate(place);
      place_number.push_back(number);
      place_scale.push_back(scale);
    }
    SparseRows numbered = matrix_;
    std::iota(numbered.value.begin(), numbered.value.end(), 0);
    const SparseRows by_columns = numbered.transposed(shape_.columns());
    const std::vector<int> column_entry(by_columns.value.begin(), by_columns.value.end());
    const auto join = [](auto& whole, const auto&... parts) {
      (whole.insert(whole.end(), parts.begin(), parts.end()), ...);
    };
    join(problems.indices, matrix_.start, matrix_.column, by_columns.start, by_columns.column,
         column_entry, roles_, factors_, place_number, bend_start_, bend_column_);
    join(problems.reals, matrix_.value, costs_, columns_.lower, rows_.lower, columns_.upper,
         rows_.upper, Vector{constant_}, units_, columns_.tolerances, rows_.tolerances, place_scale,
         bend_value_, moduli_);
    problems.shape = shape_;
    return {std::move(problems), cost_factor_};
  }

 private:
  struct Limits {
    Vector lower;
    Vector upper;
    Vector tolerances;

    void add(Interval range, double scale) {
      lower.push_back(scale * range.lower);
      upper.push_back(scale * range.upper);
      tolerances.push_back(std::clamp(user_tolerance * scale, finest_tolerance, scaled_tolerance));
    }
  };

  Index add_column(double unit, Interval range) {
    units_.push_back(unit);
    roles_.push_back(0);
    costs_.push_back(0);
    columns_.add(range, 1 / unit);
    return std::ssize(units_) - 1;
  }

  /// A product gets its column when it is first met.
  int column_for(Index variable, Index partner) {
    if (partner < 0) return column_of_[variable];
    const auto [found, is_new] = products_.try_emplace({variable, partner}, units_.size());
    if (is_new) {
      add_column(units_[column_of_[variable]] * units_[column_of_[partner]], {-infinity, infinity});
      factors_.insert(factors_.end(), {column_of_[variable], column_of_[partner]});
      ++shape_.products;
    }
    return found->second;
  }

  /// It calls `visit(column, coefficient)`.
  template <class Visit>
  void for_each_term(const quadratic::Quadratic& function, const Visit& visit) {
    for (const auto& [j, coefficient] : function.linear) visit(column_for(j, -1), coefficient);
    for (const auto& [i, j, coefficient] : function.products) visit(column_for(i, j), coefficient);
  }

  /// The continuous variables set a row's scale, so that a big M buys them no tolerance.
  void add_row(Index i) {
    std::array<double, 2> largest{};
    for_each_term(typical_.rows[i].function, [&](int j, double coefficient) {
      largest[roles_[j]] = std::max(largest[roles_[j]], std::abs(coefficient) * units_[j]);
    });
    const double scale = 1 / power_of_two_near(largest[0] > 0 ? largest[0] : largest[1]);
    row_of_[i] = {static_cast<int>(matrix_.count()), scale};
    for_each_term(core_.rows[i].function, [&](int j, double coefficient) {
      matrix_.add(j, scale * units_[j] * coefficient);
    });
    matrix_.end_row();
    rows_.add(core_.rows[i].sides, scale);
  }

  /// The costs' geometric mean comes near 1.
  void add_costs() {
    const auto terms_of = [&](const Model& model) {
      quadratic::Quadratic terms;
      if (!curvature_) terms.products = model.objective.products;
      for (const Index k : tree_.parts[1].linear) terms.linear.push_back(model.objective.linear[k]);
      return terms;
    };
    double logarithms = 0;
    double count = 0;
    const auto note = [&](int j, double cost) {
      if (cost == 0) return;
      logarithms += std::log2(std::abs(cost) * units_[j]);
      ++count;
    };
    for_each_term(terms_of(typical_), note);
    for (const auto& [i, j, coefficient] : core_.objective.products) {
      if (curvature_ && i == j) note(column_of_[j], coefficient * units_[column_of_[j]]);
    }
    cost_factor_ = count > 0 ? std::exp2(-std::round(logarithms / count)) : 1;
    const double factor = tree_.sign() * cost_factor_;
    for_each_term(terms_of(core_),
                  [&](int j, double cost) { costs_[j] = factor * units_[j] * cost; });
    if (tree_.parts[1].has_constant) constant_ = factor * core_.objective.constant;
  }

  void add_hessian() {
    std::vector<std::vector<std::pair<int, double>>> rows(units_.size());
    for (const auto& [first, second, coefficient] : core_.objective.products) {
      const int i = column_of_[first];
      const int j = column_of_[second];
      const double entry = tree_.sign() * cost_factor_ * units_[i] * units_[j] * coefficient;
      if (i == j) {
        rows[i].emplace(rows[i].begin(), i, 2 * entry);
      } else {
        rows[i].emplace_back(j, entry);
        rows[j].emplace_back(i, entry);
      }
    }
    bend_start_ = {0};
    for (int i = 0; i < std::ssize(rows); ++i) {
      for (const auto& [j, entry] : rows[i]) {
        bend_column_.push_back(j);
        bend_value_.push_back(entry);
      }
      bend_start_.push_back(shape_.bends = static_cast<int>(bend_column_.size()));
      if (i >= shape_.first_stage && !rows[i].empty()) ++shape_.curved;
    }
    moduli_.resize(units_.size());
    for (Index j = 0; j < core_.variables(); ++j)
      moduli_[column_of_[j]] =
          cost_factor_ * std::pow(units_[column_of_[j]], 2) * curvature_->moduli[j];
    moduli_.push_back(cost_factor_ * curvature_->loss);
  }

  /// The kernels fill them in. Their entries keep this order, and a square has its factor twice.
  void add_envelopes() {
    for (int k = 0; k < kernels::envelope_rows * shape_.products; ++k) {
      const int product = k / kernels::envelope_rows;
      matrix_.add(shape_.first_product() + product, 1);
      matrix_.add(factors_[2 * product], 0);
      matrix_.add(factors_[2 * product + 1], 0);
      matrix_.start.push_back(static_cast<int>(matrix_.entries()));
      rows_.add({-infinity, infinity}, 1);
    }
  }

  /// This is a greedy cover of the products. Squares come first, and then finite ranges.
  void choose_splitting_factors() {
    while (true) {
      Vector score(roles_.size());
      for (std::size_t k = 0; k < factors_.size(); ++k) {
        const int j = factors_[k];
        const int partner = factors_[k ^ 1U];
        if (((roles_[j] | roles_[partner]) & kernels::role_splits) != 0) continue;
        const bool is_finite = columns_.upper[j] - columns_.lower[j] < infinity;
        score[j] += j == partner ? 1e6 : (is_finite ? 1.5 : 1);
      }
      const auto best = std::ranges::max_element(score);
      if (best == score.end() || *best == 0) return;
      roles_[best - score.begin()] |= kernels::role_splits;
    }
  }

  /// It returns where a place stands among a scenario's numbers, and what scales its value.
  std::pair<int, double> locate(const Place& place) {
    const double cost_scale = tree_.sign() * cost_factor_;
    if (place.kind == Place::constant) return {shape_.constant_at(), cost_scale};
    const bool is_lower = place.kind == Place::lower || place.kind == Place::row_lower;
    const int limits_at = is_lower ? shape_.lower_at() : shape_.upper_at();
    if (place.variable < 0) {
      const auto [i, scale] = row_of_.at(place.row);
      return {limits_at + shape_.columns() + i, scale};
    }
    const int j = column_for(place.variable, place.partner);
    if (place.kind != Place::term) {
      shape_.has_random_costs |= place.kind == Place::upper;  // An infinite one tilts the cost.
      return {limits_at + j, 1 / units_[j]};
    }
    if (place.is_in_objective()) {
      shape_.has_random_costs = true;
      return {shape_.costs_at() + j, cost_scale * units_[j]};
    }
    shape_.has_random_matrix |= j >= shape_.first_stage;
    const auto [i, scale] = row_of_.at(place.row);
    const auto first = matrix_.column.begin();
    const auto entry = std::lower_bound(first + matrix_.start[i], first + matrix_.start[i + 1], j);
    return {static_cast<int>(entry - first), scale * units_[j]};
  }

  const Tree& tree_;
  const Model& core_;
  const Model& typical_;  // It has the core's pattern.
  const std::optional<Curvature>& curvature_;
  kernels::RecourseShape shape_;
  std::vector<int> column_of_;
  std::map<std::pair<Index, Index>, int> products_;
  std::map<Index, std::pair<int, double>> row_of_;  // This is its number and its scale.
  std::vector<int> roles_;
  std::vector<int> factors_;
  SparseRows matrix_;
  std::vector<int> bend_start_;
  std::vector<int> bend_column_;
  Vector bend_value_;
  Vector moduli_;
  Vector units_;
  Vector costs_;
  Limits columns_;
  Limits rows_;
  double constant_ = 0;
  double cost_factor_ = 1;
};

}  // namespace

ScaledRecourse scale_recourse(const Tree& tree, const RecourseTraits& traits) {
  return RecourseScaler(tree, traits).finish();
}

}  // namespace quadbound::scenarios
