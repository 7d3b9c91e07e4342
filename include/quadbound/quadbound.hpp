#pragma once

/// Every problem family.

#include <quadbound/stqp.hpp>
