// A part that is too large to show or to compute is left out, and the page says so.

#include <fmt/format.h>

#include "compiler/analysis/tau.h"
#include "compiler/commands/chain_results.h"
#include "compiler/commands/commands.h"
#include "compiler/commands/dump.h"
#include "compiler/commands/query.h"
#include "compiler/commands/solve.h"
#include "compiler/commands/spectrum.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::size_t kMostRows = 200;
constexpr std::size_t kMostVertices = 64;
constexpr std::size_t kMostArrows = 130;
constexpr std::size_t kMostPlottedEdges = 50'000;
constexpr std::size_t kMostFormulaBytes = 2'000'000;

void say(Section& section, std::string sentence) {
  section.add(Notes{{std::move(sentence)}});
}

/// `make` is only called for a graph with few vertices.
void add_picture(Section& section, std::size_t vertices, const std::function<Picture()>& make) {
  std::optional<Picture> picture;
  if (vertices <= kMostVertices) picture = make();
  if (!picture || picture->is_marked.size() > 2 * kMostVertices || picture->arrows.size() > kMostArrows)
    return say(section, "It is too large to draw here.");
  section.add(std::move(*picture));
}

/// What must be positive for the formulas to hold.
std::vector<RationalFunction> conditions_of(Analysis& analysis) {
  WeightTable conditions;
  const auto add = [&](const RationalFunction& value) {
    if (!value.is_number()) conditions.intern(analysis.parameters().simplified(value));
  };
  for (const RationalFunction& probability : analysis.program().letter_weights()) add(probability);
  for (Vertex from = 0; analysis.has_derived_letters() && from < analysis.chain().size(); ++from)
    analysis.chain().transitions.for_each_edge(from,
                                               [&](Vertex, const RationalFunction& weight) { add(weight); });
  return conditions.all();
}

/// Throws LimitReached if a browser would take too long over the formulas.
void check_length(const Sliders& sliders) {
  FormulaPrinter printer;
  std::size_t bytes = 0;
  const auto count = [&](const Scalar& value) {
    const auto* function = std::get_if<RationalFunction>(&value);
    if (function != nullptr && !function->is_number()) bytes += printer(*function).size();
    if (const auto* tree = std::get_if<FormulaTree>(&value)) bytes += tree->text().size();
    if (bytes > kMostFormulaBytes)
      throw LimitReached(Limit::Terms, kMostFormulaBytes, "the formulas are too long for a page");
  };
  std::ranges::for_each(sliders.positive, count);
  for (const Quantity& bars : sliders.bars) std::ranges::for_each(bars.values, count);
  for (const Quantity& answer : sliders.answers) std::ranges::for_each(answer.values, count);
  std::ranges::for_each(sliders.stationary, count);
  if (sliders.chain) std::ranges::for_each(sliders.chain->weights, count);
  if (sliders.stopped) std::ranges::for_each(sliders.stopped->weights, count);
  count(sliders.expected_tau);
}

class Page {
 public:
  Page(Compilation& compilation, bool in_floats)
      : compilation_(compilation),
        analysis_(compilation.analysis()),
        source_(compilation.source()),
        in_floats_(in_floats) {}

  Results run(Solution solution) && {
    std::vector<Scalar> stationary;
    if (analysis_.chain().size() <= kMostRows && solution.overall) stationary = *solution.overall;
    const Results solved = results_of(analysis_, std::move(solution), View::Page);
    results_ = {{.title = solved.title, .hypotheses = solved.hypotheses}, solved.variables, solved.origin};
    add_distribution(solved, std::move(stationary));
    add_spectrum();
    add_chain();
    add_passes();
    return std::move(results_);
  }

