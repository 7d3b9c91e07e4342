// Writes the conic program that quadbound solves, as JSON for polynomial.py.
// Usage: quadbound_program FILE.dat-s, or quadbound_program FILE.json METHOD LEVEL KAPPA

#include <cstdlib>

#include "engine/global/sos/relaxation.hpp"
#include "kinds/conic/model.hpp"
#include "kinds/polynomial/model.hpp"
#include "program_json.hpp"

namespace quadbound {
namespace {

convex::Program level_of(const char* file, std::string_view method, const sos::Level& level) {
  const polynomial::Model model(polynomial::read(file));
  const sos::System system = model.expand(sos::Chart(model.box, sos::Chart::Origins::at_zero));
  const sos::Cliques cliques =
      method == "bsos" ? one_clique(system) : chordal_cliques(system, std::ssize(model.box), false);
  convex::Program program =
      relax(system, sos::Factors(system, level, cliques), level, cliques, {}).program;
  // The box and the width of equations serve only the proof.
  std::ranges::fill(program.lower, -infinity);
  std::ranges::fill(program.upper, infinity);
  for (Index r = 0; r < program.rows.count(); ++r) {
    if (program.row_upper[r] < infinity)
      program.row_lower[r] = program.row_upper[r] =
          (program.row_lower[r] + program.row_upper[r]) / 2;
  }
  return program;
}

}  // namespace
}  // namespace quadbound

int main(int count, char** arguments) {
  using namespace quadbound;
  if (count != 2 && count != 5) return 2;
  const convex::Program program =
      count == 2 ? program_of(semidefinite::read(arguments[1]))
                 : level_of(arguments[1], arguments[2],
                            {std::atoi(arguments[3]), std::atoi(arguments[4])});
  fmt::print("{{{}}}\n", json_members(program));
}
