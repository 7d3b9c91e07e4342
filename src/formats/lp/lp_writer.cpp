#include <set>
#include <utility>

#include <fmt/format.h>

#include "formats/lp/lp.hpp"
#include "formats/lp/lp_text.hpp"
#include "formats/lp/lp_tokens.hpp"
#include "formats/text/general_constraints.hpp"

namespace quadbound::formats {
namespace {

/// It makes distinct names that every reader takes, as near as possible to those asked for.
class LpNames {
 public:
  std::string take(std::string name) {
    name.resize(std::min<std::size_t>(name.size(), 80));
    for (char& letter : name) {
      const bool is_letter = (letter | 32) >= 'a' && (letter | 32) <= 'z';
      if (!is_letter && std::string_view("0123456789_().").find(letter) == std::string_view::npos)
        letter = '_';
    }
    if (name.empty() || name[0] < 'A' || is_lp_keyword(name)) name.insert(0, 1, '_');
    while (!taken_.insert(name).second) name += fmt::format("_{}", taken_.size());
    return name;
  }

 private:
  std::set<std::string> taken_;
};

using qcqp::Logic;

/// These sections follow the lists of variables.
void write_logic_sections(const qcqp::Model& model, const std::vector<std::string>& variables,
                          LpNames& names, LpText& text) {
  const auto write_section = [&](const char* heading, Logic::Type first, Logic::Type last,
                                 const auto& write_rule) {
    bool has_heading = false;
    for (const Logic& rule : model.logic) {
      if (rule.type < first || rule.type > last) continue;
      if (!std::exchange(has_heading, true)) text.write(heading);
      write_rule(rule);
    }
  };
  const auto label_of = [&](const Logic& rule) {
    return names.take(rule.name.empty() ? fmt::format("g_{}", &rule - model.logic.data())
                                        : rule.name);
  };
  write_section("\nSemi-continuous", Logic::Type::semicontinuous, Logic::Type::semicontinuous,
                [&](const Logic& rule) { text.write("\n " + variables[rule.subject]); });
  write_section("\nSOS", Logic::Type::sos1, Logic::Type::sos2, [&](const Logic& rule) {
    text.write(fmt::format("\n {}: S{}::", label_of(rule), rule.type == Logic::Type::sos1 ? 1 : 2));
    // Other readers want weights that differ, even where their order does not count.
    for (std::size_t k = 0; k < rule.terms.size(); ++k)
      text.write(fmt::format("\n  {}:{}", variables[rule.terms[k].variable], k + 1));
  });
  write_section(
      "\nGeneral Constraints", Logic::Type::abs, Logic::Type::any, [&](const Logic& rule) {
        std::vector<std::string> operands;
        for (const qcqp::Term& term : rule.terms) operands.push_back(variables[term.variable]);
        if ((rule.type == Logic::Type::min || rule.type == Logic::Type::max) &&
            std::isfinite(rule.constant))
          operands.push_back(fmt::format("{}", rule.constant));
        text.write(fmt::format("\n {}: {} = {} ( {} )", label_of(rule), variables[rule.subject],
                               function_name(rule.type), fmt::join(operands, " ,\n  ")));
      });
}

}  // namespace

void write_lp(const qcqp::Model& model, OutputFile& file) {
  LpNames names;
  std::vector<std::string> variables(model.variables());
  for (Index j = 0; j < model.variables(); ++j) {
    variables[j] = names.take(model.names.empty() ? fmt::format("x_{}", j) : model.names[j]);
  }
  LpText text(file);
  const auto write_products = [&](const qcqp::Quadratic& function) {
    for (const auto& [i, j, coefficient] : function.products)
      text.write_product(coefficient, variables[i], variables[j]);
    text.end_products();
  };

  text.write(model.sense == Sense::min ? "Minimize" : "Maximize");
  text.start_row(names.take("objective"), true);
  std::vector<double> costs(model.variables());  // Writing zeros too keeps the variables' order.
  for (const auto& [j, coefficient] : model.objective.linear) costs[j] = coefficient;
  for (Index j = 0; j < model.variables(); ++j) text.write_term(costs[j], variables[j]);
  // SCIP refuses a bare constant before the bracket, and Gurobi misreads one after it.
  const std::string one = model.objective.constant != 0 ? names.take("one") : "";
  if (!one.empty()) text.write_term(model.objective.constant, one);
  write_products(model.objective);

  text.write("\nSubject To");
  Index count = 0;
  const auto write_row = [&](const qcqp::Row& row, const std::string& condition) {
    const auto write_side = [&](const char* relation, double side) {
      if (std::isinf(side)) return;
      text.start_row(names.take(row.name.empty() ? fmt::format("c_{}", count) : row.name));
      text.write(condition);
      for (const auto& [j, coefficient] : row.function.linear)
        text.write_term(coefficient, variables[j]);
      write_products(row.function);
      if (text.is_row_empty()) text.write_term(0, variables[0]);
      text.write(fmt::format(" {} {}", relation, side));
    };
    write_side(row.sides.width() == 0 ? "=" : ">=", row.sides.lower);
    if (row.sides.width() != 0) write_side("<=", row.sides.upper);
    ++count;
  };
  for (const qcqp::Row& row : model.rows) write_row(row, "");
  qcqp::Box box = model.box;
  for (const Logic& rule : model.logic) {
    if (rule.type == Logic::Type::semicontinuous) box[rule.subject] = rule.sides;
    if (rule.type == Logic::Type::indicator)
      write_row({{rule.terms}, rule.sides, rule.name},
                fmt::format(" {} = {} ->", variables[rule.subject], rule.constant));
  }

  text.write("\nBounds");
  for (Index j = 0; j < model.variables(); ++j) {
    text.write(fmt::format("\n {} <= {} <= {:+}", box[j].lower, variables[j], box[j].upper));
  }
  if (!one.empty()) text.write(fmt::format("\n {} = 1", one));
  if (model.has_integers()) text.write("\nGenerals");
  for (Index j = 0; j < model.variables(); ++j) {
    if (model.is_integer[j]) text.write("\n " + variables[j]);
  }
  write_logic_sections(model, variables, names, text);
  text.write("\nEnd\n");
}

}  // namespace quadbound::formats
