// quadbound._core: src/front for the package in python/quadbound. _core.pyi describes it.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "core/output_file.hpp"
#include "front/answer.hpp"
#include "front/source.hpp"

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
      const nb::ndarray<nb::numpy, double> polishing_barrier(
          values, {static_cast<std::size_t>(count)}, nb::none());
      nb::handle(static_cast<PyObject*>(group))
          .attr("all_reduce")(polishing_barrier, operation == QUADBOUND_SUM);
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

/// The changes of the point and the bound. A long solve keeps ever fewer of them.
class History {
 public:
  void add(const Progress& now) {
    constexpr double finest_step = 1e-3;  // of the time so far
    const std::size_t count = entries_.size();
    if (count > 0 && entries_.back().objective == now.objective &&
        entries_.back().bound == now.bound)
      return;
    if (count > 100 && now.seconds < (1 + finest_step) * entries_[count - 2].seconds)
      entries_.pop_back();
    if (now.objective || now.bound) entries_.push_back(now);
  }

  [[nodiscard]] std::vector<Figures> figures() const {
    std::vector<Figures> all(entries_.size());
    std::ranges::transform(entries_, all.begin(), figures_of);
    return all;
  }

 private:
  std::vector<Progress> entries_;
};

struct Solved : front::Source::Solved {
  History history;
};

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

Solved solve(front::Source source, bool branches, const formats::JsonBuilder& options,
             const formats::JsonBuilder* start, const std::vector<std::stop_source*>& stops,
             nb::handle on_progress, nb::handle oracle, nb::handle heuristic, nb::handle group) {
  attach_callbacks(source, oracle, heuristic);
  const Group all(group);
  const nb::gil_scoped_release unlock;
  const auto stop_first = [&] { stops.front()->request_stop(); };
  const std::stop_callback relay(stops.back()->get_token(), stop_first);
  History history;
  const auto complete = [&](front::Request& request) {
    request.command = branches ? Command::solve : Command::bound;
    if (start != nullptr) request.start = start->view();
    request.options.stop = stops.front()->get_token();
    request.options.on_progress = [&](const Progress& now) {
      history.add(now);
      if (on_progress.is_none()) return;
      const nb::gil_scoped_acquire lock;
      on_progress(figures_of(now));
    };
  };
  return {source.solve(options.view(), all.ranks(), complete), std::move(history)};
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
      .def("set_sparse", set_sparse, nb::arg(), nb::arg(), nb::arg(), nb::arg().noconvert());
}

void define_source(nb::module_& module) {
  using front::Source;
  const auto read = [](const formats::Path& file, nb::handle group) {
    const Group all(group);
    const nb::gil_scoped_release unlock;
    return Source::read(file, all.ranks());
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
      .def("evaluate", evaluate, nb::arg(), maybe, maybe);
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
      .def("history", [](const Solved& solved) { return solved.history.figures(); })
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
}

}  // namespace quadbound::python
