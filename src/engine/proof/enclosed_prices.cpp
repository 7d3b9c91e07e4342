#include "engine/proof/enclosed_prices.hpp"

#include "linalg/accurate_sum.hpp"
#include "linalg/gram_factor.hpp"
#include "linalg/square.hpp"

namespace quadbound::proof {
namespace {

constexpr int most_sign_rounds = 8;
constexpr double underflow_margin = 1e-280;

}  // namespace

/// These are the balanced columns, over the rows whose prices can move. All other prices are zero.
struct EnclosedPrices::Equations {
  Equations(const EnclosedPrices& prices, Effort effort)
      : vectors(gathered(prices, columns)),
        gram(vectors, prices.program_.rows.count(), effort.work, effort.deadline) {
    for (Index k = 0; k < vectors.count() && gram.is_factored(); ++k) {
      AccurateSum sum(prices.costs_[columns[k]]);
      vectors.for_each_in_row(
          k, [&](Index i, double entry) { sum.add_product(-entry, prices.base_[i]); });
      at_base.push_back({sum.value(), sum.most() - sum.least()});
    }
  }

  static SparseRows gathered(const EnclosedPrices& prices, std::vector<Index>& columns) {
    const convex::Program& program = prices.program_;
    std::vector<int> place(program.variables(), -1);
    for (Index j = 0; j < program.variables(); ++j) {
      if (!prices.is_balanced_[j]) continue;
      place[j] = static_cast<int>(columns.size());
      columns.push_back(j);
    }
    SparseRows rows;
    for (Index i = 0; i < program.rows.count(); ++i) {
      if (prices.can_move_[i]) {
        program.rows.for_each_in_row(i, [&](Index j, double entry) {
          if (place[j] >= 0 && entry != 0) rows.add(place[j], entry);
        });
      }
      rows.start.push_back(static_cast<int>(rows.entries()));
    }
    return rows.transposed(std::ssize(columns));
  }

  /// It returns the reduced costs, and limits on their sizes.
  [[nodiscard]] std::pair<Vector, Vector> residuals(Values change) const {
    Vector values(columns.size());
    Vector sizes(columns.size());
    for (Index k = 0; k < vectors.count(); ++k) {
      double terms = std::abs(values[k] = at_base[k].centre);
      vectors.for_each_in_row(k, [&](Index i, double entry) {
        values[k] -= entry * change[i];
        terms += std::abs(entry * change[i]);
      });
      const int count = vectors.start[k + 1] - vectors.start[k];
      sizes[k] = std::abs(values[k]) + at_base[k].radius + epsilon * (count + 2) * terms +
                 underflow_margin;
    }
    return {std::move(values), std::move(sizes)};
  }

  /// If a column is exactly a combination of the independent ones, then its reduced cost is what
  /// the same combination leaves of its cost. That must have a sign which its bounds allow.
  [[nodiscard]] bool follows_from_others(Index k, const EnclosedPrices& prices,
                                         Effort effort) const {
    Vector guess;
    Conditions conditions;
    Form cost;
    std::vector<std::pair<Index, FormTerm>> terms;
    for (const auto& [other, weight] : gram.dependence_of(k)) {
      const Index place = std::ssize(guess);
      if (other == k) conditions.fixed = place;
      // Weights that are meant to be simple numbers then need no equation solved.
      const double simple = std::ldexp(std::round(std::ldexp(weight, 12)), -12);
      guess.push_back(std::abs(simple - weight) < 1e-9 * std::abs(simple) ? simple : weight);
      cost.push_back({place, prices.costs_[columns[other]]});
      vectors.for_each_in_row(other, [&](Index i, double entry) {
        terms.push_back({i, {place, entry}});
      });
    }
    std::ranges::stable_sort(terms, {}, &std::pair<Index, FormTerm>::first);
    for (std::size_t e = 0; e < terms.size(); ++e) {
      if (e == 0 || terms[e].first != terms[e - 1].first) conditions.require_zero({});
      conditions.signs.back().form.push_back(terms[e].second);
    }
    const Index j = columns[k];
    conditions.require(std::move(cost),
                       prices.program_.upper[j]<infinity, prices.program_.lower[j]> - infinity);
    const auto holds_as_it_is = [&](const Conditions::Sign& sign) {
      AccurateSum sum;
      for (const FormTerm& term : sign.form) sum.add_product(term.coefficient, guess[term.index]);
      return (sign.may_be_negative || sum.least() >= 0) &&
             (sign.may_be_positive || sum.most() <= 0);
    };
    if (std::ranges::all_of(conditions.signs, holds_as_it_is)) return true;
    return exact_vector_near(guess, conditions, effort).has_value();
  }

