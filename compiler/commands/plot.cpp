// Reads what to plot, and chooses the points of the curves.

#include "compiler/commands/plot.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/commands/plot_sampler.h"
#include "runtime/algebra/decimal.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr const char* kUsage =
    "write --plot p=0..1 for a parameter, --plot p=0..1,q=0..1 for a map, or sweep a name with --sweep "
    "n=2..6";

struct CurvePoint {
  double x;
  std::string text;  ///< Of the value that x stands for.
  Sample sample;
};

class Plotter {
 public:
  Plotter(const QueryOptions& options, Plot& plot) : options_(options), plot_(plot) {}

  void against_sweep(std::vector<SweepStep> steps) {
    const auto own = [&](const SweepStep& step) {
      return std::ranges::find(step.constants, plot_.x.name, &Swept::name);
    };
    std::ranges::stable_sort(steps, {}, [&](const SweepStep& step) { return own(step)->value; });
    plot_.has_dots = true;
    plot_.x.is_whole = true;
    std::vector<std::pair<std::string, std::vector<CurvePoint>>> curves;
    std::vector<double> places;
    for (SweepStep& step : steps) {
      const Swept swept = *own(step);
      step.constants.erase(own(step));
      const Sample place = Sample::of(swept.scalar(), plot_.x.is_log);
      if (place.kind != Sample::Kind::Number)
        throw UsageError(fmt::format("{} = {} has no place on {} axis", swept.name, decimal(swept.value),
                                     plot_.x.is_log ? "a logarithmic" : "a linear"));
      places.push_back(place.height);
      plot_.x.is_whole &= swept.value.is_integer();
      plot_.x.is_truth = swept.is_truth;
      for (const auto& [cell, value] : step.cells()) {
        const std::string name = step.constants.empty() ? cell : cell + " at " + step.where();
        auto curve = std::ranges::find(curves, name, [](const auto& entry) { return entry.first; });
        if (curve == curves.end()) curve = curves.insert(curve, {name, {}});
        check_curve_count(curves.size());
        curve->second.push_back({place.height, excerpt(swept.text()), Sample::of(*value, plot_.y.is_log)});
      }
    }
    fit_axis(plot_.x, places.front(), places.back(), {});
    for (const auto& [name, points] : curves) {
      add_curve(name, points);
      for (const CurvePoint& point : points) show(point.sample.height);
    }
  }

