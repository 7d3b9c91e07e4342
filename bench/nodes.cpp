// Solves 256 node relaxations of a QCQP as one batch, on one thread, and writes them and the result
// as JSON for qcqp.py. Usage: quadbound_nodes FILE sdp|secant|linear TOLERANCE [DEVICE]

#include <cstdio>
#include <cstdlib>

#include <fmt/format.h>

#include "engine/convex/first_order/admm.hpp"
#include "engine/device/devices.hpp"
#include "engine/global/cuts/envelopes.hpp"
#include "engine/global/dc_model.hpp"
#include "engine/global/formulation/lifting.hpp"
#include "engine/global/moment_relaxation.hpp"
#include "engine/global/tree/relaxation.hpp"
#include "kinds/qcqp/checked.hpp"
#include "program_json.hpp"

namespace quadbound::qcqp {
namespace {

/// Eight nonconvex variables, each halved.
std::vector<Box> node_boxes(const Context& context) {
  std::vector<Box> boxes{context.box};
  for (Index j = 0; boxes.size() < 256; j = (j + 1) % context.model.variables()) {
    if (!context.convexity.is_nonconvex[j]) continue;
    for (std::size_t k = boxes.size(); k-- > 0;) {
      boxes.push_back(boxes[k]);
      boxes[k][j].upper = boxes.back()[j].lower = (boxes[k][j].lower + boxes[k][j].upper) / 2;
    }
  }
  return boxes;
}

/// Zeros are written too, so that all boxes give one pattern.
LinearProgram with_envelopes(Formulation formulation, const Box& box) {
  std::ranges::copy(box, formulation.box.begin());
  LinearProgram program = program_of(formulation, {});
  const auto add = [&](const LinearRow& row) {
    for (const auto& [j, coefficient] : row.terms) program.rows.add(j, coefficient);
    program.end_row(row.sides.lower, row.sides.upper);
  };
  std::ranges::for_each(formulation.rows, add);
  for (const ProductLink& product : std::exchange(formulation.products, {})) {
    formulation.products = {product};
    for (LinearRow& row : first_rows(formulation, true)) {
      row.terms.insert(row.terms.end(), {{product.first, 0}, {product.second, 0}});
      add(row);
    }
  }
  return program;
}

std::vector<convex::Program> relaxations(const Context& context, std::string_view kind) {
  const MomentRelaxation moments(context);
  const DcModel split(context);
  const Formulation linear = lift(context);
  std::vector<Triangle> envelopes;
  for (int k = 2; k < moments.order(); ++k) {
    for (int place = 4; place < 4 * k; ++place) envelopes.push_back({0, place / 4, k, place % 4});
  }
  std::vector<convex::Program> programs;
  for (const Box& box : node_boxes(context)) {
    const auto secant = [&](const Quadratic& form) { return Line::secant(form.range(box)); };
    programs.push_back(kind == "sdp"      ? moments.on(box, envelopes)
                       : kind == "secant" ? split.on(box, secant, 0)
                                          : convex::Program{with_envelopes(linear, box)});
  }
  return programs;
}

std::string to_json(const convex::Program& program, const convex::Result& answer) {
  return fmt::format(R"({{{}, "bound": {}, "iterations": {}}})", json_members(program),
                     formats::json_number(answer.bound.value), answer.iterations);
}

/// Each from the last one's basis, as in a search.
double simplex_seconds(const std::vector<convex::Program>& programs) {
  const Deadline clock;
  lp::Simplex simplex(clock);
  convex::Basis basis;
  for (const convex::Program& program : programs)
    basis = simplex.solve(program, basis, 1'000'000).basis;
  return clock.seconds();
}

void measure(const char* file, std::string_view kind, double tolerance, const char* device) {
  const Options options{.threads = 1, .device = device, .without = {"dominance"}};
  std::vector<std::string> warnings;
  const std::unique_ptr<Backend> backend = open_backend(options, installed_gpu_module, warnings);
  const Model model = validate(read(file));
  const Presolved presolved(model, Steps::as_in(options));
  Findings findings;
  const Context context({{*backend, no_deadline, 1, infinity}, options, presolved.units()},
                        presolved, findings);
  if (context.convexity.is_convex) throw InputError(file, "is convex");
  const std::vector<convex::Program> programs = relaxations(context, kind);

  const Deadline clock;
  const std::vector<convex::Result> answers =
      convex::AdmmSolver(programs[0], context).solve(programs, {}, {100'000, tolerance});
  const double seconds = clock.seconds();
  fmt::print(R"({{"seconds": {}, "simplex_seconds": {}}})"
             "\n",
             seconds, kind == "linear" ? simplex_seconds(programs) : 0);
  for (std::size_t k = 0; k < programs.size(); ++k)
    fmt::print("{}\n", to_json(programs[k], answers[k]));
}

}  // namespace
}  // namespace quadbound::qcqp

int main(int count, char** arguments) {
  if (count < 4) {
    static_cast<void>(
        std::fputs("usage: quadbound_nodes FILE sdp|secant|linear TOLERANCE [DEVICE]\n", stderr));
    return EXIT_FAILURE;
  }
  quadbound::qcqp::measure(arguments[1], arguments[2], std::stod(arguments[3]),
                           count > 4 ? arguments[4] : "cpu");
}
