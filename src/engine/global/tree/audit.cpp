#include "engine/global/tree/audit.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double audit_tolerance = 1e-6;  // The witness is itself a solver's point.

double audit_slack(double size) {
  return audit_tolerance * (1 + std::abs(size));
}

bool is_within(const Formulation& formulation, const Box& box, double share) {
  for (Index j = 0; j < formulation.size(); ++j) {
    const double value = formulation.witness[j];
    if (!(std::abs(value - box[j].clamp(value)) <= share * audit_slack(value))) return false;
  }
  return true;
}

}  // namespace

bool holds_witness(const Formulation& formulation, const Box& box, double ceiling) {
  if (formulation.witness.empty()) return false;
  const double value = formulation.objective(formulation.witness);
  return value + audit_slack(value) < ceiling && is_within(formulation, box, 1e-3);
}

bool keeps_witness(const Formulation& formulation, const Box& box) {
  return is_within(formulation, box, 1);
}

bool keeps_witness(const Formulation& formulation, const LinearRow& row) {
  double size = 0;
  for (const auto& [j, coefficient] : row.terms)
    size += std::abs(coefficient * formulation.witness[j]);
  return row.violation(formulation.witness) <= audit_slack(size);
}

bool keeps_witness(const Formulation& formulation, double value) {
  const Vector& x = formulation.witness;
  const auto keeps_row = [&](const LinearRow& row) { return keeps_witness(formulation, row); };
  const auto keeps_implication = [&](const Implication& implication) {
    const double own = x[implication.column];
    return implication.cause.at(x) < 0.5 ||
           std::abs(own - implication.range.clamp(own)) <= audit_slack(own);
  };
  const auto keeps_cone = [&](const ConeLink& cone) {
    const double square = x[cone.base] * x[cone.base];
    return square <= x[cone.top] * x[cone.scale] + audit_slack(square);
  };
  return keeps_witness(formulation, formulation.box) &&
         formulation.objective(x) <= value + audit_slack(value) &&
         std::ranges::all_of(formulation.rows, keeps_row) &&
         std::ranges::all_of(formulation.implications, keeps_implication) &&
         std::ranges::all_of(formulation.cones, keeps_cone);
}

bool is_below_witness(const Formulation& formulation, double bound) {
  const double value = formulation.objective(formulation.witness);
  return bound <= value + audit_slack(value);
}

}  // namespace quadbound::qcqp
