#include <set>

#include <fmt/format.h>

#include "formats/lp/lp.hpp"
#include "formats/lp/lp_text.hpp"
#include "formats/lp/lp_tokens.hpp"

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
  for (const qcqp::Row& row : model.rows) {
    const auto write_side = [&](const char* relation, double side) {
      if (std::isinf(side)) return;
      text.start_row(
          names.take(row.name.empty() ? fmt::format("c_{}", &row - model.rows.data()) : row.name));
      for (const auto& [j, coefficient] : row.function.linear)
        text.write_term(coefficient, variables[j]);
      write_products(row.function);
      if (text.is_row_empty()) text.write_term(0, variables[0]);
      text.write(fmt::format(" {} {}", relation, side));
    };
    write_side(row.sides.width() == 0 ? "=" : ">=", row.sides.lower);
    if (row.sides.width() != 0) write_side("<=", row.sides.upper);
  }

  text.write("\nBounds");
  for (Index j = 0; j < model.variables(); ++j) {
    text.write(
        fmt::format("\n {} <= {} <= {:+}", model.box[j].lower, variables[j], model.box[j].upper));
  }
  if (!one.empty()) text.write(fmt::format("\n {} = 1", one));
  if (model.has_integers()) text.write("\nGenerals");
  for (Index j = 0; j < model.variables(); ++j) {
    if (model.is_integer[j]) text.write("\n " + variables[j]);
  }
  text.write("\nEnd\n");
}

}  // namespace quadbound::formats
