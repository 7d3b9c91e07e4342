#include "engine/two_stage/master.hpp"

namespace quadbound::two_stage {
namespace {

constexpr double least_cut_violation = 2e-9;  // The simplex method would ignore a weaker cut.

struct Sides {
  Vector least;
  Vector most;
};

Sides enclose_sides(const worst_case::Model& second, Values u) {
  // The sides allow for the true point of the set that a rounded vertex stands for.
  const double distance = second.distance_to_set(u).value_or(0);
  Sides sides;
  for (Index i = 0; i < second.constraints(); ++i) {
    const double side = second.sides[i] + dot(second.shocks[i], u);
    const double error = static_cast<double>(u.size() + 2) * epsilon *
                             (std::abs(second.sides[i]) + sum_of_sizes(second.shocks[i])) +
                         distance * sum_of_sizes(second.shocks[i]);
    sides.least.push_back(side - error);
    sides.most.push_back(side + error);
  }
  return sides;
}

/// It adds a recourse for u, with no cost, and returns its first column.
Index add_recourse(const PlanModel& model, Values u, LinearProgram& program) {
  const worst_case::Model& second = model.second;
  const Sides sides = enclose_sides(second, u);
  const Index first = program.variables();
  for (Index j = 0; j < second.variables(); ++j)
    program.add_variable(0, model.gates.empty() ? infinity : 0);
  for (Index i = 0; i < second.constraints(); ++i) {
    model.links.for_each_in_row(i, [&](Index j, double value) { program.rows.add(j, value); });
    second.rows.for_each_in_row(i, [&](Index j, double value) {
      program.rows.add(first + j, value);
      if (!model.gates.empty() && model.gates[j].row == i)
        program.upper[first + j] = std::max(sides.least[i] / value, 0.0);
    });
    program.end_row(-infinity, sides.most[i]);
  }
  return first;
}

}  // namespace

Master::Master(const PlanModel& model, double least_total) : model_(model), program_(model.first) {
  std::ranges::fill(program_.cost, 0);
  program_.add_variable(least_total, infinity, 1);
  newcomers_.columns.resize(program_.variables(), convex::Basis::at_lower_bound);
  newcomers_.rows.resize(program_.rows.count(), convex::Basis::basic);
}

LinearProgram Master::nominal(const PlanModel& model) {
  LinearProgram program = model.first;
  const Index first = add_recourse(model, model.second.some_point(), program);
  std::ranges::copy(model.second.cost, program.cost.begin() + first);
  return program;
}

double Master::bytes() const {
  return static_cast<double>(12 * program_.rows.entries() +
                             40 * (program_.variables() + program_.rows.count()));
}

void Master::extend(convex::Basis& basis) const {
  const auto append = [](auto& statuses, const auto& all) {
    statuses.insert(statuses.end(), all.begin() + std::ssize(statuses), all.end());
  };
  append(basis.columns, newcomers_.columns);
  append(basis.rows, newcomers_.rows);
}

bool Master::add_scenario(const Vector& u, const convex::Basis& recourse) {
  Vector rounded = u;
  for (double& entry : rounded) entry = std::round(entry * 1e13);
  if (!rounded_scenarios_.insert(rounded).second) return false;
  scenarios_.push_back({u, recourse.columns});

  const Index first = add_recourse(model_, u, program_);
  const Index n = model_.second.variables();
  for (Index j = 0; j < total(); ++j) program_.rows.add(j, model_.first.cost[j]);
  program_.rows.add(total(), -1);
  for (Index j = 0; j < n; ++j) {
    program_.rows.add(first + j, model_.second.cost[j]);
    const bool is_absent =
        j < std::ssize(recourse.columns) && recourse.columns[j] == convex::Basis::absent;
    newcomers_.columns.push_back(is_absent ? convex::Basis::absent : convex::Basis::at_lower_bound);
  }
  program_.end_row(-infinity, 0);
  newcomers_.rows.resize(program_.rows.count(), convex::Basis::basic);

  // These rows only matter while z is not whole, and few of them do.
  for (Index j = 0; j < std::ssize(model_.gates); ++j) {
    if (model_.gates[j].opener < 0) continue;
    program_.rows.add(model_.gates[j].opener, -program_.upper[first + j]);
    program_.rows.add(first + j, 1);
    program_.end_row(-infinity, 0);
  }
  newcomers_.rows.resize(program_.rows.count(), convex::Basis::absent);
  return true;
}

bool Master::add_cut(Values u, Values duals, bool is_ray, Values point) {
  const Sides sides = enclose_sides(model_.second, u);
  const double rounding = static_cast<double>(model_.second.constraints() + 2) * epsilon;
  Vector cut = is_ray ? Vector(total()) : model_.first.cost;
  Vector sizes = cut;
  double side = 0;
  double side_size = 0;
  for (Index i = 0; i < model_.second.constraints(); ++i) {
    const double price = std::max(-duals[i], 0.0);
    side += price * sides.most[i];
    side_size += price * std::abs(sides.most[i]);
    model_.links.for_each_in_row(i, [&](Index j, double value) {
      cut[j] += price * value;
      sizes[j] = std::abs(sizes[j]) + price * std::abs(value);
    });
  }
  // That holds because z >= 0.
  for (Index j = 0; j < total(); ++j) cut[j] -= rounding * std::abs(sizes[j]);
  cut.push_back(is_ray ? 0 : -1);
  side += rounding * side_size;
  if (!(dot(cut, point) - side > least_cut_violation)) return false;
  append({std::move(cut), side});
  return true;
}

void Master::append(Cut cut) {
  for (Index j = 0; j <= total(); ++j) {
    if (cut.coefficients[j] != 0) program_.rows.add(j, cut.coefficients[j]);
  }
  program_.end_row(-infinity, cut.side);
  newcomers_.rows.push_back(convex::Basis::basic);
  cuts_.push_back(std::move(cut));
}

void Master::transfer(Archive& archive) {
  if (!archive.is_reading()) return archive(scenarios_, cuts_);
  std::vector<Scenario> scenarios;
  std::vector<Cut> cuts;
  archive(scenarios, cuts);
  for (const auto& [u, columns] : scenarios) {
    archive.require(std::ssize(u) == model_.second.factors());
    add_scenario(u, {columns});
  }
  for (Cut& cut : cuts) {
    archive.require(std::ssize(cut.coefficients) == total() + 1);
    append(std::move(cut));
  }
}

}  // namespace quadbound::two_stage
