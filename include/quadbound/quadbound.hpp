#pragma once

/// Every problem family.

#include <quadbound/deleveraging.hpp>
#include <quadbound/pooling.hpp>
#include <quadbound/qcqp.hpp>
#include <quadbound/stqp.hpp>