  std::vector<Index> columns;
  SparseRows vectors;
  GramFactor gram;
  std::vector<Ball> at_base;
};

EnclosedPrices::EnclosedPrices(const convex::Program& program, Values costs, Vector prices)
    : program_(program),
      costs_(costs),
      scalar_rows_(program.first_cone_row()),
      base_(std::move(prices)),
      change_(base_.size()),
      radii_(base_.size()),
      can_move_(base_.size()),
      is_balanced_(program.variables()) {
  for (Index i = 0; i < scalar_rows_; ++i) {
    if (!std::isfinite(base_[i]) || !allows(i, base_[i])) base_[i] = 0;
    can_move_[i] = base_[i] != 0 || (allows(i, 1) && allows(i, -1));
  }
  program.for_each_cone([&](const convex::Cone& cone, Index first) {
    if (largest_size(Values(base_).subspan(first, cone.rows())) > 0)
      std::fill_n(can_move_.begin() + first, cone.rows(), true);
  });
  find_reduced_costs();
}

EnclosedPrices::~EnclosedPrices() = default;

bool EnclosedPrices::allows(Index row, double price) const {
  return price == 0 || std::isfinite(price > 0 ? program_.row_lower[row] : program_.row_upper[row]);
}

Ball EnclosedPrices::price(Index row) const {
  const double centre = base_[row] + change_[row];
  return {centre, radii_[row] + (change_[row] == 0 ? 0 : epsilon * std::abs(centre))};
}

Vector EnclosedPrices::rounded() const {
  Vector prices = base_;
  add_multiple(prices, 1, change_);
  return prices;
}

void EnclosedPrices::find_reduced_costs() {
  reduced_costs_.resize(costs_.size());
  for (std::size_t j = 0; j < costs_.size(); ++j) reduced_costs_[j] = {costs_[j], 0};
  for (Index i = 0; i < program_.rows.count(); ++i) {
    const Ball own = price(i);
    if (own.centre == 0 && own.radius == 0) continue;
    const double spread = 1.01 * own.radius + epsilon * std::abs(own.centre);
    program_.rows.for_each_in_row(i, [&](Index j, double entry) {
      Ball& sum = reduced_costs_[j];
      sum.centre -= own.centre * entry;
      sum.radius += spread * std::abs(entry) + epsilon * std::abs(sum.centre) +
                    (entry == 0 ? 0 : underflow_margin);
    });
  }
}

bool EnclosedPrices::keep_signs() {
  bool are_kept = true;
  for (Index i = 0; i < scalar_rows_; ++i) {
    // A price that the equations take to nearly zero is meant to be zero.
    const double doubt = 1e-6 * std::abs(change_[i]);
    const double moved = base_[i] + change_[i];
    if (allows(i, moved - doubt) && allows(i, moved + doubt)) continue;
    base_[i] = 0;
    can_move_[i] = false;
    are_kept = false;
  }
  return are_kept;
}

bool EnclosedPrices::balance(const std::vector<Index>& columns, Effort effort) {
  for (const Index j : columns) is_balanced_[j] = true;
  std::ranges::fill(radii_, 0);
  for (int round = 0; round < most_sign_rounds; ++round) {
    equations_ = std::make_unique<Equations>(*this, effort);
    if (!equations_->gram.is_factored()) return false;
    std::ranges::fill(change_, 0);
    for (int pass = 0; pass < 3; ++pass)
      add_multiple(change_, 1, equations_->gram.point_with(equations_->residuals(change_).first));
    if (!std::isfinite(sum_of_sizes(change_))) break;
    if (keep_signs()) {
      find_reduced_costs();
      return true;
    }
  }
  std::ranges::fill(change_, 0);
  return false;
}

bool EnclosedPrices::enclose(Effort effort) {
  if (!equations_) return true;
  const GramFactor& gram = equations_->gram;
  std::optional<Vector> reach = gram.reach_for(equations_->residuals(change_).second);
  if (!reach) return false;
  radii_ = std::move(*reach);
  for (Index i = 0; i < scalar_rows_; ++i) {
    const auto [centre, radius] = price(i);
    if (!allows(i, centre - 2 * radius) || !allows(i, centre + 2 * radius)) return false;
  }
  if (!are_cones_inside(effort.deadline)) return false;
  const auto dependent = static_cast<double>(gram.dependent().size());
  if (dependent * gram.solve_work() > 10 * effort.work) return false;
  for (const Index k : gram.dependent()) {
    effort.deadline.poll();
    if (!equations_->follows_from_others(
            k, *this, {std::max(effort.work / dependent, brief_effort), effort.deadline}))
      return false;
  }
  find_reduced_costs();
  for (Index k = 0; k < std::ssize(equations_->columns); ++k) {
    if (!std::ranges::binary_search(gram.dependent(), k))
      reduced_costs_[equations_->columns[k]] = {};
  }
  return true;
}

bool EnclosedPrices::are_cones_inside(const Deadline& deadline) const {
  bool are_inside = true;
  program_.for_each_cone([&](const convex::Cone& cone, Index first) {
    const auto has_moved = [&](const Vector& part) {
      return largest_size(Values(part).subspan(first, cone.rows())) > 0;
    };
    if (!are_inside || (!has_moved(change_) && !has_moved(radii_))) return;
    const Index order = cone.order;
    if (!cone.is_matrix()) {
      double sum = underflow_margin;
      for (Index k = 1; k < order; ++k)
        sum += std::pow(std::abs(price(first + k).centre) + price(first + k).radius, 2);
      are_inside = price(first).centre - price(first).radius >
                   std::sqrt(sum) * (1 + static_cast<double>(order + 6) * epsilon);
      return;
    }
    // The diagonal pays for the radii, and for the rounding of Cholesky's method. That is at most
    // half an epsilon for each term of an entry's sum, times the roots of its two diagonal entries.
    Vector matrix(order * order);
    Vector owed(order, underflow_margin);
    for (Index i = 0; i < order; ++i) {
      for (Index j = 0; j <= i; ++j) {
        const Index row = first + kernels::packed(i, j);
        matrix[j * order + i] = price(row).centre / (i == j ? 1 : 2);
        owed[i] += radii_[row];
        owed[j] += radii_[row];
      }
    }
    double roots = 0;
    for (Index i = 0; i < order; ++i) roots += std::sqrt(std::abs(matrix[i * order + i]));
    for (Index i = 0; i < order; ++i) {
      double& entry = matrix[i * order + i];
      entry -= 2 * owed[i] +
               0.51 * epsilon * static_cast<double>(order + 8) * roots * std::sqrt(std::abs(entry));
    }
    are_inside = factor_square(order, matrix.data(), {1, deadline});
  });
  return are_inside;
}

}  // namespace quadbound::proof
