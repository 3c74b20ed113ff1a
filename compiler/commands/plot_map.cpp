// A map samples a grid. Between two neighbours that differ in kind or in truth, it bisects for the boundary.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/commands/plot_sampler.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The grid keeps a hair inside the frame, which is often the edge of the domain. Its margins differ, so that
/// it misses the diagonals too.
std::vector<PlotSampler::Places> grid_of_map(std::int64_t cells) {
  std::vector<PlotSampler::Places> grid;
  for (std::int64_t row = 0; row <= cells; ++row) {
    for (std::int64_t column = 0; column <= cells; ++column)
      grid.push_back({Rational(cells + 2'046 * column, 2'048 * cells),
                      Rational(3 * cells + 4'090 * row, 4'096 * cells)});
  }
  return grid;
}

Outline region_of(PlotSampler& sampler, std::size_t cell, std::span<const PlotSampler::Places> grid,
                  std::size_t cells, const std::function<bool(const Sample&)>& belongs) {
  const auto crossing = [&](std::size_t inside, std::size_t outside) {
    Rational share(1, 2);
    Rational step(1, 2);
    for (int i = 0; i < 5; ++i) {
      PlotSampler::Places places = grid[inside];
      for (std::size_t k = 0; k < 2; ++k) places[k] += (grid[outside][k] - places[k]) * share;
      step = step / 2;
      share += belongs(sampler.at(places, cell)) ? step : -step;
    }
    return share.to_double();
  };
  return outline_of(
      cells, [&](std::size_t point) { return belongs(sampler.at(grid[point], cell)); }, crossing);
}

}  // namespace

void add_maps(PlotSampler& sampler, bool is_log, const QueryOptions& options, Plot& plot) {
  using Kind = Sample::Kind;
  constexpr std::size_t kMostMaps = 12;
  // The steps of a sweep share a grid.
  if (plot.maps.empty()) plot.cells = sampler.has_formulas() ? 96 : 24;
  const auto cells = static_cast<std::int64_t>(plot.cells);
  const std::vector<PlotSampler::Places> grid = grid_of_map(cells);
  for (const PlotSampler::Places& places : grid) {
    sampler.at(places, 0);
    if (plot.maps.size() + sampler.names().size() > kMostMaps)
      throw UsageError(fmt::format("a plot has at most {} maps", kMostMaps),
                       "name the queries to plot after the file");
  }
  sampler.check_some_solved();
  for (std::size_t cell = 0; cell < sampler.names().size(); ++cell) {
    Plot::Map& map = plot.maps.emplace_back(Plot::Map{sampler.names()[cell], {.is_log = is_log}});
    std::set<Kind> kinds;
    for (const PlotSampler::Places& places : grid) {
      const Sample sample = sampler.at(places, cell);
      map.values.push_back(sample.height);
      map.scale.is_truth |= sample.is_truth;
      kinds.insert(sample.kind);
    }
    const auto region = [&](const std::function<bool(const Sample&)>& belongs) {
      return region_of(sampler, cell, grid, plot.cells, belongs);
    };
    const auto is_missing = [](Kind kind) {
      return kind != Kind::Number && kind != Kind::Outside && kind != Kind::Infinite;
    };
    map.outside = region([](const Sample& sample) { return sample.kind == Kind::Outside; });
    map.infinite = region([](const Sample& sample) { return sample.kind == Kind::Infinite; });
    map.missing = region([&](const Sample& sample) { return is_missing(sample.kind); });
    for (const Kind kind : kinds) {
      if (is_missing(kind))
        plot.notes.push_back(fmt::format("{} {} in the white part.", excerpt(map.name), complaint_of(kind)));
    }
    if (map.scale.is_truth) {
      map.holds = region([](const Sample& sample) { return sample.height == 1; });
    } else if (const auto extent = sampler.extent_of(cell, grid, grid, Rational(1, cells))) {
      fit_axis(map.scale, extent->low, extent->high, options);
      for (const auto& [places, height] : extent->poles) {
        plot.notes.push_back(fmt::format("The scale of {} is cut: it goes on to {} near {}.",
                                         excerpt(map.name), text_of_height(height), sampler.text_of(places)));
      }
    }
  }
}

}  // namespace mkc
