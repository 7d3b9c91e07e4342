#include "engine/global/submodel.hpp"

namespace quadbound::qcqp {
namespace {

class SubmodelWriter {
 public:
  explicit SubmodelWriter(const Model& whole) : whole_(whole), columns_(whole.variables(), -1) {}

  void add(Requirement requirement) {
    const Index k = requirement.index;
    if (requirement.type == Requirement::row) return add_row(whole_.rows[k]);
    if (requirement.type == Requirement::cone) return add_cone(whole_.cones[k]);
    if (requirement.type == Requirement::logic) return add_rule(whole_.logic[k]);
    narrow(column(k), requirement.type == Requirement::lower
                          ? Interval{whole_.box[k].lower, infinity}
                          : Interval{-infinity, whole_.box[k].upper});
  }

  Model finish() && {
    // A definition names only earlier variables.
    for (Index k = whole_.defined - 1; k >= 0; --k) {
      if (columns_[whole_.own_variables() + k] >= 0) add_row(whole_.rows[whole_.own_rows() + k]);
    }
    if (part_.variables() == 0) part_.add_variable({0, 0}, "none");
    return std::move(part_);
  }

 private:
  Index column(Index j) {
    if (columns_[j] >= 0) return columns_[j];
    columns_[j] = part_.add_variable({-infinity, infinity}, whole_.name_of(j));
    part_.is_integer.back() = whole_.is_integer[j];
    return columns_[j];
  }

  void narrow(Index own, Interval range) {
    Interval& box = part_.box[own];
    box = {std::max(box.lower, range.lower), std::min(box.upper, range.upper)};
  }

  void add_row(Row row) {
    for (Term& term : row.function.linear) term.variable = column(term.variable);
    for (Product& term : row.function.products)
      term = {column(term.first), column(term.second), term.coefficient};
    row.function.tidy();
    part_.rows.push_back(std::move(row));
  }

  void add_cone(const quadratic::Cone& cone) {
    SparseRows rows;
    for (Index k = 0; k < cone.size(); ++k) {
      cone.rows.for_each_in_row(k, [&](Index j, double entry) { rows.add(column(j), entry); });
      rows.end_row();
    }
    part_.cones.push_back({cone.type, std::move(rows), cone.offset});
  }

  /// A rule brings the ranges that are part of its meaning.
  void add_rule(Logic rule) {
    const bool is_boolean = rule.type == Logic::Type::all || rule.type == Logic::Type::any;
    for (Term& term : rule.terms) {
      term.variable = column(term.variable);
      if (is_boolean) narrow(term.variable, {0, 1});
    }
    if (rule.subject >= 0) rule.subject = column(rule.subject);
    if (is_boolean || rule.type == Logic::Type::indicator) narrow(rule.subject, {0, 1});
    if (rule.type == Logic::Type::indicator) std::ranges::sort(rule.terms, {}, &Term::variable);
    if (rule.type == Logic::Type::semicontinuous)
      narrow(rule.subject, {std::min(rule.sides.lower, 0.0), std::max(rule.sides.upper, 0.0)});
    part_.logic.push_back(std::move(rule));
  }

  const Model& whole_;
  std::vector<Index> columns_;
  Model part_;
};

}  // namespace

std::vector<Requirement> requirements_of(const Model& model) {
  std::vector<Requirement> all;
  for (Index i = 0; i < model.own_rows(); ++i) {
    if (model.rows[i].sides.lower > -infinity || model.rows[i].sides.upper < infinity)
      all.push_back({Requirement::row, i});
  }
  for (Index k = 0; k < std::ssize(model.cones); ++k) all.push_back({Requirement::cone, k});
  for (Index k = 0; k < std::ssize(model.logic); ++k) all.push_back({Requirement::logic, k});
  for (Index j = 0; j < model.own_variables(); ++j) {
    if (model.box[j].lower > -infinity) all.push_back({Requirement::lower, j});
    if (model.box[j].upper < infinity) all.push_back({Requirement::upper, j});
  }
  return all;
}

Model submodel(const Model& model, std::span<const Requirement> requirements) {
  SubmodelWriter writer(model);
  for (const Requirement requirement : requirements) writer.add(requirement);
  return std::move(writer).finish();
}

}  // namespace quadbound::qcqp
