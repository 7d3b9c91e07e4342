#include "engine/robust/counterpart.hpp"

#include "engine/robust/spectra.hpp"

namespace quadbound::robust {
namespace {

constexpr Index one = -1;  // This is the variable that stands for the number 1.

Affine linear_part(const Quadratic& function) {
  return {.linear = function.linear, .constant = function.constant};
}

/// With products alone, of which some have the variable `one`.
Quadratic homogeneous(const Quadratic& function) {
  Quadratic form{.products = function.products};
  for (const auto& [j, factor] : function.linear) form.products.push_back({one, j, factor});
  if (function.constant != 0) form.products.push_back({one, one, function.constant});
  return form;
}

std::vector<Index> variables_in_products(const Uncertain& part) {
  std::vector<Index> all = curved_variables(part.base);
  std::vector<Index> joined;
  for (const Quadratic& slope : part.slopes) {
    joined.clear();
    std::ranges::set_union(all, curved_variables(slope), std::back_inserter(joined));
    all.swap(joined);
  }
  return all;
}

Affine lifted(const Quadratic& function, const std::vector<Index>& variables, const Affines& w) {
  const auto place = [&](Index j) {
    return std::lower_bound(variables.begin(), variables.end(), j) - variables.begin();
  };
  Affine result = linear_part(function);
  for (const auto& [i, j, factor] : function.products)
    result.add(factor, w[place(i) * std::ssize(variables) + place(j)]);
  return result;
}

double magnitude(const Uncertain& part, const uncertainty::Set& set, const Builder& builder) {
  return builder.reach(part.base) + quadratic::times(set->outer_radius, builder.reach(part.slopes));
}

/// It returns the least eigenvalue, for the member that makes the trace largest.
double curvature(const Uncertain& form, const uncertainty::Set& set,
                 const std::vector<Index>& variables, const Deadline& deadline) {
  Vector traces;
  for (const Quadratic& slope : form.slopes) {
    double& trace = traces.emplace_back();
    for (const auto& [i, j, factor] : slope.products) trace += i == j ? factor : 0;
  }
  const Spectrum spectrum(form_of(form.at(set->maximise(traces).delta), variables), deadline);
  return spectrum.values[0] - 1e6 * spectrum.noise();
}

}  // namespace

Affine Counterpart::worst_case(const Function& function) {
  if (function.radicand && !function.radicand->slopes.empty()) return of_uncertain_root(function);
  Affine value = of_plain(function);
  if (function.radicand)
    return value + builder_.norm(square_roots_of(function.radicand->base, deadline_).value());
  if (!function.residual) return value;
  Affines rows = function.residual->rows;
  if (function.has_convex_uncertainty())
    rows = {function.set->longest(builder_, rows, function.residual->argument)};
  return value + (function.residual->is_squared ? builder_.sum_of_squares(std::move(rows))
                                                : builder_.norm(std::move(rows)));
}

Affine Counterpart::of_plain(const Function& function) {
  auto [base, slopes] = function.plain;
  const auto is_curved = [](const Quadratic& slope) { return !slope.products.empty(); };
  std::optional<Affines> roots;
  if (std::ranges::none_of(slopes, is_curved)) roots = square_roots_of(base, deadline_);
  if (roots) {
    base = linear_part(base) + builder_.sum_of_squares(std::move(*roots));
  } else {
    const std::vector<Index> variables = variables_in_products(function.plain);
    const Affines& w = products_of(variables);
    base = lifted(base, variables, w);
    for (Quadratic& slope : slopes) slope = lifted(slope, variables, w);
  }
  return slopes.empty() ? base : base + function.set->support(builder_, slopes);
}

/// The root of q is the least eta / 4 + q / eta, so here W stands for yy' / eta.
Affine Counterpart::of_uncertain_root(const Function& function) {
  Uncertain form{homogeneous(function.radicand->base)};
  for (const Quadratic& slope : function.radicand->slopes)
    form.slopes.push_back(homogeneous(slope));
  const std::vector<Index> variables = variables_in_products(form);
  // It is for any one Delta, eta / 4 and the radicand at W sum to at most this.
  const double most = std::sqrt(magnitude(*function.radicand, function.set, builder_)) +
                      2 * magnitude(function.plain, function.set, builder_);
  const double least_curvature =
      most < infinity ? curvature(form, function.set, variables, deadline_) : 0;
  const Affines w = builder_.symmetric_helpers(
      std::ssize(variables), least_curvature > 0 ? 2 * most / least_curvature : infinity);
  const Affine eta = builder_.helper({0, 5 * most});
  Affines y;
  for (const Index j : variables) y.push_back(j == one ? constant(1) : column(j));
  require_above_outer(w, y, eta);

  Affines slopes = function.plain.slopes;
  slopes.resize(form.slopes.size());
  for (std::size_t k = 0; k < slopes.size(); ++k)
    slopes[k].add(1, lifted(form.slopes[k], variables, w));
  return function.plain.base + lifted(form.base, variables, w) + 0.25 * eta +
         function.set->support(builder_, slopes);
}

const Affines& Counterpart::products_of(const std::vector<Index>& variables) {
  Affines& w = products_[variables];
  if (!w.empty()) return w;
  const Index n = std::ssize(variables);
  Affines y;
  for (const Index j : variables) y.push_back(column(j));
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j)
      w.push_back(j < i ? w[j * n + i] : builder_.helper((y[i] * y[j]).range(builder_.known())));
  }
  require_above_outer(w, y, constant(1));
  return w;
}

void Counterpart::require_above_outer(Affines w, Affines y, const Affine& corner) {
  const Index n = std::ssize(y);
  for (Index i = 0; i < n && scaling_ == Scaling::by_ranges; ++i) {
    const double reach = builder_.reach(y[i]);
    const double factor = reach > 1e-20 && reach < 1e20 ? 1 / power_of_two_below(reach) : 1;
    y[i] = factor * y[i];
    for (Index j = 0; j < n; ++j) {
      w[i * n + j] = factor * w[i * n + j];
      w[j * n + i] = factor * w[j * n + i];
    }
  }
  builder_.require_bordered(w, y, corner);
}

}  // namespace quadbound::robust
