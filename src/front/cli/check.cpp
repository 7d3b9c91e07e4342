#include <fmt/format.h>

#include "front/cli/commands.hpp"
#include "kinds/verification.hpp"

namespace quadbound::cli {
namespace {

const char* approval_of(const formats::Claims& claims) {
  if (!claims.solution) return "the result has no solution to check";
  return claims.summary.status == Status::unbounded
             ? "the witness leaves nothing feasible"
             : "the solution is feasible and has the stated value";
}

}  // namespace

bool check(const std::string& problem_file, const std::string& result_file) {
  const kinds::Problem problem = kinds::read_problem(problem_file, 0);
  const formats::Claims claims = formats::read_result(result_file);
  const auto [point, faults] =
      formats::reading(result_file, [&] { return kinds::verify(problem, claims); });
  if (point) fmt::print("objective   {}\nviolation   {:.3g}\n", point->objective, point->violation);
  for (const std::string& fault : faults) fmt::print("mismatch    {}\n", fault);
  if (faults.empty()) fmt::print("ok          {}\n", approval_of(claims));
  return faults.empty();
}

}  // namespace quadbound::cli
