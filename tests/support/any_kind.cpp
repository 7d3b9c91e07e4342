#include "support/any_kind.hpp"

#include <catch2/catch.hpp>

#include "front/answer.hpp"
#include "support/files.hpp"

namespace quadbound::test {

std::vector<std::string> one_of_each_kind() {
  return {"examples/three-stage.json",
          "tests/data/qcqp-quadratic-b.json",
          "tests/data/deleveraging-3-a.json",
          "examples/blending.json",
          "examples/overtime.json",
          "tests/data/systemic-n20-p2-a.json",
          "examples/hiring.json",
          "examples/depots.json",
          "tests/data/meanrisk-mixed-a.json",
          "examples/can.json",
          "examples/pentagon.dat-s",
          "examples/circuit.json",
          "examples/heating.json",
          "examples/investor.json",
          "examples/facility-total.json",
          "examples/power.json"};
}

front::Problem problem_in(const std::string& file) {
  return kinds::read_problem(source_file(file), 1);
}

void check_solution(const front::Problem& problem, const front::Answer& answer) {
  if (!answer.summary().objective) return;
  const Evaluation found =
      front::evaluate(problem, front::result_document(problem, answer).view(), nullptr);
  CHECK(found.violation <= 1e-6);
  const double claimed = *answer.summary().objective;
  const bool is_ceiling = answer.summary().details.contains("cost_at_u");
  CHECK((is_ceiling ? std::max(found.objective, claimed) : found.objective) ==
        Approx(claimed).epsilon(1e-6).margin(1e-9));
}

}  // namespace quadbound::test
