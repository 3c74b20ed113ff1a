#include <fmt/format.h>

#include "compiler/commands/chain_results.h"
#include "compiler/commands/dump.h"
#include "compiler/commands/report.h"
#include "compiler/commands/spectrum.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::size_t kMostVertices = 64;
constexpr std::size_t kMostArrows = 130;

bool is_legible(const Picture& picture) {
  return picture.is_marked.size() <= 2 * kMostVertices && picture.arrows.size() <= kMostArrows;
}

/// `make` is only called for a graph with few vertices.
void add_picture(Section& section, std::size_t vertices, const std::function<Picture()>& make) {
  std::optional<Picture> picture;
  if (vertices <= kMostVertices) picture = make();
  if (!picture || !is_legible(*picture)) return say(section, "It is too large to draw here.");
  section.add(std::move(*picture));
}

Section section_of_source(Compilation& compilation) {
  constexpr std::uint32_t kMostBytes = 20'000;
  const Source& source = compilation.source();
  const std::size_t size = source.text().size();
  const std::uint32_t end = size <= kMostBytes ? size : source.line(source.line_of(kMostBytes)).begin;
  Section section{.title = "The chain"};
  for (const Binding& constant : compilation.constants())
    say(section,
        fmt::format("{} has the value at the top of this page, and not that in the file.", constant.name));
  section.add(Verbatim{replaced(replaced(source.text({0, end}), "\r\n", "\n"), "\r", "\n")});
  if (end < size) say(section, fmt::format("The file goes on for {}.", counted(size - end, "byte")));
  return section;
}

class Workings {
 public:
  Workings(Results& results, Analysis& analysis) : results_(results), analysis_(analysis) {}

  void add(Section of_source) {
    add_spectrum();
    add_diagram(results_.add(std::move(of_source)));
    add_semigroup();
    std::optional<Pipeline> plain;
    if (goes_on_) plain.emplace(analysis_.pipeline({}));
    add_graph("Cayley: the right Cayley graph", plain, Pass::Cayley);
    add_graph("KR: the Karnofsky–Rhodes expansion", plain, Pass::Kr);
    add_graph("Mc: the McCammond expansion", plain, Pass::Mc);
    std::optional<Pipeline> with_zero;
    if (goes_on_ && analysis_.needs_zero()) with_zero.emplace(analysis_.pipeline({.with_zero = true}));
    std::optional<Pipeline>& pipeline = with_zero ? with_zero : plain;
    add_loop_graphs(pipeline);
    add_expressions(pipeline);
    if (Section* section = begin_pass("Rational functions", [&] { pipeline->rational(); }))
      add_functions(*section, analysis_.legend(analysis_.needs_zero(), false), pipeline->kleene(),
                    pipeline->rational());
  }

 private:
  void add_spectrum() {
    constexpr std::size_t kMostFactors = 60;
    constexpr std::size_t kMostTerms = 2'000;
    Section& section = results_.add(Section{.title = "Spectrum"});
    std::optional<ChainSpectrum> spectrum;
    if (!is_quick(analysis_.budget(), [&] { spectrum = spectrum_of(analysis_, analysis_.chain()); }))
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

  void add_diagram(Section& section) {
    const Chain& chain = analysis_.chain();
    say(section,
        fmt::format("The transition diagram has {} and {}. Recurrent states are shaded.",
                    counted(chain.size(), "state"), counted(chain.transitions.edge_count(), "edge")));
    add_picture(section, chain.size(), [&] { return picture_of(analysis_); });
  }

  /// Starts the section of a pass, and runs it if that is quick. Returns null if it is not.
  Section* begin_pass(std::string heading, const std::function<void()>& run) {
    Section& section = results_.add(Section{.title = std::move(heading)});
    if (goes_on_ && (goes_on_ = is_quick(analysis_.budget(), run))) return &section;
    say(section, "This is too large to compute for this page. Run mkc dump.");
    return nullptr;
  }

  void add_semigroup() {
    Section* section = begin_pass("The semigroup", [&] { analysis_.green(); });
    if (section == nullptr) return;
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
  }

  void add_graph(std::string heading, std::optional<Pipeline>& pipeline, Pass pass) {
    Section* section = begin_pass(std::move(heading), [&] { pipeline->graph(pass); });
    if (section == nullptr) return;
    const GraphIr& ir = pipeline->graph(pass);
    say(*section, fmt::format("{} and {}.", counted(ir.size(), "vertex", "vertices"),
                              counted(std::uint64_t{ir.size()} * ir.letters(), "edge")));
    add_picture(*section, ir.size(), [&] { return picture_of("", ir, pipeline->alphabet()); });
  }

  void add_loop_graphs(std::optional<Pipeline>& pipeline) {
    Section* section = begin_pass("Pict: the loop graphs", [&] { pipeline->pict(); });
    if (section == nullptr) return;
    const LoopGraphs& loops = pipeline->pict();
    say(*section, fmt::format("{}, with {}.{}", counted(loops.paths.size(), "loop graph"),
                              counted(loops.loops.size(), "different loop"),
                              loops.zero ? " K(S) is not left zero, so □ is adjoined." : ""));
    // Each has a picture of its own, so the first few can be shown where all would be too many.
    constexpr std::size_t kMostGraphs = 16;
    std::size_t drawn = 0;
    for (; drawn < std::min(loops.paths.size(), kMostGraphs); ++drawn) {
      LoopGraphs one = loops;
      keep_only(one, loops.tree.word(loops.paths[drawn].end));
      if (!is_quick(analysis_.budget(), [&] { check_drawable(one, analysis_.budget()); })) break;
      Picture picture = picture_of(one, pipeline->alphabet());
      if (!is_legible(picture)) break;
      section->add(std::move(picture));
    }
    if (drawn < loops.paths.size())
      say(*section,
          drawn == 0 ? "They are too large to draw here." : fmt::format("Those are the first {}.", drawn));
  }

  void add_expressions(std::optional<Pipeline>& pipeline) {
    Section* section = begin_pass("Kleene: the expressions", [&] { pipeline->kleene(); });
    if (section == nullptr) return;
    const LoopGraphs& loops = pipeline->pict();
    if (loops.paths.size() > kMostVertices || loops.loops.size() > kMostRows) {
      say(*section,
          counted(loops.paths.size(), "expression") + ", too long to show here. Run mkc dump kleene.");
      goes_on_ = false;
      return;
    }
    add_equations(*section, pipeline->alphabet(), pipeline->kleene());
  }

  Results& results_;
  Analysis& analysis_;
  bool goes_on_ = true;  ///< Whether each pass so far was quick.
};

}  // namespace

void add_workings(Results& results, Compilation& compilation) {
  Section of_source = section_of_source(compilation);
  if (!compilation.is_endless()) return Workings(results, compilation.analysis()).add(std::move(of_source));
  say(of_source, "The spectrum and the passes need a finite chain.");
  results.add(std::move(of_source));
}

}  // namespace mkc
