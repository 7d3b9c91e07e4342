#pragma once

// The "solution" of each kind of result. A reader takes the problem only to be found by its type.

#include <string>
#include <vector>

#include <quadbound/quadbound.hpp>

#include "io/json.hpp"

namespace quadbound::io {

/// A clique is numbered from 0 here, and from 1 in the file. It is empty unless there is a graph.
std::string solution_json(const stqp::Solution& solution, const std::vector<Index>& clique,
                          int threads);
std::string solution_json(const qcqp::Problem& problem, const qcqp::Solution& solution);
std::string solution_json(const deleveraging::Solution& solution);
std::string solution_json(const pooling::Problem& problem, const pooling::Solution& solution);
std::string solution_json(const wclo::Solution& solution);
std::string solution_json(const systemic_risk::Problem& problem,
                          const systemic_risk::Solution& solution);
std::string solution_json(const tsaro::Solution& solution);
std::string solution_json(const location_transport::Solution& solution);
std::string solution_json(const mean_risk::Problem& problem, const mean_risk::Result& result);
std::string solution_json(const polynomial::Problem& problem, const polynomial::Solution& solution);
std::string solution_json(const semidefinite::Solution& solution);

std::string solution_json(const robust_qp::Problem& problem, const robust_qp::Result& result);
std::string solution_json(const robust_least_squares::Problem& problem,
                          const robust_least_squares::Solution& solution);
std::string solution_json(const robust_portfolio::Problem& problem,
                          const robust_portfolio::Result& result);
std::string solution_json(const adjustable::Problem& problem, const adjustable::Solution& solution);
std::string diagnosis_json(const adjustable::Diagnosis& diagnosis);

stqp::Solution read_solution(const stqp::Problem& problem, const Json& value);
qcqp::Solution read_solution(const qcqp::Problem& problem, const Json& value);
deleveraging::Solution read_solution(const deleveraging::Problem& problem, const Json& value);
pooling::Solution read_solution(const pooling::Problem& problem, const Json& value);
wclo::Solution read_solution(const wclo::Problem& problem, const Json& value);
systemic_risk::Solution read_solution(const systemic_risk::Problem& problem, const Json& value);
tsaro::Solution read_solution(const tsaro::Problem& problem, const Json& value);
location_transport::Solution read_solution(const location_transport::Problem& problem,
                                           const Json& value);
mean_risk::Solution read_solution(const mean_risk::Problem& problem, const Json& value);
polynomial::Solution read_solution(const polynomial::Problem& problem, const Json& value);
semidefinite::Solution read_solution(const semidefinite::Problem& problem, const Json& value);
robust_qp::Solution read_solution(const robust_qp::Problem& problem, const Json& value);
robust_least_squares::Solution read_solution(const robust_least_squares::Problem& problem,
                                             const Json& value);
robust_portfolio::Solution read_solution(const robust_portfolio::Problem& problem,
                                         const Json& value);
adjustable::Solution read_solution(const adjustable::Problem& problem, const Json& value);
std::vector<Index> read_clique(const Json& value);

}  // namespace quadbound::io
