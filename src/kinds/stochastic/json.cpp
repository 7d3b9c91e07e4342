#include "kinds/stochastic/json.hpp"

#include <unordered_map>

#include <fmt/format.h>

#include "core/names.hpp"
#include "engine/global/problem_arrays.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/qcqp_json.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stochastic {
namespace {

using namespace formats;

/// It returns the place of a text among the names.
template <class Enum>
Enum read_choice(const Json& value, const char* what, const std::vector<std::string_view>& names) {
  require_known(value.place(), what, value.text(), names);
  return static_cast<Enum>(std::ranges::find(names, value.text()) - names.begin());
}

/// A file refers to the core's variables and rows by name or by number.
class Names {
 public:
  Names(std::vector<std::string> names, const char* what) : names_(std::move(names)), what_(what) {
    for (Index k = 0; k < std::ssize(names_); ++k) {
      if (!numbers_.emplace(names_[k], k).second) numbers_[names_[k]] = -1;
    }
  }

  [[nodiscard]] Index find(const std::optional<Json>& value) const {
    if (!value) return -1;
    if (!value->is_text()) {
      if (value->whole_number() < 0) value->fail("must not be negative");
      return value->whole_number();
    }
    const auto found = numbers_.find(value->text());
    if (names_.empty()) value->fail(fmt::format("is a name, but no {} of the core has one", what_));
    if (found == numbers_.end())
      require_known(value->place(), what_, value->text(), {names_.begin(), names_.end()});
    if (found->second < 0) value->fail(fmt::format("names more than one {}", what_));
    return found->second;
  }

 private:
  std::vector<std::string> names_;
  const char* what_;
  std::unordered_map<std::string, Index> numbers_;
};

/// This is the table of a stage or a block, with a row for each node or outcome. A list of numbers
/// may be given by the name of one of its columns, and `values` also by a column's number.
class Columns {
 public:
  explicit Columns(const Json& owner) {
    const std::optional<Json> table = owner.find("table");
    if (!table) return;
    const std::optional<Path> file = csv_file_of(*table);
    const std::vector<std::string> wanted = named_in(owner);
    if (file && !wanted.empty()) {
      table_ = reading(table->place() + ": " + file->string(), [&] {
        return parse_table(read_text(*file), Gaps::forbidden, wanted, table_options_of(*table));
      });
    } else {
      table_.values = read_array(*table);
    }
    if (table_.values.shape().size() != 2) table->fail("must have a row for each node");
    if (table_.values.is_sparse())
      table_.values = {table_.values.shape(), table_.values.to_dense()};
  }

  [[nodiscard]] Vector numbers(const Json& value) const {
    if (!value.is_text() && !value.is_number()) return read_numbers(value);
    if (table_.values.empty())
      value.fail("must be a list, or name a column of a \"table\" beside it");
    const Index width = table_.values.shape()[1];
    const Index column = value.is_text()
                             ? find_columns(value.place(), {value.text()}, table_.column_names)[0]
                             : value.whole_number();
    if (column < 0 || column >= width)
      value.fail(
          fmt::format("is {}, but the table's columns are numbered 0 to {}", column, width - 1));
    Vector numbers(table_.values.shape()[0]);
    for (Index k = 0; k < std::ssize(numbers); ++k)
      numbers[k] = table_.values.values()[k * width + column];
    return numbers;
  }

  [[nodiscard]] std::vector<Index> indices(const Json& value) const {
    if (!value.is_text()) return read_indices(value);
    std::vector<Index> indices;
    for (const double number : numbers(value)) {
      if (!(std::abs(number) < 1e15) || number != std::floor(number))
        value.fail(fmt::format("has {}, which is not the number of a node", number));
      indices.push_back(static_cast<Index>(number));
    }
    return indices;
  }

 private:
  static std::vector<std::string> named_in(const Json& owner) {
    std::vector<std::string> names;
    const auto note = [&](const std::optional<Json>& value) {
      if (value && value->is_text() && std::ranges::count(names, value->text()) == 0)
        names.push_back(value->text());
    };
    note(owner.find("probabilities"));
    note(owner.find("parent"));
    const std::optional<Json> changes = owner.find("changes");
    for (Index k = 0; changes && k < changes->size(); ++k) note(changes->item(k).find("values"));
    return names;
  }