 private:
  /// Runs `work` under limits that keep a report quick. False if it reached one.
  bool is_quick(const std::function<void()>& work) {
    const Budget::Account own(analysis_.budget(), Limit::Work);
    return analysis_.budget().attempt({{Limit::Letters, 256},
                                       {Limit::Elements, 200'000},
                                       {Limit::Kr, 200'000},
                                       {Limit::Mc, 200'000},
                                       {Limit::Work, 300'000'000}},
                                      work);
  }

  std::vector<Quantity> first_rows(const Results& solved) {
    std::vector<Quantity> kept;
    std::size_t rows = 0;
    for (const Quantity* quantity : named_quantities(solved)) {
      if (rows < kMostRows)
        kept.emplace_back(*quantity).values.resize(std::min(quantity->values.size(), kMostRows - rows));
      rows += quantity->values.size();
    }
    if (rows > kMostRows)
      say(results_, fmt::format("Only the first {} of {} values are shown.", kMostRows, grouped(rows)));
    return kept;
  }

  /// A query that fails is left out, with a warning.
  std::vector<Quantity> answers() {
    constexpr std::size_t kMostValues = 24;
    const std::vector<Query>& queries = compilation_.queries();
    Diagnostics found;
    Answers answers;
    is_quick([&] { answers = compilation_.answers({.in_floats = in_floats_}, found); });
    for (Diagnostic& diagnostic : found.sorted()) {
      diagnostic.severity = std::max(diagnostic.severity, Severity::Warning);
      compilation_.diagnostics().add(std::move(diagnostic));
    }
    std::vector<Quantity> shown;
    std::vector<std::string> missing;
    for (std::size_t i = 0; i < queries.size(); ++i) {
      if (i >= answers.values.size() || !answers.values[i] || shown.size() == kMostVertices) {
        missing.push_back(queries[i].name);
        continue;
      }
      Quantity& quantity = shown.emplace_back(quantity_of(queries[i].name, *answers.values[i]));
      if (quantity.values.size() <= kMostValues) continue;
      quantity.title =
          fmt::format("The first {} of {} values:", kMostValues, grouped(quantity.values.size()));
      quantity.values.resize(kMostValues);
    }
    if (!missing.empty())
      say(results_,
          fmt::format("This page has no answer to {}. Run mkc query.", excerpt(joined(missing, ", "))));
    return shown;
  }

  void add_distribution(const Results& solved, std::vector<Scalar> stationary) {
    Sliders sliders{.bars = first_rows(solved), .answers = answers()};
    const bool fits = is_quick([&] {
      if (analysis_.parameters().assumed) sliders.assumed_sum = analysis_.parameters().assumed->total;
      sliders.positive = conditions_of(analysis_);
      plan_plot(sliders, std::move(stationary));
      check_length(sliders);
    });
    if (!fits)
      return say(
          results_,
          "The formulas are too long for this page. Run mkc solve, or give parameters values with --at.");
    Section formulas{.title = "Formulas"};
    for (const Quantity& quantity : sliders.bars) formulas.add(quantity);
    results_.add(std::move(sliders));
    results_.add(std::move(formulas));
  }

  Sliders::Walk simplified(WeightedGraph graph) const {
    Sliders::Walk walk{std::move(graph)};
    for (const RationalFunction& weight : walk.graph.weights().all())
      walk.weights.push_back(analysis_.parameters().simplified(weight));
    return walk;
  }

  void plan_plot(Sliders& sliders, std::vector<Scalar> stationary) {
    const Chain& chain =
        analysis_.chain().size() <= kMostRows ? analysis_.stepping_chain() : analysis_.chain();
    if (!chain.has_one_closed_class()) {
      sliders.plot_note = "The chain has several closed classes, so it has no single distribution to mix to.";
    } else if (chain.size() > kMostRows) {
      sliders.plot_note =
          fmt::format("The plot is for chains of up to {} states. Run mkc mixing.", kMostRows);
    } else {
      sliders.chain = simplified(chain.transitions);
      sliders.stationary = std::move(stationary);
      sliders.plot_note = add_bounds(sliders);
      for (const Phrase& sentence : meaning_of_steps(analysis_)) sliders.plot_note += " " + sentence.plain();
      if (chain.classes[0].period > 1)
        sliders.plot_note += " The chain is periodic, so the distance does not tend to 0.";
    }
  }

  /// Returns what to say of them.
  std::string add_bounds(Sliders& sliders) {
    if (!is_quick([&] { analysis_.green(); }))
      return "The bounds need the semigroup, which is too large for this page.";
    if (analysis_.needs_zero()) return "K(S) is not left zero, so τ does not bound the distance.";
    is_quick([&] {
      WeightedGraph stopped = stopped_walk(analysis_);
      if (stopped.edge_count() > kMostPlottedEdges) return;
      sliders.expected_tau =
          analysis_.parameters().simplified(MeanTau<RationalFunction>(analysis_).overall());
      sliders.stopped = simplified(std::move(stopped));
    });
    return sliders.stopped ? joined(meaning_of_tau(analysis_), " ")
                           : "The bounds are too costly for this page. Run mkc mixing.";
  }

  void add_spectrum() {
    constexpr std::size_t kMostFactors = 60;
    constexpr std::size_t kMostTerms = 2'000;
    Section& section = results_.add(Section{.title = "Spectrum"});
    std::optional<ChainSpectrum> spectrum;
    if (!is_quick([&] { spectrum = spectrum_of(analysis_, analysis_.chain()); }))
      return say(section, "It is too costly for this page. Run mkc spectrum.");
    std::size_t terms = 0;
    for (const SpectralFactor& factor : spectrum->factors) {
      for (const RationalFunction& coefficient : factor.coefficients)
        terms += (1 + coefficient.coefficient().bits() / 16) *
                 (coefficient.cofactor() ? coefficient.cofactor().term_count() : 1);
    }
    const bool is_long = spectrum->factors.size() > kMostFactors || terms > kMostTerms;
    if (is_long) say(section, "The factors are too long for this page. Run mkc spectrum.");
    Results found = results_of(analysis_, *spectrum, View::Page);
    bool is_past_formulas = false;
    for (Item& item : found.items) {
      is_past_formulas = is_past_formulas || std::holds_alternative<Disc>(item.kind);
      if (!is_long || is_past_formulas) section.items.push_back(std::move(item));
    }
  }

  void add_chain() {
    constexpr std::uint32_t kMostBytes = 20'000;
    const std::size_t size = source_.text().size();
    const std::uint32_t end = size <= kMostBytes ? size : source_.line(source_.line_of(kMostBytes)).begin;
    const Chain& chain = analysis_.chain();
    Section& section = results_.add(Section{.title = "The chain"});
    section.add(Verbatim{replaced(replaced(source_.text({0, end}), "\r\n", "\n"), "\r", "\n")});
    if (end < size) say(section, fmt::format("The file goes on for {}.", counted(size - end, "byte")));
    say(section,
        fmt::format("The transition diagram has {} and {}. Recurrent states are shaded.",
                    counted(chain.size(), "state"), counted(chain.transitions.edge_count(), "edge")));
    add_picture(section, chain.size(), [&] { return picture_of(analysis_); });
  }

  /// Starts the section of a pass, and runs it if that is quick. Returns null if it is not.
  Section* begin_pass(std::string heading, const std::function<void()>& run) {
    Section& section = results_.add(Section{.title = std::move(heading)});
    if (is_quick(run)) return &section;
    say(section, "This pass is too large to compute for this page, and so are those after it. Run mkc dump.");
    return nullptr;
  }

  bool add_semigroup() {
    Section* section = begin_pass("The semigroup", [&] { analysis_.green(); });
    if (section == nullptr) return false;
    if (analysis_.chain().size() <= kMostVertices)
      add_derived_letters(*section, analysis_.legend(false, true));
    section->add<Section>(structure_of(analysis_, true));
    say(*section,
        "In the egg-box diagram, each table is a D-class, with a row for each R-class and a column for each "
        "L-class. "
        "A shaded cell is a group, and a star marks its idempotent.");
    const bool is_small =
        analysis_.green().count_h_classes() <= 4 * kMostVertices && analysis_.semigroup().size() <= 10'000;
    add_picture(*section, is_small ? analysis_.green().count_d_classes() : SIZE_MAX,
                [&] { return egg_box_diagram(analysis_); });
    say(*section,
        "Below, transition edges are blue, back edges are red and dashed, and the ideal is shaded and has "
        "its loops left out.");
    return true;
  }

  bool add_graph(std::string heading, Pipeline& pipeline, Pass pass) {
    Section* section = begin_pass(std::move(heading), [&] { pipeline.graph(pass); });
    if (section == nullptr) return false;
    const GraphIr& ir = pipeline.graph(pass);
    say(*section, fmt::format("{} and {}.", counted(ir.size(), "vertex", "vertices"),
                              counted(std::uint64_t{ir.size()} * ir.letters(), "edge")));
    add_picture(*section, ir.size(), [&] { return picture_of("", ir, pipeline.alphabet()); });
    return true;
  }

  bool add_loop_graphs(Pipeline& pipeline) {
    Section* section = begin_pass("Loop graphs", [&] { pipeline.pict(); });
    if (section == nullptr) return false;
    const LoopGraphs& loops = pipeline.pict();
    say(*section, fmt::format("{}, with {}.{}", counted(loops.paths.size(), "loop graph"),
                              counted(loops.loops.size(), "different loop"),
                              loops.zero ? " K(S) is not left zero, so □ is adjoined." : ""));
    const bool is_drawable =
        loops.paths.size() <= kMostVertices && is_quick([&] { check_drawable(loops, analysis_.budget()); });
    add_picture(*section, is_drawable ? loops.paths.size() : SIZE_MAX,
                [&] { return picture_of(loops, pipeline.alphabet()); });
    return true;
  }

  bool add_expressions(Pipeline& pipeline) {
    Section* section = begin_pass("Kleene expressions", [&] { pipeline.kleene(); });
    if (section == nullptr) return false;
    const LoopGraphs& loops = pipeline.pict();
    if (loops.paths.size() > kMostVertices || loops.loops.size() > kMostRows) {
      say(*section,
          counted(loops.paths.size(), "expression") + ", too long to show here. Run mkc dump kleene.");
      return false;
    }
    add_equations(*section, pipeline.alphabet(), pipeline.kleene());
    return true;
  }

  void add_passes() {
    if (!add_semigroup()) return;
    Pipeline plain = analysis_.pipeline({});
    if (!add_graph("Right Cayley graph", plain, Pass::Cayley) ||
        !add_graph("Karnofsky–Rhodes expansion", plain, Pass::Kr) ||
        !add_graph("McCammond expansion", plain, Pass::Mc))
      return;
    Pipeline with_zero = analysis_.pipeline({.with_zero = true});
    Pipeline& pipeline = analysis_.needs_zero() ? with_zero : plain;
    if (!add_loop_graphs(pipeline) || !add_expressions(pipeline)) return;
    if (Section* section = begin_pass("Rational functions", [&] { pipeline.rational(); }))
      add_functions(*section, analysis_.legend(analysis_.needs_zero(), false), pipeline.kleene(),
                    pipeline.rational());
  }

  Compilation& compilation_;
  Analysis& analysis_;
  const Source& source_;
  bool in_floats_;
  Results results_;
};

class Report : public Command {
 public:
  void declare(Flags& flags) override {
    flags.add_switch("--float", "Solve in floating point", options_.in_floats);
  }

  Results run(Compilation& compilation, View /*view*/) override {
    return Page(compilation, options_.in_floats).run(solve(compilation.analysis(), options_));
  }

 private:
  SolveOptions options_;
};

}  // namespace

std::unique_ptr<Command> report_command() {
  return std::make_unique<Report>();
}

}  // namespace mkc
