#include "engine/global/cuts/interior_tangents.hpp"

#include "engine/convex/interior/method.hpp"
#include "engine/global/cuts/envelopes.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index tangent_iterations = 40;
/// Short of the optimum, a cone at its tip still has a point inside, whose slope is the one needed.
constexpr double tangent_accuracy = 1e-5;

/// The cone is |(2 base, top - scale)| <= top + scale. A scale of -1 stands for the number 1.
void add_cone(convex::Program& program, Index base, Index top, Index scale) {
  for (const double sign : {1, -1}) {
    program.rows.add(top, 1);
    if (scale >= 0) program.rows.add(scale, sign);
    program.end_cone_row(scale >= 0 ? 0 : sign);
  }
  program.rows.add(base, 2);
  program.end_cone_row(0);
  program.cones.push_back({convex::ConeKind::second_order, 3});
}

}  // namespace

std::vector<LinearRow> interior_tangents(const Formulation& formulation, double budget,
                                         double& work, const Deadline& deadline) {
  convex::Program program;
  for (Index j = 0; j < formulation.size(); ++j)
    program.add_variable(formulation.box[j].lower, formulation.box[j].upper,
                         formulation.columns[j].cost);
  program.constant = formulation.constant;
  for (const LiftedRow& row : formulation.rows) {
    for (const auto& [j, coefficient] : row.terms) program.rows.add(j, coefficient);
    program.end_row(row.sides.lower,
                    proof::is_equation(row.sides) ? row.sides.lower : row.sides.upper);
  }
  for (const auto& [base, top, scale] : formulation.cones) add_cone(program, base, top, scale);
  for (const ProductLink& square : formulation.products) {
    if (square.first == square.second && square.needs_floor && square.has_tangents)
      add_cone(program, square.first, square.column, -1);
  }
  const double most_work = budget / tangent_iterations;
  convex::InteriorMethod method(program, deadline, most_work);
  work += 500 * static_cast<double>(program.rows.entries());
  if (!(method.iteration_work() <= most_work)) return {};
  convex::Result answer;
  method.solve({.iterations = tangent_iterations, .tolerance = tangent_accuracy}, {1, deadline},
               answer);
  work += static_cast<double>(answer.iterations) * method.iteration_work();
  if (answer.outcome == convex::Outcome::infeasible ||
      answer.outcome == convex::Outcome::unbounded || std::ssize(answer.x) != formulation.size() ||
      !std::isfinite(sum_of_sizes(answer.x)))
    return {};
  return tangents_at(formulation, answer.x);
}

}  // namespace quadbound::qcqp
