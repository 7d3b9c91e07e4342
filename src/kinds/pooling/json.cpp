#include "kinds/pooling/json.hpp"

#include "formats/json/array_reader.hpp"
#include "kinds/pooling/network.hpp"

namespace quadbound::pooling {

using namespace formats;

namespace {

Input read_input(const Json& value) {
  value.allow_keys({"name", "quality", "minimum", "capacity"});
  std::vector<double> quality;
  value.at("quality").append_numbers(quality);
  return {value.at("name").text(), std::move(quality), value.number_or("minimum", 0),
          value.number_or("capacity", infinity)};
}

Pool read_pool(const Json& value) {
  value.allow_keys({"name", "capacity"});
  return {value.at("name").text(), value.number_or("capacity", infinity)};
}

Output read_output(const Json& value) {
  value.allow_keys({"name", "minimum", "capacity", "quality_min", "quality_max"});
  return {value.at("name").text(), value.number_or("minimum", 0),
          value.number_or("capacity", infinity), read_limits(value.find("quality_min"), -infinity),
          read_limits(value.find("quality_max"), infinity)};
}

Arc read_arc(const Json& value) {
  value.allow_keys({"from", "to", "cost", "capacity"});
  return {value.at("from").text(), value.at("to").text(), value.at("cost").number(),
          value.number_or("capacity", infinity)};
}

}  // namespace

Problem read_pooling(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "inputs", "pools", "outputs", "arcs"});
  Problem problem{read_list(root.at("inputs"), read_input),
                  read_list(root.find("pools"), read_pool),
                  read_list(root.at("outputs"), read_output), read_list(root.at("arcs"), read_arc)};
  for (Index j = 0; j < std::ssize(problem.outputs); ++j) {
    Output& output = problem.outputs[j];
    for (const auto& [key, limits] : {std::pair("quality_min", &output.quality_min),
                                      std::pair("quality_max", &output.quality_max)}) {
      const std::optional<Json> given = root.at("outputs").item(j).find(key);
      if (!given || !given->is_number() || problem.inputs.empty()) continue;
      limits->assign(problem.inputs[0].quality.size(), given->number());
    }
  }
  const Network checked(problem);
  return problem;
}

}  // namespace quadbound::pooling
