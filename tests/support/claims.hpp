#pragma once

#include <functional>
#include <string>

#include <quadbound/stqp.hpp>

namespace quadbound::test {

Options with_method(const std::string& method);

/// Runs `check` on `count` seeds, or on as many as QUADBOUND_TEST_SEEDS says.
void for_each_seed(int first, int count, const std::function<void(int)>& check);

/// A test that tries every moment takes each this many: 1, unless QUADBOUND_TEST_THINNING says.
int thinning();

/// Checks that the point is feasible and has the stated value, and that the status is honest.
void check_consistent(const stqp::Problem& problem, const Options& options,
                      const stqp::Result& result);

/// The same, and that the point and the bound hold the optimum between them.
void check_bracket(const stqp::Problem& problem, const Options& options, const stqp::Result& result,
                   double optimum, double tolerance = 1e-11);

/// Checks that the figures hold the optimum between them, and that the status is honest.
void check_holds(const Summary& result, const Options& options, double optimum);
/// The same, and that the solve has ended with a proof.
void check_closes(const Summary& result, const Options& options, double optimum);

/// Checks that two results are the same to the bit, apart from their time.
void check_identical(const stqp::Result& left, const stqp::Result& right);

}  // namespace quadbound::test
