#include "engine/convex/warm/equation_factor.hpp"

#include "engine/convex/scaled_program.hpp"

namespace quadbound::convex {
namespace {

// Each solve leaves about this share of the error, and the factor loses epsilon over it.
constexpr double proximal_share = 1e-8;
constexpr double flat_proximal_share =
    1e-6;  // This is all the curvature that some directions have.

}  // namespace

void EquationFactor::weigh(const Program& program, const Deadline& deadline) {
  const Index n = program.variables();
  const Vector units = Equilibration(program, Equilibration::Finish::none, deadline).variable_units;
  double curvature = 0;
  for (Index j = 0; j < program.curvature.count(); ++j) {
    program.curvature.for_each_in_row(j, [&](Index k, double entry) {
      curvature = std::max(curvature, std::abs(entry) * units[j] * units[k]);
    });
  }
  for (Index j = 0; j < n; ++j) weights_.push_back(std::sqrt(curvature) / units[j]);
  for (Index i = 0; i < program.rows.count(); ++i) {
    double squares = 0;
    program.rows.for_each_in_row(
        i, [&](Index j, double entry) { squares += std::pow(entry / weights_[j], 2); });
    weights_.push_back(squares > 0 ? 1 / std::sqrt(squares) : 1);
  }
}

std::unique_ptr<EquationFactor> EquationFactor::of(const Program& program, double most_work,
                                                   double most_bytes, const Deadline& deadline) {
  auto made = std::make_unique<EquationFactor>();
  made->weigh(program, deadline);
  const Values weights = made->weights_;
  const Index n = program.variables();
  std::vector<Position> positions;
  Vector values;
  const auto add = [&](Index row, Index column, double value) {
    positions.push_back({row, column});
    values.push_back(value);
  };
  for (Index j = 0; j < n; ++j) {
    const SparseRows& curvature = program.curvature;
    const bool is_own_square = curvature.start[j + 1] - curvature.start[j] == 1;
    add(j, j, (is_own_square ? proximal_share : flat_proximal_share) * weights[j] * weights[j]);
    curvature.for_each_in_row(j, [&](Index k, double entry) {
      if (k <= j) add(j, k, entry);
    });
  }
  Index order = n;
  for (Index i = 0; i < program.rows.count(); ++i) {
    const bool is_equation = program.row_lower[i] == program.row_upper[i];
    made->places_.push_back(is_equation ? order : -1);
    if (!is_equation) continue;
    program.rows.for_each_in_row(i, [&](Index j, double entry) { add(order, j, entry); });
    add(order, order, -proximal_share / (weights[n + i] * weights[n + i]));
    ++order;
  }
  const LdlPattern& pattern = made->pattern_.emplace(order, positions, deadline);
  if (pattern.work() > most_work || pattern.bytes() > most_bytes) return nullptr;
  made->sides_.resize(order);
  // It outlives this solve's deadline, and `most_work` keeps it short.
  if (!made->factor_.emplace(pattern, no_deadline).factor(values)) return nullptr;
  return made;
}

bool EquationFactor::suits(const Program& program) const {
  for (Index i = 0; i < program.rows.count(); ++i) {
    if (is_equation(i) != (program.row_lower[i] == program.row_upper[i])) return false;
  }
  return true;
}

void EquationFactor::respond(const Program& program, Vector& entries) {
  const Index n = program.variables();
  std::copy_n(entries.begin(), n, sides_.begin());
  for (Index i = 0; i < program.rows.count(); ++i) {
    if (is_equation(i)) sides_[places_[i]] = entries[n + i];
  }
  factor_->solve(sides_);
  std::copy_n(sides_.begin(), n, entries.begin());
  for (Index i = 0; i < program.rows.count(); ++i)
    entries[n + i] = is_equation(i) ? -sides_[places_[i]] : program.rows.dot(i, sides_);
}

}  // namespace quadbound::convex
