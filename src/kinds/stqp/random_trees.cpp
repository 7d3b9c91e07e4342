#include <fmt/format.h>

#include "core/parallel.hpp"
#include "formats/csv/returns.hpp"
#include "kinds/stqp/files.hpp"
#include "kinds/stqp/generate.hpp"

namespace quadbound::stqp {
namespace {

using formats::Path, kinds::Flag;

class RandomProblems final : public kinds::Generator {
 public:
  RandomProblems() : Generator("stqp", "A two-stage standard quadratic program") {}

  std::vector<Flag> flags() override {
    return {
        {"--family", &recipe_.family, "distance, uniform, ties, two-point, steep or portfolio",
         Flag::required},
        {"--n1", &recipe_.n1, "First-stage decisions"},
        {"--n2", &recipe_.n2, "Second-stage decisions"},
        {"--scenarios", &recipe_.scenarios, "Scenarios", Flag::required},
        kinds::seed_flag(recipe_.seed),
        {"--returns", &returns_, "portfolio: a table of periods x assets"},
        {"--columns", &history_.columns, "The assets to use, by name", Flag::optional, "--returns"},
        {"--table", &history_.table, "Which table of the file, by a part of its title",
         Flag::optional, "--returns"},
        {"--from", &history_.from, "The first date", Flag::optional, "--returns"},
        {"--to", &history_.to, "The last date", Flag::optional, "--returns"},
        {"--values", &history_.values, "returns or prices (default: as they look)", Flag::optional,
         "--returns"},
        {"--sigma", &recipe_.sigma, "portfolio: the noise on uncertain covariances (default 1)"},
        {"--mean-weight", &recipe_.mean_weight,
         "portfolio: the factor of the mean return (default 1)"}};
  }

  void write(const Path& file, const Warn& warn) override {
    std::vector<std::string> notes;
    if (!returns_.empty())
      recipe_.returns = formats::read_returns(returns_, history_, notes).values;
    for (const std::string& note : notes) warn(note);
    const Problem problem =
        kinds::naming_flags([&] { return generate(recipe_, resolve_threads(0)); });
    const Array::Shape& shape = problem.stages[0].B.shape();
    write_problem(problem,
                  fmt::format("{} ({}, {}, {}), seed {}", recipe_.family, shape[2], shape[1],
                              shape[0], recipe_.seed),
                  file);
  }

 private:
  Recipe recipe_;
  std::string returns_;
  formats::ReturnsQuery history_{.missing = "keep"};
};

}  // namespace

std::unique_ptr<kinds::Generator> random_trees() {
  return std::make_unique<RandomProblems>();
}

}  // namespace quadbound::stqp
