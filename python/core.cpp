// quadbound._core: src/front for the package in python/quadbound. _core.pyi describes it.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "core/output_file.hpp"
#include "front/answer.hpp"
#include "front/solver.hpp"
#include "kinds/explanation.hpp"
#include "kinds/report.hpp"
#include "kinds/tables.hpp"

namespace quadbound::python {
namespace {

namespace nb = nanobind;

template <class Number>
using Input = nb::ndarray<const Number, nb::c_contig, nb::device::cpu>;
using Output = nb::ndarray<nb::numpy, const double>;

/// Shares the array's storage.
Output to_numpy(Array array) {
  const std::vector<std::size_t> shape(array.shape().begin(), array.shape().end());
  auto* const kept = new Array(std::move(array));
  const nb::capsule owner(kept, [](void* held) noexcept { delete static_cast<Array*>(held); });
  return {kept->values().data(), shape.size(), shape.data(), owner};
}

Output copy_of(Values values) {
  return to_numpy({{std::ssize(values)}, {values.begin(), values.end()}});
}

/// Its user may change it.
nb::ndarray<nb::numpy, double> own_copy_of(Values values) {
  auto* const kept = new Vector(values.begin(), values.end());
  const nb::capsule owner(kept, [](void* held) noexcept { delete static_cast<Vector*>(held); });
  return {kept->data(), {kept->size()}, owner};
}

/// It holds the tensor of a DLPack capsule, and calls its deleter in the end.
struct DeviceTensor {
  nb::ndarray<const double, nb::c_contig> tensor;
};

/// For the length of one call, during which Python keeps `group` alive.
class Group {
 public:
  explicit Group(nb::handle group) : group_(group) {
    if (group.is_none()) return;
    const auto number = [&](const char* name) { return nb::cast<int>(group.attr(name)); };
    ranks_ = {number("rank"), number("size"), number("rank_on_host"),      number("size_on_host"),
              all_reduce,     group.ptr(),    number("is_single_threaded")};
  }

  [[nodiscard]] const quadbound_communicator* ranks() const {
    return group_.is_none() ? nullptr : &ranks_;
  }

 private:
  static int all_reduce(double* values, int count, int operation, void* group) {
    const nb::gil_scoped_acquire lock;
    try {
      const nb::ndarray<nb::numpy, double> numbers(values, {static_cast<std::size_t>(count)},
                                                   nb::none());
      nb::handle(static_cast<PyObject*>(group))
          .attr("all_reduce")(numbers, operation == QUADBOUND_SUM);
      return 0;
    } catch (const nb::python_error&) {
      return 1;
    }
  }

  nb::handle group_;
  quadbound_communicator ranks_{};
};

using Figures =
    std::tuple<Index, std::optional<double>, std::optional<double>, std::optional<double>, double>;

Figures figures_of(const Progress& now) {
  return {now.nodes, now.objective, now.bound, now.gap, now.seconds};
}

using kinds::Solved;

void attach_callbacks(front::Source& source, nb::handle oracle, nb::handle heuristic) {
  using Cut = std::tuple<std::vector<Index>, Vector, double>;
  if (!oracle.is_none()) {
    source.set_oracle([oracle](Values x) {
      const nb::gil_scoped_acquire lock;
      std::vector<kinds::Callbacks::Cut> cuts;
      for (auto& [indices, coefficients, side] : nb::cast<std::vector<Cut>>(oracle(copy_of(x))))
        cuts.push_back({std::move(indices), std::move(coefficients), side});
      return cuts;
    });
  }
  if (heuristic.is_none()) return;
  source.set_heuristic([heuristic](Values costs) {
    const nb::gil_scoped_acquire lock;
    return nb::cast<Vector>(heuristic(copy_of(costs)));
  });
}

/// It holds what a call's options cannot say in their fields. It is used without the GIL.
class Controls {
 public:
  /// The first stop is the call's own, and the last may be the user's.
  Controls(const std::vector<std::stop_source*>& stops, nb::handle on_progress)
      : stop_(*stops.front()),
        relay_(stops.back()->get_token(), [this] { stop_.request_stop(); }),
        on_progress_(on_progress) {}

  void complete(front::Request& request) const {
    request.options.stop = stop_.get_token();
    if (on_progress_.is_none()) return;
    request.options.on_progress = [this](const Progress& now) {
      const nb::gil_scoped_acquire lock;
      on_progress_(figures_of(now));
    };
  }

  [[nodiscard]] front::Request request(const formats::JsonBuilder& options) const {
    front::Request made = front::request_from(options.view());
    complete(made);
    return made;
  }

