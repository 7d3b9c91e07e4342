#include "engine/global/formulation/reductions.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int most_presolve_rounds = 25;
constexpr double least_presolve_progress = 2e-3;  // A round must change this share of the model.
constexpr double round_work_for_an_entry = 60;

}  // namespace

Index linearise_products(Formulation& formulation) {
  const auto is_fixed = [&](Index j) { return formulation.box[j].width() == 0; };
  const auto changes = std::erase_if(formulation.products, [&](const ProductLink& product) {
    Term equal{product.first, 1};
    if (is_fixed(product.first)) {
      equal = {product.second, formulation.box[product.first].lower};
    } else if (is_fixed(product.second)) {
      equal = {product.first, formulation.box[product.second].lower};
    } else if (product.first != product.second || !formulation.is_binary(product.first)) {
      return false;
    }
    LiftedRow& row = formulation.rows.emplace_back(LiftedRow{{{}, {0, 0}}});
    if (equal.coefficient != 0) row.terms.push_back(equal);
    row.terms.push_back({product.column, -1});
    return true;
  });
  return static_cast<Index>(changes + std::erase_if(formulation.cones, [&](const ConeLink& cone) {
                              return formulation.box[cone.base].reach() == 0;
                            }));
}

Index find_whole_columns(Formulation& formulation) {
  Index found = 0;
  for (const LiftedRow& row : formulation.rows) {
    if (row.sides.width() != 0) continue;
    const auto is_continuous = [&](const Term& term) {
      return !formulation.is_whole[term.variable];
    };
    if (std::ranges::count_if(row.terms, is_continuous) != 1) continue;
    const Term own = *std::ranges::find_if(row.terms, is_continuous);
    const auto divides = [&](double number) { return std::fmod(number, own.coefficient) == 0; };
    if (!divides(row.sides.lower) || !std::ranges::all_of(row.terms, divides, &Term::coefficient))
      continue;
    Interval& range = formulation.box[own.variable];
    const Interval whole{std::ceil(range.lower - 1e-9) + 0.0, std::floor(range.upper + 1e-9)};
    if (whole.lower > whole.upper) continue;
    range = whole;
    formulation.is_whole[own.variable] = true;
    ++found;
  }
  return found;
}

PresolveReport presolve(Formulation& formulation, const PresolveLimits& limits) {
  PresolveReport report;
  bool has_probed = !limits.steps.probing || limits.probing_work <= 0;
  PresolveLimits round_limits = limits;
  round_limits.probing_work = 0;
  for (int round = 0; round < most_presolve_rounds && !limits.deadline.passed(); ++round) {
    Index changes = propagate_and_probe(formulation, round_limits, report.work);
    report.has_points = changes >= 0;
    if (!report.has_points || !limits.steps.presolve) break;
    changes += linearise_products(formulation);
    changes += remove_columns(formulation, limits.steps);
    changes += simplify_rows(formulation, limits.steps);
    if (round < 2 || round_limits.probing_work > 0) changes += merge_parallel_rows(formulation);
    changes += find_whole_columns(formulation);
    report.work +=
        round_work_for_an_entry * static_cast<double>(formulation.entries() + formulation.size());

    // Probing costs most, so it waits until the other steps have little left to do.
    round_limits.probing_work = 0;
    const auto size = static_cast<double>(formulation.size() + std::ssize(formulation.rows));
    if (static_cast<double>(changes) > least_presolve_progress * size && (has_probed || round < 4))
      continue;
    if (std::exchange(has_probed, true)) break;
    round_limits.probing_work = limits.probing_work;
  }
  return report;
}

}  // namespace quadbound::qcqp