  Table table_;
};

std::vector<std::string> row_names_of(const qcqp::Problem& core) {
  std::vector<std::string> names;
  for (const qcqp::Constraint& constraint : core.constraints) names.push_back(constraint.name);
  names.insert(names.end(), core.rows.names.begin(), core.rows.names.end());
  return names;
}

class StageReader {
 public:
  explicit StageReader(const qcqp::Problem& core)
      : variables_(core.names, "variable"), rows_(row_names_of(core), "row") {}

  [[nodiscard]] Stage read(const Json& value) const {
    value.allow_keys(
        {"name", "variables", "table", "changes", "probabilities", "parent", "blocks"});
    const Columns columns(value);
    Stage stage{
        read_list(value.find("variables"), [&](const Json& item) { return variables_.find(item); }),
        read_changes(value, columns)};
    if (const auto given = value.find("probabilities"))
      stage.probabilities = columns.numbers(*given);
    if (const auto given = value.find("parent")) stage.parent = columns.indices(*given);
    stage.blocks =
        read_list(value.find("blocks"), [&](const Json& item) { return read_block(item); });
    return stage;
  }

 private:
  [[nodiscard]] Block read_block(const Json& value) const {
    value.allow_keys({"name", "table", "changes", "probabilities", "distribution", "parameters"});
    const Columns columns(value);
    Block block{read_changes(value, columns)};
    if (const auto given = value.find("probabilities"))
      block.probabilities = columns.numbers(*given);
    if (const auto given = value.find("parameters")) block.parameters = read_numbers(*given);
    if (const auto given = value.find("distribution")) {
      block.distribution = read_choice<Block::Distribution>(
          *given, "distribution", {"discrete", "uniform", "normal", "lognormal"});
    }
    return block;
  }

  [[nodiscard]] std::vector<Change> read_changes(const Json& owner, const Columns& columns) const {
    return read_list(owner.find("changes"), [&](const Json& value) {
      value.allow_keys(
          {"entry", "row", "variable", "partner", "values", "nodes", "factor", "offset"});
      Change change{read_choice<Entry>(value.at("entry"), "entry",
                                       {"cost", "coefficient", "side", "row-lower", "row-upper",
                                        "lower", "upper", "constant"}),
                    rows_.find(value.find("row")), variables_.find(value.find("variable")),
                    variables_.find(value.find("partner"))};
      if (const auto values = value.find("values")) change.values = columns.numbers(*values);
      if (const auto nodes = value.find("nodes")) change.nodes = read_indices(*nodes);
      change.factor = value.number_or("factor", 1);
      change.offset = value.number_or("offset", 0);
      return change;
    });
  }

  Names variables_;
  Names rows_;
};

qcqp::Problem read_core(const Json& value) {
  const std::optional<Json> file = value.find("file");
  if (!file) return read_qcqp(value);
  value.allow_keys({"file"});
  const Path path = value.folder() / file->text();
  std::vector<std::string> warnings;
  qcqp::Problem core = reading(value.place(), [&] {
    // A JSON file is read here, so that it cannot name itself as its core.
    if (format_of(path) != ".json") return qcqp::read(path, &warnings);
    return reading(path.string(), [&] { return read_qcqp(Json::read(path).warning_to(warnings)); });
  });
  for (const std::string& warning : warnings) value.warn(warning);
  return core;
}

}  // namespace

Problem read_stochastic(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "core", "stages", "cvar"});
  Problem problem{read_core(root.at("core"))};
  const StageReader reader(problem.core);
  problem.stages =
      read_list(root.at("stages"), [&](const Json& stage) { return reader.read(stage); });
  if (const auto cvar = root.find("cvar")) {
    cvar->allow_keys({"weight", "level"});
    problem.cvar = {cvar->at("weight").number(), cvar->number_or("level", problem.cvar.level)};
  }
  return problem;
}

}  // namespace quadbound::stochastic
