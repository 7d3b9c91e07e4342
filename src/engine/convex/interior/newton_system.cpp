#include "engine/convex/interior/newton_system.hpp"

#include <numbers>

namespace quadbound::convex {
namespace {

constexpr double fixing_weight = 1e14;  // This holds a variable whose bounds are equal.
constexpr double softest = 1e30;        // This frees a row that has no side.
/// A pass that takes less of the squared error is idle.
constexpr double least_refinement_gain = 0.3;
// These regularise the diagonal. A bare node has no diagonal of its own, and so needs the most.
constexpr double bare_shift = 1e-8;
constexpr double variable_shift = 1e-12;
constexpr double row_shift = 1e-15;
constexpr double least_pivot_share = 1e-15;
constexpr double replaced_pivot_share = 1e-10;  // A cone's steps cannot bear so large a change.
// A Schur complement that has lost its definiteness gets such a share added to its diagonal.
constexpr double least_lift = 4e-15;
constexpr double largest_lift = 1e-11;
constexpr double unit_entry = std::numbers::sqrt2 / 2;

/// These are the entries of a cone's stiff direction.
double stiff_entry(const SecondOrderCone& cone, Index k) {
  return unit_entry * (k == 0 ? 1 : -cone.axis(k));
}

}  // namespace

NewtonSystem::NewtonSystem(const StandardForm& form, NewtonPattern& pattern, Cones& cones,
                           const Host& host)
    : form_(form),
      pattern_(pattern),
      cones_(cones),
      host_(host),
      ldl_(*pattern.ldl, host.deadline, host.threads),
      n_(form.variables()),
      weights_(form.scalar_slots()),
      diagonal_(pattern.order),
      is_equation_(form.scalar_rows) {
  for (Index k = 0; k < form.equations; ++k) {
    if (form.sides[k].entry >= n_) is_equation_[form.sides[k].entry - n_] = true;
  }
  find_regularisation();
  Index end = std::ssize(pattern.values);
  cone_values_.resize(cones.second_order.size());
  for (Index c = std::ssize(cone_values_) - 1; c >= 0; --c) {
    const Section& section = cones.second_order[c].section;
    cone_values_[c] = end - std::ssize(pattern.second_order[c].variables) - section.order;
    end = cone_values_[c] - form.rows.start[section.first_row + section.order] +
          form.rows.start[section.first_row];
  }
}

/// An equation or a free variable has no diagonal of its own. If it is also eliminated before all
/// its neighbours, then its pivot is the regularisation alone, whose inverse swamps what it is
/// added to. Only such a node needs a large one, and any other would lose accuracy by it.
void NewtonSystem::find_regularisation() {
  std::vector<bool> is_bare(pattern_.order);
  for (Index j = 0; j < n_; ++j) is_bare[j] = pattern_.values[j] == 0;
  for (Index i = 0; i < form_.scalar_rows; ++i)
    is_bare[pattern_.positive_nodes + i] = is_equation_[i];
  for (const StandardForm::Side& side : form_.sides) {
    if (side.entry < n_) is_bare[side.entry] = false;
  }
  for (const SchurTerm& term : pattern_.terms) {
    for (const int j : term.variables()) is_bare[j] = false;
  }
  const std::vector<int>& rank = pattern_.ldl->rank();
  const auto support = [&](Index row, Index node) {
    form_.rows.for_each_in_row(
        row, [&](Index j, double) { is_bare[rank[j] < rank[node] ? node : j] = false; });
  };
  for (Index i = 0; i < form_.scalar_rows; ++i) support(i, pattern_.positive_nodes + i);
  for (std::size_t c = 0; c < cones_.second_order.size(); ++c) {
    const Section& section = cones_.second_order[c].section;
    for (Index k = 0; k < section.order; ++k)
      support(section.first_row + k, pattern_.second_order[c].first_row + k);
  }
  // Where the largest data is 1, what matters may be tiny, and the pivots' guard has to do.
  const double share = form_.scale == StandardForm::Scale::largest ? 1e-8 : 1;
  for (Index k = 0; k < pattern_.order; ++k) {
    regularisation_.push_back(k < pattern_.positive_nodes
                                  ? (is_bare[k] ? bare_shift : share * variable_shift)
                                  : -(is_bare[k] ? bare_shift : share * row_shift));
  }
}

void NewtonSystem::weigh_sides() {
  const Index shift = pattern_.positive_nodes - n_;
  std::ranges::fill(diagonal_, 0);
  for (Index k = 0; k < form_.scalar_slots(); ++k) {
    const Index entry = form_.sides[k].entry;
    weights_[k] = k < form_.equations ? fixing_weight : cones_.z()[k] / cones_.s()[k];
    diagonal_[entry < n_ ? entry : entry + shift] += weights_[k];
  }
  for (Index i = 0; i < form_.scalar_rows; ++i) {
    double& entry = diagonal_[pattern_.positive_nodes + i];
    entry = is_equation_[i] ? 0 : -std::min(1 / entry, softest);
  }
}

/// With the soft node, the rows have the softness W² but for the stiff direction. That is then
/// added in parallel, as a row, and so nothing is subtracted.
void NewtonSystem::weigh_second_order_cones() {
  if (cone_values_.empty()) return;
  Vector stiff_row(n_);
  for (std::size_t c = 0; c < cone_values_.size(); ++c) {
    const SecondOrderCone& cone = cones_.second_order[c];
    const NewtonPattern::ConeNodes& nodes = pattern_.second_order[c];
    const double excess = std::max(cone.stretch() - 1, 1 / softest);
    double* value = &pattern_.values[cone_values_[c]];
    diagonal_[nodes.soft] = 1 / (cone.weight() * excess);
    diagonal_[nodes.first_row + cone.section.order] = -cone.weight() / excess;
    for (Index k = 0; k < cone.section.order; ++k) {
      diagonal_[nodes.first_row + k] = -cone.weight();
      *value++ = unit_entry * (k == 0 ? 1 : cone.axis(k));
      const double share = stiff_entry(cone, k);
      form_.rows.for_each_in_row(cone.section.first_row + k,
                                 [&](Index j, double entry) { stiff_row[j] += share * entry; });
    }
    for (const int j : nodes.variables) *value++ = std::exchange(stiff_row[j], 0);
  }
}

bool NewtonSystem::assemble_and_factor() {
  ldl_.assemble(pattern_.values);
  for (std::size_t c = 0; c < pattern_.terms.size(); ++c)
    pattern_.terms[c].add_to(ldl_, cones_.semidefinite[c], host_);
  return ldl_.factor_guarded({pattern_.positive_nodes, least_pivot_share,
                              form_.cones.empty() ? replaced_pivot_share : least_pivot_share,
                              lift_});
}

bool NewtonSystem::factor(const Residuals& residuals) {
  residuals_ = &residuals;
  weigh_sides();
  weigh_second_order_cones();
  const Vector curvatures(pattern_.values.begin(), pattern_.values.begin() + n_);
  for (Index j = 0; j < n_; ++j) pattern_.values[j] += diagonal_[j] + regularisation_[j];
  for (Index k = n_; k < pattern_.order; ++k)
    pattern_.values[k] = diagonal_[k] + regularisation_[k];
  bool is_factored = assemble_and_factor();
  // In a dense block one replaced pivot spoils the next, and the errors grow without limit.
  while (!pattern_.terms.empty() && lift_ < largest_lift &&
         (!is_factored || std::ssize(ldl_.replaced_rows()) > 0)) {
    lift_ = std::max(10 * lift_, least_lift);
    is_factored = assemble_and_factor();
  }
  std::ranges::copy(curvatures, pattern_.values.begin());
  if (!pattern_.terms.empty()) {
    residual_response_.assign(form_.slots(), 0);
    cones_.subtract_responses(residuals.primal, residual_response_);
  }
  return is_factored;
}

void NewtonSystem::write_right_side(double share, Values centring, Vector& matrix_z) {
  const Values primal = residuals_->primal;
  const Index shift = pattern_.positive_nodes - n_;
  right_side_.resize(pattern_.order);
  std::fill(right_side_.begin() + n_, right_side_.end(), 0);
  for (Index j = 0; j < n_; ++j) right_side_[j] = -share * residuals_->dual[j];
  for (Index k = 0; k < form_.equations; ++k) {
    const Index entry = form_.sides[k].entry;
    right_side_[entry < n_ ? entry : entry + shift] -=
        share * primal[k] * (entry < n_ ? fixing_weight : 1);
  }
  for (Index k = form_.equations; k < form_.scalar_slots(); ++k) {
    const auto [entry, sign] = form_.sides[k];
    const double pull = sign * (centring[k] / cones_.s()[k] - weights_[k] * share * primal[k]);
    if (entry < n_) {
      right_side_[entry] += pull;
    } else {
      right_side_[entry + shift] -= diagonal_[entry + shift] * pull;
    }
  }
  for (std::size_t c = 0; c < cone_values_.size(); ++c) {
    const SecondOrderCone& cone = cones_.second_order[c];
    double* const rows = &right_side_[pattern_.second_order[c].first_row];
    for (Index k = 0; k < cone.section.order; ++k) {
      rows[k] = centring[cone.section.first + k] - share * primal[cone.section.first + k];
      rows[cone.section.order] += stiff_entry(cone, k) * rows[k];
    }
  }
  matrix_z.resize(form_.slots());
  if (pattern_.terms.empty()) return;
  std::ranges::fill(matrix_z, 0);
  for (const SemidefiniteCone& cone : cones_.semidefinite) {
    for (Index k = cone.section.first; k < cone.section.first + cone.section.rows(); ++k)
      matrix_z[k] = centring[k] + share * residual_response_[k];
  }
}

void NewtonSystem::multiply(Correction& correction) {
  const double* const x = correction.nodes.data();
  Vector& product = correction.product;
  product.resize(pattern_.order);
  for (Index k = 0; k < pattern_.order; ++k) product[k] = diagonal_[k] * x[k];
  for (Index j = 0; j < form_.curvature.count(); ++j)
    product[j] += form_.curvature.dot(j, correction.nodes);
  const auto apply_row = [&](Index row, Index node) {
    double activity = 0;
    const double price = x[node];
    form_.rows.for_each_in_row(row, [&](Index j, double entry) {
      activity += entry * x[j];
      product[j] += entry * price;
    });
    product[node] += activity;
  };
  for (Index i = 0; i < form_.scalar_rows; ++i) apply_row(i, pattern_.positive_nodes + i);
  for (std::size_t c = 0; c < cone_values_.size(); ++c) {
    const Section& section = cones_.second_order[c].section;
    const NewtonPattern::ConeNodes& nodes = pattern_.second_order[c];
    const double* value = &pattern_.values[cone_values_[c]];
    const auto apply_entry = [&](Index row, Index column) {
      product[row] += *value * x[column];
      product[column] += *value++ * x[row];
    };
    for (Index k = 0; k < section.order; ++k) {
      apply_row(section.first_row + k, nodes.first_row + k);
      apply_entry(nodes.first_row + k, nodes.soft);
    }
    for (const int j : nodes.variables) apply_entry(nodes.first_row + section.order, j);
  }
  for (Index j = 0; j < n_ && !pattern_.terms.empty(); ++j)
    product[j] -= form_.cone_columns.dot(j, correction.matrix_z);
}

void NewtonSystem::find_correction(Values error, Correction& correction) {
  correction.nodes.resize(pattern_.order);
  ldl_.solve(error, correction.nodes);
  if (pattern_.terms.empty()) return;
  correction.matrix_z.assign(form_.slots(), 0);
  form_.times(correction.nodes, by_slot_);
  cones_.subtract_responses(by_slot_, correction.matrix_z);
}

/// Where the diagonal is large, an error only moves a slack or a multiplier that is large itself.
double NewtonSystem::weigh_errors(const Accuracy& accuracy) {
  error_weights_.resize(pattern_.order);
  double largest = 0;
  for (Index k = 0; k < pattern_.order; ++k) {
    const double allowed = k < pattern_.positive_nodes ? accuracy.dual : accuracy.primal;
    error_weights_[k] = 1 / (allowed + 64 * epsilon * std::abs(diagonal_[k] * solution_[k]));
    largest = std::max(largest, error_weights_[k] * std::abs(error_[k]));
  }
  return largest;
}

/// This is the method of conjugate residuals, with the factor as its preconditioner. Plain
/// refinement crawls along the few directions that the regularisation has changed most.
void NewtonSystem::refine(const Accuracy& accuracy, Vector& matrix_z) {
  const auto weighted_dot = [&](Values left, Values right) {
    double sum = 0;
    for (std::size_t k = 0; k < left.size(); ++k)
      sum += (left[k] * error_weights_[k]) * (right[k] * error_weights_[k]);
    return sum;
  };
  std::vector<Correction> taken;
  Vector squares;
  for (int pass = 0, idle = 0; pass < accuracy.passes && idle < 2; ++pass) {
    const double error = weigh_errors(accuracy);
    if (error <= 1) return;
    Correction next;
    find_correction(error_, next);
    multiply(next);
    for (std::size_t k = 0; k < taken.size(); ++k) {
      const double overlap = weighted_dot(next.product, taken[k].product) / squares[k];
      for (const auto part : {&Correction::nodes, &Correction::product, &Correction::matrix_z})
        add_multiple(next.*part, -overlap, taken[k].*part);
    }
    const double square = squares.emplace_back(weighted_dot(next.product, next.product));
    const double share = weighted_dot(next.product, error_) / square;
    if (!std::isfinite(share)) return;
    const bool has_gained =
        share * share * square > least_refinement_gain * weighted_dot(error_, error_);
    idle = has_gained ? 0 : idle + 1;
    add_multiple(solution_, share, next.nodes);
    add_multiple(error_, -share, next.product);
    add_multiple(matrix_z, share, next.matrix_z);
    taken.push_back(std::move(next));
  }
}

void NewtonSystem::solve(double share, Values centring, const Accuracy& accuracy,
                         Direction& direction) {
  Vector& matrix_z = direction.z;
  write_right_side(share, centring, matrix_z);
  // The variables' right side is not read again, and so takes the matrices' part in place.
  for (Index j = 0; j < n_ && !pattern_.terms.empty(); ++j)
    right_side_[j] += form_.cone_columns.dot(j, matrix_z);
  find_correction(right_side_, first_);
  add_multiple(matrix_z, 1, first_.matrix_z);
  if (accuracy.passes > 0) {
    multiply(first_);
    error_.resize(pattern_.order);
    std::ranges::transform(right_side_, first_.product, error_.begin(), std::minus());
  }
  std::swap(solution_, first_.nodes);
  refine(accuracy, matrix_z);
  read_direction(share, centring, direction);
}

void NewtonSystem::read_direction(double share, Values centring, Direction& direction) {
  const Values primal = residuals_->primal;
  const Index shift = pattern_.positive_nodes - n_;
  auto& [dx, ds, dz, tau, kappa] = direction;
  dx.assign(solution_.begin(), solution_.begin() + n_);
  ds.resize(form_.slots());
  for (Index k = 0; k < form_.equations; ++k) {
    const Index entry = form_.sides[k].entry;
    ds[k] = 0;
    dz[k] =
        entry < n_ ? -fixing_weight * (dx[entry] + share * primal[k]) : -solution_[entry + shift];
  }
  // A row's change is read from its own equation, and so agrees with its price to the last digit.
  for (Index k = form_.equations; k < form_.scalar_slots(); ++k) {
    const auto [entry, sign] = form_.sides[k];
    const Index node = entry + shift;
    const double change =
        entry < n_ ? dx[entry] : right_side_[node] - diagonal_[node] * solution_[node];
    ds[k] = sign * change + share * primal[k];
    dz[k] = centring[k] / cones_.s()[k] - weights_[k] * ds[k];
  }
  if (form_.cones.empty()) return;
  for (Index k = form_.scalar_slots(); k < form_.slots(); ++k) ds[k] = share * primal[k];
  for (Index j = 0; j < n_; ++j) {
    const double change = dx[j];
    form_.cone_columns.for_each_in_row(
        j, [&](Index k, double entry) { direction.s[k] += entry * change; });
  }
  for (std::size_t c = 0; c < cone_values_.size(); ++c) {
    const SecondOrderCone& cone = cones_.second_order[c];
    const double* const rows = &solution_[pattern_.second_order[c].first_row];
    for (Index k = 0; k < cone.section.order; ++k)
      dz[cone.section.first + k] = -rows[k] - stiff_entry(cone, k) * rows[cone.section.order];
  }
}

}  // namespace quadbound::convex
