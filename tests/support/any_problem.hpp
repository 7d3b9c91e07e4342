#pragma once

// The built-in kinds as one type, for the tests that must do something else for each of them.

#include <array>
#include <string_view>
#include <variant>

#include <quadbound/quadbound.hpp>

#include "kinds/qcqp/checked.hpp"
#include "kinds/registry.hpp"
#include "kinds/stochastic/described.hpp"

namespace quadbound::test {

using AnyProblem =
    std::variant<stqp::Problem, qcqp::Problem, deleveraging::Problem, pooling::Problem,
                 wclo::Problem, systemic_risk::Problem, tsaro::Problem, location_transport::Problem,
                 mean_risk::Problem, polynomial::Problem, semidefinite::Problem, robust_qp::Problem,
                 robust_least_squares::Problem, robust_portfolio::Problem, adjustable::Problem,
                 stochastic::Problem>;

/// These are in the variant's order.
inline constexpr std::array<std::string_view, 16> kind_names{
    "stqp",          "qcqp",      "deleveraging",         "pooling",          "wclo",
    "systemic-risk", "tsaro",     "location-transport",   "mean-risk",        "polynomial",
    "conic",         "robust-qp", "robust-least-squares", "robust-portfolio", "adjustable",
    "stochastic"};

inline kinds::Problem for_front(const AnyProblem& problem) {
  if (const auto* given = std::get_if<qcqp::Problem>(&problem))
    return kinds::problem_of(qcqp::Checked(*given));
  if (const auto* given = std::get_if<stochastic::Problem>(&problem))
    return kinds::problem_of(stochastic::Described(*given));
  return std::visit([](const auto& content) { return kinds::problem_of(content); }, problem);
}

template <std::size_t First = 0>
AnyProblem content_of(const kinds::Problem& problem) {
  if (const auto* checked = std::any_cast<qcqp::Checked>(&problem.content))
    return checked->problem();
  if (const auto* described = std::any_cast<stochastic::Described>(&problem.content))
    return described->problem;
  using Content = std::variant_alternative_t<First, AnyProblem>;
  if constexpr (First + 1 < kind_names.size()) {
    if (problem.content.type() != typeid(Content)) return content_of<First + 1>(problem);
  }
  return std::any_cast<Content>(problem.content);
}

}  // namespace quadbound::test