 private:
  std::stop_source stop_;
  std::stop_callback<std::function<void()>> relay_;
  nb::handle on_progress_;
};

using Stops = std::vector<std::stop_source*>;

Solved solve(front::Source source, bool branches, const formats::JsonBuilder& options,
             const formats::JsonBuilder* start, const Stops& stops, nb::handle on_progress,
             nb::handle oracle, nb::handle heuristic, nb::handle group) {
  attach_callbacks(source, oracle, heuristic);
  const Group all(group);
  const nb::gil_scoped_release unlock;
  const Controls controls(stops, on_progress);
  return source.solve(options.view(), all.ranks(), [&](front::Request& request) {
    request.command = branches ? Command::solve : Command::bound;
    if (start != nullptr) request.start = start->view();
    controls.complete(request);
  });
}

std::vector<Solved> solve_many(const std::vector<const front::Source*>& sources,
                               const formats::JsonBuilder& options, const Stops& stops) {
  const Controls controls(stops, nb::none());
  const nb::gil_scoped_release unlock;
  return front::Source::solve_many(sources, controls.request(options));
}

std::string explain(const front::Source& source, const formats::JsonBuilder& options,
                    const Stops& stops) {
  const Controls controls(stops, nb::none());
  const nb::gil_scoped_release unlock;
  return kinds::conflict_json(kinds::explain(*source.load(), controls.request(options).options));
}

std::pair<double, double> evaluate(front::Source source, const formats::JsonBuilder& result,
                                   nb::handle oracle, nb::handle group) {
  attach_callbacks(source, oracle, nb::none());
  const Group all(group);
  const nb::gil_scoped_release unlock;
  const Evaluation found = source.evaluate(result.view(), all.ranks());
  return {found.objective, found.violation};
}

void define_fields(nb::module_& module) {
  using formats::JsonBuilder;
  const auto set_dense = [](JsonBuilder& fields, const std::string& key,
                            const Input<double>& values) {
    const Array::Shape shape(values.shape_ptr(), values.shape_ptr() + values.ndim());
    fields.set_array(key, formats::reading(key, [&] {
                       return Array::view(shape, {values.data(), values.size()});
                     }));
  };
  const auto set_sparse = [](JsonBuilder& fields, const std::string& key, const Array::Shape& shape,
                             const Input<Index>& offsets, const Input<double>& values) {
    fields.set_array(key, formats::reading(key, [&] {
                       return Array::sparse_view(shape,
                                                 {offsets.data(), offsets.data() + offsets.size()},
                                                 {values.data(), values.size()});
                     }));
  };
  const auto set_device = [](JsonBuilder& fields, const std::string& key,
                             const decltype(DeviceTensor::tensor)& values, std::uintptr_t stream) {
    const Array::Shape shape(values.shape_ptr(), values.shape_ptr() + values.ndim());
    void* const handle = std::bit_cast<void*>(stream);
    fields.set_array(
        key, formats::reading(key, [&] { return Array::on_device(shape, values.data(), handle); }));
    return DeviceTensor{values};
  };
  const nb::class_<DeviceTensor> tensor(module, "DeviceTensor");
  nb::class_<JsonBuilder>(module, "Fields")
      .def(nb::init<>())
      .def_static("read",
                  [](const formats::Path& file) {
                    return formats::reading(file.string(),
                                            [&] { return JsonBuilder(formats::read_text(file)); });
                  })
      .def("set_number", &JsonBuilder::set_number)
      .def("set_text", &JsonBuilder::set_text)
      .def("set_json", &JsonBuilder::set_json)
      .def("set_dense", set_dense, nb::arg(), nb::arg().noconvert())
      .def("set_device", set_device, nb::arg(), nb::arg().noconvert(), nb::arg())
      .def("set_sparse", set_sparse, nb::arg(), nb::arg(), nb::arg(), nb::arg().noconvert());
}

void define_source(nb::module_& module) {
  using front::Source;
  const auto read = [](const formats::Path& file, nb::handle group) {
    const Group all(group);
    const nb::gil_scoped_release unlock;
    return Source::read(file, all.ranks());
  };
  const auto report = [](const Source& source, const formats::JsonBuilder& result,
                         std::string_view title) {
    return kinds::report_page(*source.load(), result.view(), title);
  };
  const auto csv = [](const Source& source, const formats::JsonBuilder& result,
                      std::string_view table) {
    return kinds::csv_of(table, *source.load(), result.view());
  };
  const auto maybe = nb::arg().none();
  nb::class_<Source>(module, "Source")
      .def(nb::init<const std::string&>())
      .def_static("read", read, nb::arg(), maybe)
      .def("kind", &Source::kind)
      .def("fields", &Source::fields, nb::rv_policy::reference_internal)
      .def("nodes", &Source::nodes)
      .def("names", &Source::names)
      .def("solve", solve, nb::arg(), nb::arg(), maybe, nb::arg(), maybe, maybe, maybe, maybe)
      .def("evaluate", evaluate, nb::arg(), maybe, maybe)
      .def("explain", explain)
      .def("report", report, nb::call_guard<nb::gil_scoped_release>())
      .def("csv", csv, nb::call_guard<nb::gil_scoped_release>());
  module.def("solve_many", solve_many);
  module.def("write_file",
             [](const formats::Path& file, std::string_view text) { write_file(file, text); });
}

void define_solver(nb::module_& module) {
  using front::Solver;
  const auto update = [](Solver& solver, const formats::JsonBuilder& changes) {
    solver.update(changes.view());
  };
  const auto solve_again = [](Solver& solver, const formats::JsonBuilder& options,
                              const Stops& stops, nb::handle on_progress) {
    const nb::gil_scoped_release unlock;
    const Controls controls(stops, on_progress);
    return solver.solve(controls.request(options));
  };
  nb::class_<Solver>(module, "Solver")
      .def(nb::init<const front::Source&>(), nb::call_guard<nb::gil_scoped_release>())
      .def("update", update, nb::call_guard<nb::gil_scoped_release>())
      .def("solve", solve_again, nb::arg(), nb::arg(), nb::arg().none())
      .def("problem", &Solver::problem);
}

void define_solved(nb::module_& module) {
  const auto later = [](const Solved& solved) {
    std::vector<Output> stages;
    kinds::LaterStages found = front::later_stages(solved.answer);
    for (const Array& stage : found.y) stages.push_back(to_numpy(stage));
    const Index count = std::ssize(found.costs);
    stages.push_back(to_numpy(Array({count}, std::move(found.costs))));  // They come last.
    return stages;
  };
  const auto verdict = [](const Solved& solved) {
    const Summary& result = solved.answer.summary();
    return std::tuple(to_string(result.status), result.objective, result.bound, result.gap,
                      result.certified, result.seconds);
  };
  const auto plain_x = [](const Solved& solved) {
    const Vector* const x = solved.answer.kind->plain_solution(solved.answer);
    return x != nullptr && !x->empty() ? std::optional(own_copy_of(*x)) : std::nullopt;
  };
  const auto duals = [](const Solved& solved) -> nb::object {
    const std::optional<Duals>& prices = solved.answer.summary().duals;
    if (!prices) return nb::none();
    nb::list cones;
    for (const Vector& cone : prices->cones) cones.append(own_copy_of(cone));
    return nb::make_tuple(own_copy_of(prices->rows), own_copy_of(prices->bounds), prices->row_names,
                          cones);
  };
  const auto history = [](const Solved& solved) {
    const std::vector<Progress>& trace = solved.answer.summary().trace;
    std::vector<Figures> all(trace.size());
    std::ranges::transform(trace, all.begin(), figures_of);
    return all;
  };
  const auto json = [](const Solved& solved) {
    return front::result_json(*solved.problem, solved.answer, 0);
  };
  const auto save = [json](const Solved& solved, const formats::Path& file) {
    write_file(file, json(solved));
  };
  nb::class_<Solved>(module, "Solved")
      .def("outline",
           [](const Solved& solved) { return front::outline_json(*solved.problem, solved.answer); })
      .def("later_stages", later)
      .def("verdict", verdict)
      .def("plain_x", plain_x)
      .def("duals", duals)
      .def("names",
           [](const Solved& solved) { return solved.answer.kind->variable_names(*solved.problem); })
      .def("history", history)
      .def("document",
           [](const Solved& solved) {
             return front::result_document(*solved.problem, solved.answer);
           })
      .def("json", json, nb::call_guard<nb::gil_scoped_release>())
      .def("save", save, nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace

NB_MODULE(_core, module) {
  module.attr("version") = QUADBOUND_VERSION;
  const nb::exception<Error> error(module, "Error");
  const nb::exception<InputError> input_error(module, "InputError",
                                              nb::make_tuple(error, nb::handle(PyExc_ValueError)));
  const nb::exception<ResourceError> resource_error(module, "ResourceError", error);
  nb::class_<std::stop_source>(module, "Stop",
                               "Interrupts the solves that it is given to, from any thread.")
      .def(nb::init<>())
      .def("request", [](std::stop_source& stop) { stop.request_stop(); });
  define_fields(module);
  define_source(module);
  define_solved(module);
  define_solver(module);
}

}  // namespace quadbound::python
