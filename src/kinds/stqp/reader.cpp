#include <numeric>

#include <fmt/format.h>

#include "formats/csv/returns.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"
#include "kinds/stqp/device_blocks.hpp"
#include "kinds/stqp/files.hpp"
#include "kinds/stqp/generate.hpp"
#include "kinds/stqp/validate.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stqp {

using namespace formats;

namespace {

Problem read_generator(const Json& value, int threads, std::vector<std::string>& warnings,
                       const Ranks& ranks) {
  value.allow_keys({"family", "n1", "n2", "scenarios", "seed", "returns", "sigma", "mean_weight"});
  Recipe recipe;
  recipe.family = value.at("family").text();
  recipe.scenarios = value.at("scenarios").whole_number();
  if (const auto n1 = value.find("n1")) recipe.n1 = n1->whole_number();
  if (const auto n2 = value.find("n2")) recipe.n2 = n2->whole_number();
  if (const auto seed = value.find("seed")) recipe.seed = seed->unsigned_number();
  if (const auto returns = value.find("returns"))
    recipe.returns = read_returns(*returns, Gaps::allowed, warnings).values;
  if (const auto sigma = value.find("sigma")) recipe.sigma = sigma->number();
  if (const auto weight = value.find("mean_weight")) recipe.mean_weight = weight->number();
  return reading(value.place(), [&] { return generate(recipe, threads, ranks); });
}

void allow_stage_keys(const Json& value) {
  value.allow_keys({"B", "C", "c", "probabilities", "parent", "lower", "upper", "rows", "names"});
}

/// A list of one is more likely a mistake than a number for all.
template <class Owner>
void read_limits_of(const Json& value, Index size, Owner& owner) {
  const auto read_both = [](const Json& of, Index width, Array& lower, Array& upper) {
    for (const auto& [key, none, target] :
         {std::tuple("lower", -infinity, &lower), std::tuple("upper", infinity, &upper)}) {
      const std::optional<Json> given = of.find(key);
      if (given) *target = read_limit_array(*given, none);
      if (given && !given->is_number() && width > 1 && entry_count(target->shape()) == 1)
        given->fail(fmt::format("has 1 entry, but must be a number or have {}", width));
    }
  };
  read_both(value, size, owner.lower, owner.upper);
  owner.names = texts_of(value.find("names"));
  const std::optional<Json> rows = value.find("rows");
  if (!rows) return;
  rows->allow_keys({"A", "lower", "upper", "names"});
  const Array::Shape& shape = (owner.rows.A = read_array(rows->at("A"))).shape();
  read_both(*rows, shape[shape.size() == 3 ? 1 : 0], owner.rows.lower, owner.rows.upper);
  owner.rows.names = texts_of(rows->find("names"));
}

Stage read_stage(const Json& value) {
  allow_stage_keys(value);
  Stage stage;
  stage.C = read_stack(value.at("C"), 0);
  stage.B = read_stack(value.at("B"), stage.C.shape().back());
  if (const auto linear = value.find("c")) stage.c = read_array(*linear);
  const auto has = [&](const char* key) {  // A rank with no nodes may give empty lists.
    const std::optional<Json> list = value.find(key);
    return list && !(stage.C.shape()[0] == 0 && list->is_list() && list->size() == 0);
  };
  if (has("probabilities")) stage.probabilities = read_numbers(value.at("probabilities"));
  if (has("parent")) stage.parent = read_indices(value.at("parent"));
  read_limits_of(value, stage.C.shape().back(), stage);
  return stage;
}

std::vector<Index> even_part(Index count, const Ranks& ranks) {
  const Ranks::Part part = ranks.part_of(count);
  std::vector<Index> nodes(part.count);
  std::iota(nodes.begin(), nodes.end(), part.first);
  return nodes;
}

/// It reads one rank's nodes, stage after stage.
class ShareReader {
 public:
  explicit ShareReader(const Ranks& ranks) : ranks_(ranks) {}

  Stage read(const Json& value) {
    allow_stage_keys(value);
    Stage stage;
    const bool is_second_stage = nodes.empty();
    if (!is_second_stage && !value.find("parent"))
      throw InputError(value.place() + ".parent",
                       "is missing; every stage after the second needs it");
    std::optional<Index> count;
    std::vector<Index> own;
    if (const auto parent = value.find("parent")) {
      const std::vector<Index> parents = read_indices(*parent);
      require_in_range(parents, *parent);
      count = std::ssize(parents);
      own = is_second_stage ? even_part(*count, ranks_) : take_children(parents, stage.parent);
    }
    const RowChoice choose = [&](Index rows) {
      if (!count) own = even_part(count.emplace(rows), ranks_);
      if (rows != *count)
        throw InputError("shape", fmt::format("has {} nodes, but the stage has {}", rows, *count));
      return own;
    };
    const auto rows_of = [&](const char* key, const auto& read_whole) {
      return read_rows(
          value.at(key), [&] { return read_whole(value.at(key)); }, choose);
    };
    stage.C = rows_of("C", [](const Json& whole) { return read_stack(whole, 0); });
    stage.B =
        rows_of("B", [&](const Json& whole) { return read_stack(whole, stage.C.shape().back()); });
    if (value.find("c")) stage.c = rows_of("c", read_matrix);
    if (value.find("probabilities")) {
      const Array chances = rows_of("probabilities", read_vector);
      require_shape(value.place() + ".probabilities", chances, {std::ssize(own)},
                    "one for each node");
      stage.probabilities = chances.to_dense();
    }
    read_limits_of(value, stage.C.shape().back(), stage);
    for (Array* limit :
         {&stage.lower, &stage.upper, &stage.rows.lower, &stage.rows.upper, &stage.rows.A}) {
      const std::size_t by_node = limit == &stage.rows.A ? 3 : 2;
      if (limit->shape().size() == by_node && limit->shape()[0] == *count)
        *limit = select_rows(*limit, own);
    }
    count_before_ = *count;
    nodes.push_back(std::move(own));
    return stage;
  }

