#pragma once

#include "core/methods.hpp"
#include "engine/search/frame.hpp"
#include "kinds/mean_risk/model.hpp"

namespace quadbound::mean_risk {

/// One solve of a scaled model.
struct Search {
  const Model& model;
  const Options& options;
  const Resources& resources;
  proof::Bracket bracket;
  Vector incumbent;
  Index iterations = 0;
  bool has_used_backend = false;
};

void run_search(Search& search, Command command);

}  // namespace quadbound::mean_risk
