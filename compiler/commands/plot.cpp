// A formula in the one parameter is evaluated exactly at each point. Floats, and a sum that ties the
// parameter to another, need the chain solved at each point instead. So does a point on the edge of the
// domain: where a probability is 0 the chain is another, and the formula may be wrong.

#include "compiler/commands/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/algebra/domain.h"
#include "runtime/algebra/formula_values.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr const char* kUsage = "write --plot p=0..1 for a parameter, or sweep a constant with -D n=2..6";

[[noreturn]] void fail_open(const std::vector<std::string>& parameters) {
  throw UsageError("a plot needs a number for each other parameter",
                   fmt::format("give values to {} with --at", excerpt(joined(parameters, ", "))));
}

class Plotter {
 public:
  Plotter(Compilation& compilation, const QueryOptions& options, Plot& plot)
      : compilation_(compilation), options_(options), plot_(plot) {}

  void against_constant(std::vector<SweepStep> steps) {
    plot_.is_discrete = true;
    take_steps(steps, compilation_, options_);
    for (SweepStep& step : steps) {
      const auto own = std::ranges::find(step.constants, plot_.across,
                                         [](const auto& constant) { return constant.first; });
      const auto x = static_cast<double>(own->second);
      step.constants.erase(own);
      add(step, x, number_of);
    }
  }

  void against_parameter(const SweepStep& step, const Rational& first, const Rational& last) {
    const auto point = [&](std::int64_t i, std::int64_t count) {
      return first + (last - first) * Rational(i, count);
    };
    constexpr std::int64_t kEvaluations = 200;
    constexpr std::int64_t kSolves = 40;
    if (!is_alone(step)) {
      for (std::int64_t i = 0; i <= kSolves; ++i) solve_at(step, point(i, kSolves));
      if (!solved_any_) throw InputError(*last_fault_);
      return;
    }
    SweepStep solved = step;
    take_step(solved, compilation_, options_);
    const Domain domain(solved.conditions);
    const bool is_time = !solved.times.variables.empty();
    std::optional<Rational> latest;
    for (std::int64_t i = 0; i <= kEvaluations; ++i) {
      const Rational x =
          solved.times.are_whole && is_time ? point(i, kEvaluations).floor() : point(i, kEvaluations);
      if (x < first || (is_time && x.sign() < 0) || std::exchange(latest, x) == x) continue;
      RationalPoint at({x});
      const Domain::Place place = domain.place_of(at);
      const auto enclosed = [&](const Scalar& value) {
        const auto* formula = std::get_if<FormulaTree>(&value);
        if (formula == nullptr) return height_of(value, &at);
        const Enclosure found =
            enclose_closely(*formula, {{plot_.across, x}}, 24, 4'096, compilation_.budget());
        return found.kind == Enclosure::Kind::Finite ? found.ball.to_double() : NAN;
      };
      const auto is_singular = [&](const auto& cell) {
        return std::holds_alternative<FormulaTree>(*cell.second) && std::isnan(enclosed(*cell.second));
      };
      if (place == Domain::Place::Edge ||
          (place == Domain::Place::Inside && std::ranges::any_of(solved.cells(), is_singular))) {
        add_edge(solved, x);
      } else {
        add(solved, x.to_double(),
            [&](const Scalar& value) { return place == Domain::Place::Inside ? enclosed(value) : NAN; });
      }
    }
  }

 private:
  /// Whether the answers will be formulas in the parameter of the plot, and in no other.
  bool is_alone(const SweepStep& step) const {
    const std::unique_ptr<Compilation> probe = compilation_.variant(step.where(), "");
    bool is_alone = true;
    probe->attempt([&] {
      const Parameters& parameters = probe->program().parameters;
      std::vector<std::string> others = parameters.names();
      if (std::erase(others, plot_.across) == 0) {
        throw UsageError(
            fmt::format("--plot names `{}`, which is not an open parameter", excerpt(plot_.across)),
            others.empty() ? "--param opens a constant as one; to sweep it, write -D n=1..5 --plot n"
                           : "those are " + excerpt(joined(others, ", ")));
      }
      if (others.size() > (parameters.assumed ? 1 : 0)) fail_open(others);
      is_alone = others.empty() && !options_.in_floats;
    });
    return is_alone;
  }

  /// A point at which the chain has an error, such as a negative probability, is left out.
  void solve_at(SweepStep step, const Rational& value) {
    const std::unique_ptr<Compilation> quiet = compilation_.variant("", "");
    QueryOptions options = options_;
    options.goes_on = false;
    const bool is_done =
        quiet->attempt([&] { take_step(step, *quiet, options, plot_.across + " = " + value.to_string()); });
    for (const Diagnostic& diagnostic : quiet->diagnostics().sorted()) {
      if (diagnostic.severity == Severity::Limit) throw InputError(diagnostic);
      if (diagnostic.severity == Severity::Error) last_fault_ = diagnostic;
      if (is_done) compilation_.diagnostics().add(diagnostic);
    }
    solved_any_ |= is_done;
    if (is_done) return add(step, value.to_double(), number_of);
    for (Plot::Curve& curve : plot_.curves) curve.points.emplace_back(value.to_double(), NAN);
  }

  /// Extends the curves of `general` by the answers of the chain at `x`. An answer leaves a gap if it fails
  /// there, or has other parts, as a list over the states may.
  void add_edge(const SweepStep& general, const Rational& x) {
    SweepStep there{general.constants};
    there.compilation = compilation_.variant(there.where(), plot_.across + " = " + x.to_string());
    Diagnostics ignored;
    const bool is_done = try_step(there, options_, "", ignored);
    std::map<const Scalar*, double> heights;
    for (std::size_t i = 0; is_done && i < general.answers.size(); ++i) {
      const auto cells = general.cells(i, i + 1);
      const auto own = there.cells(i, i + 1);
      if (!std::ranges::equal(cells, own, [](const auto& a, const auto& b) { return a.first == b.first; }))
        continue;
      for (std::size_t k = 0; k < cells.size(); ++k) heights[cells[k].second] = number_of(*own[k].second);
    }
    add(general, x.to_double(),
        [&](const Scalar& value) { return heights.contains(&value) ? heights[&value] : NAN; });
  }

  static double number_of(const Scalar& value) { return height_of(value, nullptr); }

  static double height_of(const Scalar& value, RationalPoint* at) try {
    if (const auto* ball = std::get_if<Ball>(&value)) return ball->to_double();
    if (const auto* special = std::get_if<Special>(&value))
      return is_truth(*special) ? static_cast<double>(*special) : NAN;
    if (const auto* formula = std::get_if<FormulaTree>(&value))
      return formula->number ? formula->number->to_double() : NAN;
    const auto& function = std::get<RationalFunction>(value);
    if (at == nullptr)
      return function.is_number() ? function.coefficient().to_double()
                                  : (fail_open(function.field()->variables()), 0);
    return (*at)(function).to_double();
  } catch (const DivisionByZero&) {
    return NAN;
  }

  void add(const SweepStep& step, double x, const std::function<double(const Scalar&)>& height) {
    constexpr std::size_t kMostCurves = 40;
    for (const auto& [cell, value] : step.cells()) {
      const std::string name = step.constants.empty() ? cell : cell + " at " + step.where();
      auto curve = std::ranges::find(plot_.curves, name, &Plot::Curve::name);
      if (curve == plot_.curves.end()) curve = plot_.curves.insert(curve, {name});
      if (plot_.curves.size() > kMostCurves)
        throw UsageError(fmt::format("a plot has at most {} curves", kMostCurves),
                         "name the queries to plot after the file");
      curve->points.emplace_back(x, height(*value));
    }
  }

  Compilation& compilation_;
  const QueryOptions& options_;
  Plot& plot_;
  bool solved_any_ = false;
  std::optional<Diagnostic> last_fault_;
};

}  // namespace