  std::vector<std::vector<Index>> nodes;

 private:
  void require_in_range(const std::vector<Index>& parents, const Json& value) const {
    for (std::size_t k = 0; k < parents.size(); ++k) {
      if (parents[k] >= 0 && parents[k] < count_before_) continue;
      throw InputError(fmt::format("{}[{}]", value.place(), k),
                       fmt::format("is {}, but the nodes of the stage before are numbered 0 to {}",
                                   parents[k], count_before_ - 1));
    }
  }

  /// It takes the children of this rank's nodes. `own_parents` gets their parents' local numbers.
  std::vector<Index> take_children(const std::vector<Index>& parents,
                                   std::vector<Index>& own_parents) const {
    std::vector<Index> children;
    for (Index k = 0; k < std::ssize(parents); ++k) {
      const auto found = std::ranges::lower_bound(nodes.back(), parents[k]);
      if (found == nodes.back().end() || *found != parents[k]) continue;
      children.push_back(k);
      own_parents.push_back(found - nodes.back().begin());
    }
    return children;
  }

  const Ranks& ranks_;
  Index count_before_ = 1;
};

Problem read_unchecked(const Json& root, int threads, std::vector<std::string>& warnings,
                       const Ranks& ranks, const std::function<Stage(const Json&)>& stage_of) {
  root.allow_keys({"problem", "version", "name", "comment", "sense", "A", "a", "stages",
                   "generator", "lower", "upper", "rows", "names"});

  Problem problem;
  if (const auto generator = root.find("generator")) {
    for (const char* key : {"A", "a", "stages"}) {
      if (root.find(key))
        throw InputError(key, "cannot stand beside a generator, which gives all the data");
    }
    problem = read_generator(*generator, threads, warnings, ranks);
  } else {
    problem.A = read_array(root.at("A"));
  }
  problem.sense = read_sense(root, problem.sense);
  if (const auto linear = root.find("a")) problem.a = read_vector(*linear);
  read_limits_of(root, problem.A.shape()[0], problem);
  if (const auto stages = root.find("stages")) problem.stages = read_list(stages, stage_of);
  return problem;
}

/// It turns the place "stages[0].B[2][0][1]" in a share into the place in the file.
std::string with_numbers_of_file(std::string message,
                                 const std::vector<std::vector<Index>>& nodes) {
  std::size_t stage = 0;
  std::size_t node = 0;
  int begin = 0;
  int end = 0;
  if (std::sscanf(message.c_str(), "stages[%zu].%*[a-zA-Z][%n%zu%n]", &stage, &begin, &node,
                  &end) == 2)
    message.replace(begin, end - begin, std::to_string(nodes.at(stage).at(node)));
  return message;
}

}  // namespace

Problem read_stqp(const Json& root, int threads, std::vector<std::string>& warnings,
                  const Ranks& ranks) {
  Problem problem = read_unchecked(root, threads, warnings, ranks, read_stage);
  // Each check of blocks on a GPU copies them, and the solve makes one anyway.
  if (!has_device_blocks(problem)) validate(problem, threads, ranks);
  return problem;
}

Update read_stqp_update(const Json& root) {
  const auto read_limits_into = [](const Json& value, auto& update) {
    for (const auto& [key, none, target] : {std::tuple("lower", -infinity, &update.lower),
                                            std::tuple("upper", infinity, &update.upper),
                                            std::tuple("row_lower", -infinity, &update.row_lower),
                                            std::tuple("row_upper", infinity, &update.row_upper)}) {
      if (const std::optional<Json> given = value.find(key))
        *target = read_limit_array(*given, none);
    }
  };
  root.allow_keys({"A", "a", "q", "lower", "upper", "row_lower", "row_upper", "stages", "problem"});
  if (root.find("a") && root.find("q"))
    root.at("q").fail("is another name of a, which is given too");
  Update update{read_optional(root, "A", read_matrix),
                read_optional(root, root.find("q") ? "q" : "a", read_vector)};
  read_limits_into(root, update);
  update.stages = read_list(root.find("stages"), [&](const Json& value) {
    value.allow_keys({"B", "C", "c", "probabilities", "lower", "upper", "row_lower", "row_upper"});
    StageUpdate stage{
        read_optional(value, "B", read_matrix), read_optional(value, "C", read_matrix),
        read_optional(value, "c", read_matrix), numbers_if_any(value, "probabilities")};
    read_limits_into(value, stage);
    return stage;
  });
  return update;
}

bool has_scenarios(const Json& root) {
  const std::optional<Json> kind = root.find("problem");
  if (!kind || kind->text() != "stqp") return false;
  return root.find("generator") || (root.find("stages") && root.at("stages").size() > 0);
}

sharded::Share read_stqp_share(const Json& root, int threads, std::vector<std::string>& warnings,
                               const Ranks& ranks) {
  ShareReader reader(ranks);
  Problem problem = read_unchecked(root, threads, warnings, ranks,
                                   [&](const Json& stage) { return reader.read(stage); });
  if (const auto generator = root.find("generator"))
    reader.nodes = {even_part(generator->at("scenarios").whole_number(), ranks)};
  try {
    validate(problem, threads, ranks);
  } catch (const InputError& error) {
    const std::string message = with_numbers_of_file(error.what(), reader.nodes);
    throw InputError(message.substr(0, message.find(": ")), message.substr(message.find(": ") + 2));
  }
  return {std::move(problem), std::move(reader.nodes)};
}

}  // namespace quadbound::stqp
