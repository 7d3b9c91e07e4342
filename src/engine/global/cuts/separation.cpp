#include "engine/global/cuts/separation.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double visible_violation = 3e-9;   // The simplex method takes a row as met within less.
constexpr double clear_violation = 1e-7;     // A row that is missed by less is magnified,
constexpr double most_magnification = 1024;  // by at most this.
constexpr double largest_link_coefficient = 64;
constexpr double least_efficacy = 1e-5;
constexpr Index entries_of_any_cut = 200;  // A cut may have so many entries,
constexpr double dense_cut_share = 0.25;   // and this share of the columns.
constexpr double most_cosine = 0.8;  // A cut that is more parallel to a better one adds little.
constexpr double density_penalty = 0.002;  // Each entry lowers a cut's score by this share.

double length_of(const LinearRow& row) {
  double sum = 1e-30;
  for (const Term& term : row.terms) sum += term.coefficient * term.coefficient;
  return std::sqrt(sum);
}

}  // namespace

void Separation::enforce(LinearRow row, bool is_local) {
  work += 250;
  const double violation = row.violation(x);
  if (!(violation > 0) || row.terms.empty()) return;
  double scale =
      1 / power_of_two_below(std::max(row.largest_coefficient() / largest_link_coefficient, 1.0));
  if (scale * violation < clear_violation)
    scale *=
        power_of_two_below(std::min(clear_violation / (scale * violation), most_magnification));
  // Rounding in the row's own terms must not pass for a violation.
  double size = 0;
  for (const auto& [j, coefficient] : row.terms) size += std::abs(coefficient * x[j]);
  if (!(scale * violation > visible_violation + 1e-12 * scale * size)) return;
  const double efficacy = violation / length_of(row);
  row.rescale(scale);
  found.push_back(
      {std::make_shared<const LiftedRow>(LiftedRow{std::move(row), true, is_local}), efficacy});
}

bool Separation::offer(LinearRow row, bool is_local) {
  work += 250 + 10 * static_cast<double>(row.terms.size());
  const auto most_entries =
      entries_of_any_cut + dense_cut_share * static_cast<double>(formulation.size());
  const double efficacy = row.violation(x) / length_of(row);
  if (!(efficacy > least_efficacy) || row.terms.empty() ||
      static_cast<double>(row.terms.size()) > most_entries)
    return false;
  row.rescale(1 / power_of_two_below(row.largest_coefficient()));
  found.push_back(
      {std::make_shared<const LiftedRow>(LiftedRow{std::move(row), true, is_local}), efficacy});
  return true;
}

void Separation::check(std::span<const Cut> rows) {
  for (const Cut& row : rows) {
    work += 4 + static_cast<double>(row->terms.size());
    const double violation = row->violation(x);
    if (violation > (row->is_cut ? least_efficacy : visible_violation / 2))
      found.push_back({row, violation / length_of(*row)});
  }
}

std::vector<Cut> select_cuts(std::vector<FoundCut> found, const Formulation& formulation,
                             Index most_cuts, Index most_entries) {
  std::ranges::stable_sort(found, std::greater(), [](const FoundCut& cut) {
    return cut.efficacy / (1 + density_penalty * static_cast<double>(cut.row->terms.size()));
  });
  // The chosen cuts are kept by columns, so that a cosine costs only what two cuts share.
  std::vector<std::vector<Term>> chosen_in(formulation.size());
  std::vector<Cut> chosen;
  Vector cosines;
  for (FoundCut& cut : found) {
    if (std::ssize(chosen) == most_cuts || most_entries < 0) break;
    const double factor = (cut.row->sides.upper < infinity ? 1 : -1) / length_of(*cut.row);
    cosines.assign(chosen.size(), 0);
    for (const auto& [j, coefficient] : cut.row->terms) {
      for (const auto& [k, other] : chosen_in[j]) cosines[k] += factor * coefficient * other;
    }
    if (std::ranges::any_of(cosines, [](double cosine) { return cosine > most_cosine; })) continue;
    for (const auto& [j, coefficient] : cut.row->terms)
      chosen_in[j].push_back({std::ssize(chosen), factor * coefficient});
    most_entries -= std::ssize(cut.row->terms);
    chosen.push_back(std::move(cut.row));
  }
  return chosen;
}

}  // namespace quadbound::qcqp
