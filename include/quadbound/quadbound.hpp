#pragma once

/// Every problem family.

#include <quadbound/adjustable.hpp>
#include <quadbound/deleveraging.hpp>
#include <quadbound/location_transport.hpp>
#include <quadbound/mean_risk.hpp>
#include <quadbound/polynomial.hpp>
#include <quadbound/pooling.hpp>
#include <quadbound/qcqp.hpp>
#include <quadbound/robust_least_squares.hpp>
#include <quadbound/robust_portfolio.hpp>
#include <quadbound/robust_qp.hpp>
#include <quadbound/semidefinite.hpp>
#include <quadbound/sharded.hpp>
#include <quadbound/stochastic.hpp>
#include <quadbound/stqp.hpp>
#include <quadbound/systemic_risk.hpp>
#include <quadbound/tsaro.hpp>
#include <quadbound/wclo.hpp>
