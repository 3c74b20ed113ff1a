#pragma once

#include <cstddef>
#include <string>

#include "compiler/emit/results.h"

namespace mkc {

/// What the script of the report computes its chart and its plot from.
struct ReportData {
  std::string json;
  bool has_plot = false;
  std::string plot_note;  ///< Why the plot, or its bounds, are missing.
};

/// `shown` is the part of `solution` that has bars, in their order. Throws LimitReached if it is too long.
ReportData report_data(Analysis& analysis, const Solution& solution, const Results& shown);

/// Runs `work` under limits that keep a report quick. False if it reached one.
bool is_quick(Analysis& analysis, const std::function<void()>& work);

}  // namespace mkc