Results plot_of(Compilation& compilation, const std::string& axis, const QueryOptions& options) {
  std::vector<SweepStep> steps = sweep_steps(compilation);
  Results results;
  Plot& plot = results.add(Plot{});
  Plotter plotter(compilation, options, plot);
  if (axis.find('=') == std::string::npos) {
    for (const auto& [name, value] : steps[0].constants) {
      if (axis.empty() || name == axis) plot.across = name;
    }
    if (plot.across.empty()) throw UsageError("there is nothing to plot against", kUsage);
    plotter.against_constant(std::move(steps));
  } else {
    const std::vector<Binding> ranges = read_bindings("--plot", {axis}, compilation.budget());
    if (ranges.size() != 1 || ranges[0].value.kind != Syntax::Interval)
      throw UsageError("--plot takes one range", kUsage);
    plot.across = ranges[0].name;
    const Rational first = read_number("--plot", ranges[0].value[0], compilation.budget());
    const Rational last = read_number("--plot", ranges[0].value[1], compilation.budget());
    if (!(first.to_double() < last.to_double()) || !std::isfinite((last - first).to_double()))
      throw UsageError("the range of --plot must run upwards, within the range of a float", kUsage);
    for (const SweepStep& step : steps) plotter.against_parameter(step, first, last);
  }
  const auto has_point = [](const Plot::Curve& curve) {
    return std::ranges::any_of(curve.points, [](const auto& point) { return std::isfinite(point.second); });
  };
  if (std::ranges::none_of(plot.curves, has_point))
    throw UsageError(
        "there is no point to plot",
        "throughout this range, the answers are infinite or some probability or rate is negative");
  return results;
}

}  // namespace mkc
