#include "kinds/robust_portfolio/json.hpp"

#include "core/names.hpp"
#include "formats/csv/returns.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"
#include "kinds/robust_portfolio/history.hpp"

namespace quadbound::robust_portfolio {

using namespace formats;

Problem read_robust_portfolio(const Json& root, std::vector<std::string>& warnings) {
  root.allow_keys({"problem", "version", "name", "comment", "returns", "risk_aversion",
                   "confidence", "model", "names", "periods_per_year"});
  Returns returns = read_returns(root.at("returns"), Gaps::forbidden, warnings);
  Problem problem{std::move(returns.values), root.at("risk_aversion").number()};
  problem.confidence = root.number_or("confidence", problem.confidence);
  problem.names = root.find("names") ? texts_of(root.at("names")) : returns.names;
  problem.periods_per_year = root.number_or("periods_per_year", returns.periods_per_year);
  if (const auto model = root.find("model")) {
    const std::vector<std::string_view> names{"nominal", "robust", "chance"};
    require_known("model", "model", model->text(), names);
    problem.model = static_cast<Model>(std::ranges::find(names, model->text()) - names.begin());
  }
  validate(problem);
  return problem;
}

}  // namespace quadbound::robust_portfolio
