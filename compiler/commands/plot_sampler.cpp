// A formula in the parameters of the plot is evaluated at each point, exactly or with a proof. Floats need
// the chain solved at each point instead. So does a point on the edge of the domain, since where a
// probability is 0 the chain is another, and a point where a closed form is 0/0, since two eigenvalues meet.

#include "compiler/commands/plot_sampler.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/algebra/calculus.h"
#include "runtime/algebra/decimal.h"
#include "runtime/algebra/formula_values.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

[[noreturn]] void fail_open(const std::vector<std::string>& parameters) {
  throw UsageError("a plot needs a number for each other parameter",
                   fmt::format("give values to {} with --at", excerpt(joined(parameters, ", "))));
}

/// Absent where it cannot be told, as at 0/0.
std::optional<Sample> enclosed_sample(const FormulaTree& formula, const NamedPoint& point, bool is_log,
                                      Budget& budget) {
  const Enclosure found = enclose_closely(formula, point, 48, 4'096, budget);
  if (found.kind == Enclosure::Kind::Infinite) return Sample{Sample::Kind::Infinite};
  if (found.kind != Enclosure::Kind::Finite || !found.ball.is_proven()) return {};
  if (found.ball.accurate_bits() >= 16)
    return Sample::of(found.ball, is_log, (*formula.graph)[formula.root].is_condition());
  // Terms that cancel, as at the time 0, leave a tiny ball around 0.
  if (found.ball.log2_size() < -1'100 && !is_log) return Sample::of(Ball(), false);
  return {};
}

}  // namespace

Sample Sample::of(const Ball& value, bool is_log, bool is_truth) {
  if (is_log && !is_truth)
    return value.centre().sign() > 0 ? Sample{Kind::Number, common_logarithm(value)}
                                     : Sample{Kind::NotPositive};
  const double height = value.to_double();
  return std::abs(height) < 1e300 ? Sample{Kind::Number, height, is_truth} : Sample{Kind::TooLarge};
}

Sample Sample::of(const Scalar& value, bool is_log) {
  if (const auto* special = std::get_if<Special>(&value))
    return mkc::is_truth(*special) ? Sample{Kind::Number, static_cast<double>(*special), true}
                                   : Sample{Kind::Infinite};
  if (const auto* formula = std::get_if<FormulaTree>(&value)) {
    if (!formula->number) fail_open({"the others"});
    return of(*formula->number, is_log);
  }
  if (const auto* function = std::get_if<RationalFunction>(&value);
      function != nullptr && !function->is_number())
    fail_open(function->field()->variables());
  return of(ball_of(value), is_log);
}

std::string_view complaint_of(Sample::Kind kind) {
  switch (kind) {
    case Sample::Kind::Infinite: return "is infinite";
    case Sample::Kind::NotPositive: return "is not positive, and so is left out,";
    case Sample::Kind::TooLarge: return "is too large to draw without --log";
    default: return "has no value";
  }
}

std::string text_of_height(double height) {
  return fmt::format("{:g} and beyond",
                     std::copysign(std::pow(10, std::floor(std::log10(std::abs(height)))), height));
}

void fit_axis(Plot::Axis& axis, double low, double high, const QueryOptions& options) {
  const double size = std::max({std::abs(low), std::abs(high), axis.is_log ? 1e3 : 1e-280});
  const bool is_flat =
      high - low < (options.in_floats && !axis.is_log ? std::max(options.precision, 1e-13) : 1e-13) * size;
  const double margin = !is_flat ? 0 : axis.is_log || size <= 1e-280 ? 1 : size / 2;
  axis.low = axis.is_truth ? 0 : low - margin;
  axis.high = axis.is_truth ? 1 : high + margin;
}

PlotSampler::PlotSampler(Compilation& whole, const QueryOptions& options, SweepStep step,
                         std::vector<Ruler> rulers, bool is_log)
    : whole_(whole), options_(options), step_(std::move(step)), rulers_(std::move(rulers)), is_log_(is_log) {
  if (inspect() && !options.in_floats) find_formulas();
}

/// Learns which rulers are times. Returns whether formulas would have no parameter whose value is unknown.
bool PlotSampler::inspect() {
  const std::unique_ptr<Compilation> probe = step_.variant_of(whole_);
  bool is_closed = true;
  bool is_known = true;
  probe->attempt([&] {
    probe->forgive_queries();
    probe->queries();
    const Program& program = probe->program();
    const Formulas& formulas = program.environment->formulas;
    std::vector<std::string> others = program.parameters.names();
    for (Ruler& ruler : rulers_) {
      if (std::erase(others, ruler.axis.name) == 0) {
        // A query that would have declared it may be at fault.
        if (probe->diagnostics().has_failed()) {
          for (const Diagnostic& fault : probe->diagnostics().sorted()) whole_.diagnostics().add(fault);
          is_known = false;
          return;
        }
        if (std::ranges::count(program.parameters.fixed, ruler.axis.name,
                               [](const auto& own) { return own.first; }) > 0)
          throw UsageError(
              fmt::format("--plot names `{}`, which is not an open parameter", excerpt(ruler.axis.name)),
              "it has a value from --at, from --sweep or from a sum of probabilities");
        throw UsageError(
            fmt::format("--plot names `{}`, which is not an open parameter", excerpt(ruler.axis.name)),
            others.empty() ? "--param opens a constant as one; to sweep it, write -D n=1..5 --plot n"
                           : "those are " + excerpt(joined(program.parameters.names(), ", ")));
      }
      ruler.is_time = formulas.is_time(static_cast<std::uint32_t>(
          std::ranges::find(formulas.parameters(), ruler.axis.name) - formulas.parameters().begin()));
      ruler.axis.is_whole = ruler.is_time && program.time == Time::Discrete;
      if (ruler.axis.is_whole && ruler.last.floor() < ruler.first)
        throw UsageError(
            fmt::format("`{}` counts steps, and its range has no whole number", ruler.axis.name));
    }
    const std::optional<AssumedSum>& assumed = program.parameters.assumed;
    if (others.size() > (assumed ? 1 : 0)) fail_open(others);
    if (!assumed) return;
    const auto& names = program.parameters.names();
    const auto is_term = [&](const std::string& name) {
      return mentions(assumed->total, static_cast<FactorId>(std::ranges::find(names, name) - names.begin()));
    };
    is_closed = std::ranges::all_of(others, is_term);
    if (is_closed && others.empty() && !assumed->total.is_number())
      throw UsageError(fmt::format("a map needs two parameters that are free, but {} is assumed",
                                   *program.parameters.assumption()),
                       "plot against one of them");
  });
  if (!is_known) throw AlreadyReported();
  return is_closed;
}

void PlotSampler::find_formulas() {
  quiet_ = whole_.variant("", "");
  SweepStep general = step_;
  const bool is_done = whole_.timings()(
      "formulas", [&] { return quiet_->attempt([&] { take_step(general, *quiet_, options_); }); });
  const std::vector<Diagnostic> found = quiet_->diagnostics().sorted();
  if (!is_done || quiet_->diagnostics().has(Severity::Limit)) {
    if (found.empty()) throw AlreadyReported();
    formula_fault_ = std::ranges::min(found, {}, &Diagnostic::severity);
    options_.in_floats = true;
    return;
  }
  // Such a formula holds on only a part of the plot.
  const auto may_diverge = [](const AnswerTree& answer) {
    return std::ranges::any_of(
        answer.notes, [](const std::string& own) { return own.find("converges") != std::string::npos; });
  };
  if (std::ranges::any_of(general.answers, may_diverge)) {
    options_.in_floats = true;
    return;
  }
  for (const Diagnostic& diagnostic : found) whole_.diagnostics().add(diagnostic);
  for (const auto& [name, value] : general_.emplace(std::move(general)).cells()) {
    if (cell_named(name) == formulas_.size()) formulas_.push_back(value);
  }
  solved_any_ = true;
}

std::size_t PlotSampler::cell_named(const std::string& name) {
  const std::string whole = step_.constants.empty() ? name : name + " at " + step_.where();
  const auto cell = static_cast<std::size_t>(std::ranges::find(names_, whole) - names_.begin());
  if (cell == names_.size()) names_.push_back(whole);
  constexpr std::size_t kMostCells = 40;
  if (names_.size() > kMostCells)
    throw UsageError(fmt::format("a plot has at most {} curves", kMostCells),
                     "name the queries to plot after the file");
  return cell;
}

PlotSampler::Row PlotSampler::evaluated(const std::vector<Rational>& values) {
  const Parameters& parameters = general_->compilation->program().parameters;
  std::vector<Rational> coordinates;
  std::optional<FactorId> implied;
  for (const std::string& name : parameters.names()) {
    const auto ruler = std::ranges::find(rulers_, name, [](const Ruler& own) { return own.axis.name; });
    if (ruler == rulers_.end()) implied = static_cast<FactorId>(coordinates.size());
    coordinates.push_back(ruler == rulers_.end() ? 0 : values[ruler - rulers_.begin()]);
  }
  if (implied) {
    const RationalFunction& total = parameters.assumed.value().total;
    coordinates[*implied] =
        (1 - RationalPoint(coordinates)(total)) / derivative(total, *implied).coefficient();
  }
  NamedPoint named;
  for (std::size_t i = 0; i < coordinates.size(); ++i) named.emplace(parameters.names()[i], coordinates[i]);
  RationalPoint point(std::move(coordinates));
  const Domain::Place place = general_->domain.place_of(point);
  // An edge has no area, so a map would not show it.
  if (place == Domain::Place::Outside || (place == Domain::Place::Edge && rulers_.size() > 1))
    return {{}, Sample::Kind::Outside};
  if (place == Domain::Place::Edge) return solved(values);
  Row row;
  std::optional<Row> own;
  for (const Scalar* formula : formulas_) {
    std::optional<Sample> sample;
    if (const auto* tree = std::get_if<FormulaTree>(formula)) {
      sample = enclosed_sample(*tree, named, is_log_, whole_.budget());
    } else if (const auto* function = std::get_if<RationalFunction>(formula)) {
      try {
        sample = Sample::of(Ball(point(*function)), is_log_);
      } catch (const DivisionByZero&) {
        sample = Sample{};
      }
    } else {
      sample = Sample::of(*formula, is_log_);
    }
    if (!sample && !own) own = solved(values);
    row.cells.push_back(sample                                 ? *sample
                        : row.cells.size() < own->cells.size() ? own->cells[row.cells.size()]
                                                               : Sample{});
  }
  return row;
}

PlotSampler::Row PlotSampler::solved(const std::vector<Rational>& values) {
  SweepStep there = step_;
  std::vector<std::string> equations;
  for (std::size_t i = 0; i < values.size(); ++i)
    equations.push_back(rulers_[i].axis.name + " = " + values[i].to_string());
  const std::unique_ptr<Compilation> quiet = whole_.variant("", "");
  QueryOptions options = options_;
  options.goes_on = true;
  Row row;
  bool is_done = false;
  try {
    is_done = quiet->attempt([&] { take_step(there, *quiet, options, joined(equations, ", ")); });
  } catch (const UsageError&) {
    last_fault_ = std::current_exception();
    return {{}, Sample::Kind::Outside};
  }
  for (const Diagnostic& diagnostic : quiet->diagnostics().sorted()) {
    if (has_formulas() || diagnostic.severity > Severity::Limit) {
      if (!has_formulas() && is_done) whole_.diagnostics().add(diagnostic);
    } else if (diagnostic.severity == Severity::Limit) {
      throw InputError(diagnostic);
    } else {
      last_fault_ = std::make_exception_ptr(InputError(diagnostic));
      faults_.try_emplace(diagnostic.range, diagnostic);
    }
    if (is_among(diagnostic.name,
                 " negative-probability probability-sum row-sum never-positive not-as-assumed "))
      row.otherwise = Sample::Kind::Outside;
  }
  solved_any_ |= is_done;
  for (std::size_t i = 0; is_done && i < there.answers.size(); ++i) {
    if (there.is_answered[i]) answered_.insert(i);
    const auto cells = there.cells(i, i + 1);
    // An answer leaves a gap where it has other parts than its formula, as a list over the states may.
    if (general_ && !std::ranges::equal(general_->cells(i, i + 1), cells,
                                        [](const auto& a, const auto& b) { return a.first == b.first; }))
      continue;
    for (const auto& [name, value] : cells) {
      const std::size_t cell = cell_named(name);
      row.cells.resize(names_.size());
      row.cells[cell] = Sample::of(*value, is_log_);
    }
  }
  queries_ = std::max(queries_, there.answers.size());
  return row;
}

Sample PlotSampler::at(const Places& places, std::size_t cell) {
  std::vector<Rational> values;
  bool is_early = false;
  for (std::size_t i = 0; i < places.size(); ++i) {
    values.push_back(rulers_[i].value_at(places[i]));
    is_early |= rulers_[i].is_time && values[i].sign() < 0;
  }
  if (is_early) return {Sample::Kind::Outside};
  auto row = rows_.find(values);
  if (row == rows_.end())
    row = rows_.emplace(values, has_formulas() ? evaluated(values) : solved(values)).first;
  return cell < row->second.cells.size() ? row->second.cells[cell] : Sample{row->second.otherwise};
}

std::string PlotSampler::text_of(const Places& places) const {
  std::vector<std::string> equations;
  for (std::size_t i = 0; i < places.size(); ++i) {
    // The search for a pole ends a hair's breadth from it.
    const Rational place = (places[i] * 10'000'000 + Rational(1, 2)).floor() / 10'000'000;
    equations.push_back(rulers_[i].axis.name + " = " + rulers_[i].text_of(rulers_[i].value_at(place)));
  }
  return joined(equations, ", ");
}

void PlotSampler::check_some_solved() const {
  if (has_formulas() || (solved_any_ && answered_.size() == queries_)) return;
  if (formula_fault_) throw InputError(*formula_fault_);
  if (!solved_any_ && last_fault_) std::rethrow_exception(last_fault_);
  for (const auto& [place, fault] : faults_) whole_.diagnostics().add(fault);
}

// It climbs in ever shorter steps. On a peak the height settles, and at a pole it keeps growing.
std::optional<std::pair<PlotSampler::Places, double>> PlotSampler::pole_near(std::size_t cell, Places places,
                                                                             Rational step, double middle,
                                                                             int side) {
  double best = side * (at(places, cell).height - middle);
  double earlier = best;
  for (int round = 1; round <= 28; ++round) {
    step = step / 2;
    for (std::size_t i = 0; i < 2 * places.size(); ++i) {
      Places next = places;
      next[i / 2] += i % 2 == 0 ? step : -step;
      if (next[i / 2].sign() < 0 || next[i / 2] > 1) continue;
      if (const double rise = side * (at(next, cell).height - middle); rise > best) {
        best = rise;
        places = std::move(next);
      }
    }
    if (round == 14) earlier = best;
  }
  if (best < 8 * earlier) return {};
  return std::pair(places, middle + side * best);
}

std::optional<PlotSampler::Extent> PlotSampler::extent_of(std::size_t cell, std::span<const Places> even,
                                                          std::span<const Places> all,
                                                          const Rational& spacing) {
  std::vector<std::pair<double, const Places*>> numbers;
  for (const Places& places : all) {
    if (const double height = at(places, cell).height; std::isfinite(height))
      numbers.emplace_back(height, &places);
  }
  if (numbers.empty()) return {};
  const auto [lowest, highest] = std::ranges::minmax(numbers);
  Extent extent{lowest.first, highest.first};
  std::vector<double> heights;
  for (const Places& places : even) heights.push_back(at(places, cell).height);
  std::erase_if(heights, [](double height) { return !std::isfinite(height); });
  if (is_log_ || heights.empty()) return extent;
  std::ranges::sort(heights);
  const double low = heights[heights.size() / 20];
  const double high = heights[heights.size() - 1 - heights.size() / 20];
  for (const int side : {-1, 1}) {
    const auto& [height, places] = side < 0 ? lowest : highest;
    const double bulk = side < 0 ? low : high;
    if (high == low || std::abs(height - bulk) < 3 * (high - low)) continue;
    if (auto pole = pole_near(cell, *places, spacing, heights[heights.size() / 2], side)) {
      (side < 0 ? extent.low : extent.high) =
          bulk + side * (high - low) / static_cast<double>(rulers_.size() * rulers_.size());
      extent.poles.push_back(std::move(*pole));
    }
  }
  return extent;
}

}  // namespace mkc
