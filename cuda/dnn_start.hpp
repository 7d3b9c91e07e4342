#pragma once

#include "cuda/dnn_batch.hpp"
#include "cuda/dnn_data.hpp"

namespace quadbound::cuda {

/// It returns H' and the basis of every run, member after member.
Vector lifts_of(const DnnProblems& problems);

/// It gives each item its run, its cost, its first iterate and its basis, and sends its first
/// proposal. It returns false if the deadline passed.
bool start_items(const BatchHome& home, const DnnProblems& problems, const DnnData& data,
                 bool is_single, const Deadline& deadline);

}  // namespace quadbound::cuda