  void against_parameter(PlotSampler& sampler) {
    const Ruler& ruler = sampler.rulers()[0];
    // An answer may alternate from step to step, so a short range of whole times has them all.
    const Rational times = ruler.last.floor() + (-ruler.first).floor();
    const bool has_all =
        ruler.axis.is_whole && !ruler.axis.is_log && times <= (sampler.has_formulas() ? 2'000 : 200);
    const std::int64_t count = has_all ? 2 * times.to_int64().value() + 4 : sampler.has_formulas() ? 200 : 40;
    plot_.has_dots = ruler.axis.is_whole && times <= 60;
    std::vector<PlotSampler::Places> even;
    for (std::int64_t i = 0; i <= count; ++i) {
      const Rational place(i, count);
      if (!even.empty() && ruler.value_at(place) == ruler.value_at(even.back()[0])) continue;
      sampler.at(even.emplace_back(1, place), 0);
    }
    sampler.check_some_solved();
    const std::vector<PlotSampler::Places> all = refined(sampler, even);
    for (std::size_t cell = 0; cell < sampler.names().size(); ++cell) {
      std::vector<CurvePoint> points;
      for (const PlotSampler::Places& places : all) {
        const Rational value = ruler.value_at(places[0]);
        points.push_back({ruler.coordinate_of(value), ruler.text_of(value), sampler.at(places, cell)});
      }
      const std::string name = sampler.names()[cell];
      add_curve(name, points);
      const std::optional<PlotSampler::Extent> extent =
          sampler.extent_of(cell, even, all, Rational(1, count));
      if (!extent) continue;
      show(extent->low);
      show(extent->high);
      for (const auto& [places, height] : extent->poles) {
        plot_.notes.push_back(fmt::format("{} is cut at the arrow: it goes on to {} near {}.", excerpt(name),
                                          text_of_height(height), sampler.text_of(places)));
      }
    }
  }

  void finish() {
    if (low_ > high_) {
      throw UsageError("there is no point to plot",
                       plot_.notes.empty() ? "this range is outside the domain: some probability, rate or "
                                             "time is negative, or an assumption fails"
                                           : plot_.notes[0]);
    }
    plot_.y.is_truth = !has_number_;
    if (has_truth_ && plot_.y.is_log) throw UsageError("a condition has no logarithm", "leave out --log y");
    fit_axis(plot_.y, low_, high_, options_);
  }

 private:
  static void check_curve_count(std::size_t count) {
    constexpr std::size_t kMostCurves = 40;
    if (count > kMostCurves)
      throw UsageError(fmt::format("a plot has at most {} curves", kMostCurves),
                       "name the queries to plot after the file");
  }

  void show(double height) {
    low_ = std::fmin(low_, height);
    high_ = std::fmax(high_, height);
  }

  /// Halves the stretches where a curve ends, or strays from a straight line by a part of a pixel.
  std::vector<PlotSampler::Places> refined(PlotSampler& sampler, std::vector<PlotSampler::Places> all) const {
    const Ruler& ruler = sampler.rulers()[0];
    const std::size_t most = all.size() + (sampler.has_formulas() ? 800 : 120);
    for (int round = 0; round < 10; ++round) {
      std::vector<double> xs;
      for (const PlotSampler::Places& places : all)
        xs.push_back(ruler.coordinate_of(ruler.value_at(places[0])));
      std::vector<bool> splits(all.size());  // For the stretch after each point.
      for (std::size_t cell = 0; cell < sampler.names().size(); ++cell) {
        std::vector<Sample> samples;
        double low = INFINITY;
        double high = -INFINITY;
        for (const PlotSampler::Places& places : all) {
          low = std::fmin(low, samples.emplace_back(sampler.at(places, cell)).height);
          high = std::fmax(high, samples.back().height);
        }
        // A pole raises the range at each round, and so draws no more points than its own.
        const double tolerance = std::max((high - low) / 1'500, 1e-14 * std::abs(high));
        for (std::size_t i = 0; i + 1 < all.size(); ++i) {
          const auto is_left_out = [&](std::size_t k) {
            return samples[k].kind == Sample::Kind::NotPositive;
          };
          // Towards a 0, a logarithm would only fall further and further.
          if (samples[i].kind != samples[i + 1].kind && !is_left_out(i) && !is_left_out(i + 1))
            splits[i] = true;
          if (i == 0) continue;
          const double chord = std::lerp(samples[i - 1].height, samples[i + 1].height,
                                         (xs[i] - xs[i - 1]) / (xs[i + 1] - xs[i - 1]));
          if (std::abs(samples[i].height - chord) > tolerance) splits[i - 1] = splits[i] = true;
        }
      }
      std::vector<PlotSampler::Places> finer;
      for (std::size_t i = 0; i < all.size(); ++i) {
        finer.push_back(all[i]);
        if (!splits[i]) continue;
        const Rational middle = (all[i][0] + all[i + 1][0]) / 2;
        if (const Rational value = ruler.value_at(middle);
            value != ruler.value_at(all[i][0]) && value != ruler.value_at(all[i + 1][0]))
          finer.push_back({middle});
      }
      if (finer.size() == all.size() || finer.size() > most) break;
      all = std::move(finer);
    }
    return all;
  }

  /// Says why it has each of its gaps.
  void add_curve(const std::string& name, std::span<const CurvePoint> points) {
    Plot::Curve& curve = plot_.curves.emplace_back(Plot::Curve{name});
    check_curve_count(plot_.curves.size());
    std::map<Sample::Kind, std::vector<std::string>> gaps;
    std::vector<std::pair<double, double>> outside;
    for (std::size_t i = 0, first = 0; i < points.size(); ++i) {
      const auto& [x, text, sample] = points[i];
      curve.points.emplace_back(x, sample.height);
      if (i + 1 < points.size() && points[i + 1].sample.kind == sample.kind) continue;
      const CurvePoint& start = points[std::exchange(first, i + 1)];
      if (sample.kind == Sample::Kind::Number) {
        (sample.is_truth ? has_truth_ : has_number_) = true;
      } else if (sample.kind == Sample::Kind::Outside) {
        outside.emplace_back(start.x, x);
      } else {
        gaps[sample.kind].push_back(start.text == text
                                        ? fmt::format("at {} = {}", plot_.x.name, text)
                                        : fmt::format("from {} = {} to {}", plot_.x.name, start.text, text));
      }
    }
    // The steps of a sweep may have domains of their own.
    if (plot_.curves.size() == 1) plot_.outside = outside;
    if (outside != plot_.outside && !std::exchange(has_several_domains_, true)) {
      plot_.outside.clear();
      plot_.notes.emplace_back("Each curve is left out where it is outside its domain.");
    }
    for (auto& [kind, stretches] : gaps) {
      if (stretches.size() > 3) stretches = {stretches[0], stretches[1], "elsewhere"};
      plot_.notes.push_back(
          fmt::format("{} {} {}.", excerpt(name), complaint_of(kind), joined(stretches, " and ")));
    }
  }

  const QueryOptions& options_;
  Plot& plot_;
  double low_ = INFINITY;
  double high_ = -INFINITY;
  bool has_number_ = false;
  bool has_truth_ = false;
  bool has_several_domains_ = false;
};

std::vector<Ruler> rulers_of(const PlotRequest& request, Budget& budget) {
  std::vector<Ruler> rulers;
  if (request.axes.find('=') == std::string::npos) return rulers;
  const std::vector<Binding> ranges = read_bindings("--plot", {request.axes}, budget);
  for (const Binding& range : ranges) {
    if (ranges.size() > 2 || ranges.size() != outer_parts(request.axes, ',').size() ||
        range.value.kind != Syntax::Interval || range.step)
      throw UsageError("--plot takes a range without a step, for one parameter or for two", kUsage);
    rulers.emplace_back(range, request.logarithms.find(rulers.empty() ? 'x' : 'y') != std::string::npos,
                        budget);
  }
  return rulers;
}

}  // namespace

Results plot_of(Compilation& compilation, const PlotRequest& request, const QueryOptions& options) {
  std::vector<SweepStep> steps = sweep_steps(compilation, request.sweeps);
  const std::vector<Ruler> rulers = rulers_of(request, compilation.budget());
  const auto is_log = [&](char axis) { return request.logarithms.find(axis) != std::string::npos; };
  const bool is_map = rulers.size() == 2;
  if (is_log('z') && !is_map)
    throw UsageError("--log z is for the colours of a map", "a curve takes --log x, y or xy");
  Results results;
  Plot& plot = results.add(Plot{.x = {.is_log = is_log('x')}, .y = {.is_log = is_log('y')}});
  Plotter plotter(options, plot);
  if (rulers.empty()) {
    for (const Swept& swept : steps[0].constants) {
      if (request.axes.empty() || swept.name == request.axes) plot.x.name = swept.name;
    }
    if (plot.x.name.empty()) throw UsageError("there is nothing to plot against", kUsage);
    take_steps(steps, compilation, options);
    plotter.against_sweep(std::exchange(steps, {}));
  }
  bool fell_back = false;
  for (const SweepStep& step : steps) {
    PlotSampler sampler(compilation, options, step, rulers, is_log(is_map ? 'z' : 'y'));
    plot.x = sampler.rulers()[0].axis;
    if (is_map) plot.y = sampler.rulers()[1].axis;
    is_map ? add_maps(sampler, is_log('z'), options, plot) : plotter.against_parameter(sampler);
    fell_back |= sampler.fell_back();
  }
  const auto is_drawn = [](const Plot::Map& map) {
    return !map.infinite.empty() ||
           std::ranges::any_of(map.values, [](double value) { return std::isfinite(value); });
  };
  if (std::ranges::none_of(plot.maps, is_drawn)) plotter.finish();
  if (fell_back) plot.notes.emplace_back("No formula was within reach, so each point was solved in floats.");
  return results;
}

}  // namespace mkc
