#pragma once

/// Every problem family.

#include <quadbound/deleveraging.hpp>
#include <quadbound/location_transport.hpp>
#include <quadbound/mean_risk.hpp>
#include <quadbound/polynomial.hpp>
#include <quadbound/pooling.hpp>
#include <quadbound/qcqp.hpp>
#include <quadbound/semidefinite.hpp>
#include <quadbound/stqp.hpp>
#include <quadbound/systemic_risk.hpp>
#include <quadbound/tsaro.hpp>
#include <quadbound/wclo.hpp>
