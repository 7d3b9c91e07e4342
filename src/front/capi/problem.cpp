#include <fmt/format.h>

#include "front/capi/handles.hpp"
#include "linalg/fields.hpp"

using namespace quadbound;
using namespace quadbound::capi;

namespace {

formats::JsonBuilder& fields_of(quadbound_problem* problem) {
  return given(problem, "problem")->source.fields();
}

/// A pointer may be null if there is nothing to point at.
template <class Number>
std::span<const Number> span_of(const Number* first, Index count, const char* name) {
  if (count < 0) throw InputError(name, fmt::format("cannot have {} entries", count));
  return {count > 0 ? given(first, name) : first, static_cast<std::size_t>(count)};
}

Array::Shape shape_of(int axes, const Index* shape) {
  if (axes < 1 || axes > 3)
    throw InputError("axes", fmt::format("is {}, but must be 1, 2 or 3", axes));
  return {given(shape, "shape"), shape + axes};
}

template <class Make>
void set_array(quadbound_problem* problem, const char* key, const Make& make) {
  formats::JsonBuilder& fields = fields_of(problem);
  const std::string name = given(key, "key");
  fields.set_array(name, formats::reading(name, make));
}

}  // namespace

int quadbound_problem_new(const char* kind, quadbound_problem** problem) {
  return guarded([&] {
    quadbound_problem*& handle = cleared(problem, "problem");
    handle = new quadbound_problem{front::Source(given(kind, "kind"))};
  });
}

int quadbound_problem_read(const char* file, const quadbound_communicator* ranks,
                           quadbound_problem** problem) {
  return guarded([&] {
    quadbound_problem*& handle = cleared(problem, "problem");
    handle = new quadbound_problem{front::Source::read(given(file, "file"), ranks)};
  });
}

void quadbound_problem_free(quadbound_problem* problem) {
  delete problem;
}

int quadbound_problem_set_number(quadbound_problem* problem, const char* key, double number) {
  return guarded([&] { fields_of(problem).set_number(given(key, "key"), number); });
}

int quadbound_problem_set_text(quadbound_problem* problem, const char* key, const char* text) {
  return guarded([&] { fields_of(problem).set_text(given(key, "key"), given(text, "text")); });
}

int quadbound_problem_set_json(quadbound_problem* problem, const char* key, const char* json) {
  return guarded([&] { fields_of(problem).set_json(given(key, "key"), given(json, "json")); });
}

int quadbound_problem_set_array(quadbound_problem* problem, const char* key, int axes,
                                const int64_t* shape, const double* values) {
  const auto view = [&] {
    const Array::Shape extents = shape_of(axes, shape);
    return Array::view(extents, span_of(values, entry_count(extents), "values"));
  };
  return guarded([&] { set_array(problem, key, view); });
}

int quadbound_problem_set_device_array(quadbound_problem* problem, const char* key, int axes,
                                       const int64_t* shape, const double* values, void* stream) {
  const auto view = [&] { return Array::on_device(shape_of(axes, shape), values, stream); };
  return guarded([&] { set_array(problem, key, view); });
}

int quadbound_problem_set_sparse(quadbound_problem* problem, const char* key, int axes,
                                 const int64_t* shape, int64_t entries, const int64_t* indices,
                                 const double* values) {
  const auto copy = [&] {
    const Array::Shape extents = shape_of(axes, shape);
    const std::span<const double> numbers = span_of(values, entries, "values");
    return Array::sparse(extents, span_of(indices, entry_count({entries, axes}), "indices"),
                         numbers);
  };
  return guarded([&] { set_array(problem, key, copy); });
}

int quadbound_problem_set_oracle(quadbound_problem* problem, quadbound_oracle oracle, void* data) {
  const auto separate = [=](Values x) {
    quadbound_cuts cuts;
    if (const int code = oracle(std::ssize(x), x.data(), &cuts, data); code != 0)
      throw Error(fmt::format("oracle: has returned {}", code));
    return std::move(cuts.list);
  };
  return guarded([&] {
    given(problem, "problem")
        ->source.set_oracle(oracle != nullptr ? separate : kinds::Callbacks::Oracle());
  });
}

int quadbound_problem_set_heuristic(quadbound_problem* problem, quadbound_heuristic heuristic,
                                    void* data) {
  const auto propose = [=](Values costs) {
    Vector x(costs.size());
    if (heuristic(std::ssize(costs), costs.data(), x.data(), data) == 0) x.clear();
    return x;
  };
  return guarded([&] {
    given(problem, "problem")
        ->source.set_heuristic(heuristic != nullptr ? propose : kinds::Callbacks::Heuristic());
  });
}

int quadbound_cuts_add(quadbound_cuts* cuts, int64_t terms, const int64_t* indices,
                       const double* coefficients, double side) {
  return guarded([&] {
    const auto columns = span_of(indices, terms, "indices");
    const auto values = span_of(coefficients, terms, "coefficients");
    given(cuts, "cuts")
        ->list.push_back({{columns.begin(), columns.end()}, {values.begin(), values.end()}, side});
  });
}
