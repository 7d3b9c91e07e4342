#pragma once

#include <string>

#include <quadbound/stqp.hpp>

namespace quadbound::test {

Options with_method(const std::string& method);

/// Checks that the point is feasible and has the stated value, and that the status is honest.
void check_consistent(const stqp::Problem& problem, const Options& options,
                      const stqp::Result& result);

/// The same, and that the point and the bound hold the optimum between them.
void check_bracket(const stqp::Problem& problem, const Options& options, const stqp::Result& result,
                   double optimum, double tolerance = 1e-11);

/// Checks that two results are the same to the bit, apart from their time.
void check_identical(const stqp::Result& left, const stqp::Result& right);

}  // namespace quadbound::test
