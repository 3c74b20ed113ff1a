// Every name of the user's is written here, escaped. The script only ever adds numbers to the page.

#include "compiler/emit/report.h"

#include "compiler/emit/chain_facts.h"
#include "compiler/emit/drawing.h"
#include "compiler/emit/expressions.h"
#include "compiler/emit/report_data.h"
#include "compiler/emit/structure.h"
#include "compiler/emit/typesetter.h"
#include "report_assets.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::size_t kMostRows = 200;
constexpr std::size_t kMostVertices = 64;
constexpr std::size_t kMostArrows = 130;

std::string math(const std::string& markup) {
  return "<math displaystyle=\"true\">" + markup + "</math>";
}

std::string math(std::string_view text, Script script) {
  return math(to_mathml(phrase_of(text, script)));
}

class Page {
 public:
  Page(Output& out, Analysis& analysis, const Graphviz& graphviz, Diagnostics& diagnostics)
      : out_(out), analysis_(analysis), graphviz_(graphviz), diagnostics_(diagnostics) {}

  void write(const Source& source, const Solution& solution) {
    Results results = results_of(analysis_, solution);
    keep_first_rows(results);
    std::optional<ReportData> data;
    is_quick(analysis_, [&] { data = report_data(analysis_, solution, results); });
    const std::string title = xml_escaped(base_name(source));
    out_ << "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
         << "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
         << "<meta http-equiv=\"Content-Security-Policy\" "
            "content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
         << "<title>" << title << "</title>\n<style>\n"
         << kReportStyle << "</style>\n</head>\n<body>\n<h1>" << title << "</h1>\n";
    paragraph(results.summary);
    for (const std::string& note : results.notes) paragraph(note);
    if (data) {
      chart(results);
      out_ << "<h2>Distance to stationarity</h2>\n"
           << (data->has_plot ? "<svg id=\"plot\" role=\"img\" aria-label=\"Distance against time\"></svg>\n"
                              : "");
      paragraph(data->plot_note);
      out_ << "<h2>Formulas</h2>\n";
      formulas(results, script_of_states(analysis_.model()));
    } else {
      paragraph(
          "The formulas are too long for this page. Run mkc solve, or give parameters values with --at.");
    }
    chain(source);
    passes();
    if (data) {
      out_ << "<script id=\"data\" type=\"application/json\">\n"
           << replaced(data->json, "<", "\\u003c") << "</script>\n<script>\n"
           << kReportScript << "</script>\n";
    }
    out_ << "</body>\n</html>\n";
  }

 private:
  static void keep_first_rows(Results& results) {
    std::size_t rows = 0;
    for (Quantity& quantity : results.quantities) {
      const std::size_t room = kMostRows - std::min(rows, kMostRows);
      rows += quantity.entries.size();
      quantity.entries.resize(std::min(quantity.entries.size(), room));
    }
    std::erase_if(results.quantities, [](const Quantity& quantity) { return quantity.entries.empty(); });
    if (rows > kMostRows)
      results.notes.push_back(
          fmt::format("Only the first {} of {} values are shown.", kMostRows, grouped(rows)));
  }

  void paragraph(std::string_view text) {
    if (!text.empty()) out_ << "<p>" << xml_escaped(text) << "</p>\n";
  }

  std::string state(const std::string& label) const {
    return math(label, script_of_states(analysis_.model()));
  }

  void chart(const Results& results) {
    out_ << "<h2>Distribution</h2>\n<div id=\"sliders\">\n";
    for (const std::string& name : results.variables) {
      out_.print(
          "<label>{0}<input type=\"range\" name=\"{1}\" aria-label=\"{1}\" min=\"0.01\" max=\"0.99\" "
          "step=\"0.01\">"
          "<input type=\"number\" aria-label=\"{1}\" step=\"any\"><output></output></label>\n",
          math(name, Script::Formula), xml_escaped(name));
    }
    out_ << "</div>\n";
    if (analysis_.model().assumed)
      paragraph("The sliders give proportions, which are scaled to keep the sum at 1.");
    out_ << "<p id=\"outside\" hidden>Some probability is not positive here, so the formulas do not "
            "apply.</p>\n";
    for (const Quantity& quantity : results.quantities) {
      paragraph(quantity.title);
      out_ << "<table class=\"bars\">\n";
      for (const Quantity::Entry& entry : quantity.entries)
        out_ << "<tr><th>" << state(entry.key) << "</th><td><div></div></td><td></td></tr>\n";
      out_ << "</table>\n";
    }
    if (!results.variables.empty())
      out_ << "<p>Exactly: <code>mkc solve --at <span id=\"point\"></span></code></p>\n";
  }

  void equation(const std::string& left, const Typesetter::Lines& lines) {
    constexpr std::size_t kMostLines = 12;
    out_ << "<tr><th>" << left << "</th><td>";
    for (std::size_t i = 0; i < std::min(lines.size(), kMostLines); ++i)
      out_ << "<div>" << math(lines[i]) << "</div>";
    if (lines.size() > kMostLines)
      out_ << "and " << counted(lines.size() - kMostLines, "more line") << ", which mkc solve prints";
    out_ << "</td></tr>\n";
  }

  void formulas(const Results& results, Script script) {
    Typesetter typesetter(Markup::MathMl, results.variables);
    for (const Quantity& quantity : results.quantities) {
      paragraph(quantity.title);
      out_ << "<table class=\"formulas\">\n";
      for (const auto& [key, value] : quantity.entries)
        equation("Ψ(" + math(key, script) + ")", typesetter(value));
      out_ << "</table>\n";
    }
    const auto definitions = typesetter.definitions();
    if (definitions.empty()) return;
    out_ << "<p>where</p>\n<table class=\"formulas\">\n";
    for (const auto& [name, lines] : definitions) equation(math(name), lines);
    out_ << "</table>\n";
  }

  /// `make` is only called for a graph with few vertices.
  void picture(std::size_t vertices, const std::function<Picture()>& make) {
    if (vertices > kMostVertices) return paragraph("It is too large to draw here.");
    const Picture picture = make();
    if (picture.nodes.size() > 2 * kMostVertices || picture.arrows.size() > kMostArrows)
      return paragraph("It is too large to draw here.");
    try {
      const Figure figure = figure_of(picture, Format::Svg, graphviz_, analysis_.model().origin);
      out_ << "<figure>\n";
      write_svg(out_, figure);
      out_ << "</figure>\n";
    } catch (InputError& failure) {
      paragraph(fmt::format("There is no picture: {}.", failure.what()));
      if (std::exchange(failure.diagnostic.severity, Severity::Warning) == Severity::Error)
        diagnostics_.add(failure.diagnostic);
    }
  }

  void chain(const Source& source) {
    constexpr std::uint32_t kMostBytes = 20'000;
    const std::uint32_t end = source.text().size() <= kMostBytes
                                  ? source.text().size()
                                  : source.line(source.line_of(kMostBytes)).begin;
    out_ << "<h2>The chain</h2>\n<pre>"
         << xml_escaped(replaced(replaced(source.text({0, end}), "\r\n", "\n"), "\r", "\n")) << "</pre>\n";
    if (end < source.text().size())
      paragraph(fmt::format("The file goes on for {}.", counted(source.text().size() - end, "byte")));
    paragraph(fmt::format("The transition diagram has {} and {}. Recurrent states are shaded.",
                          counted(analysis_.chain().size(), "state"),
                          counted(analysis_.chain().transitions.edge_count(), "edge")));
    picture(analysis_.chain().size(), [&] { return picture_of(analysis_); });
  }

  /// Writes the heading of a pass, and runs it if that is quick.
  bool pass(std::string_view heading, const std::function<void()>& run) {
    out_ << "<h2>" << heading << "</h2>\n";
    if (is_quick(analysis_, run)) return true;
    paragraph("This pass is too large to compute for this page, and so are those after it. Run mkc dump.");
    return false;
  }

  template <class Ir>
  bool graph(std::string_view heading, Pipeline& pipeline, const Ir& (Pipeline::*run)()) {
    if (!pass(heading, [&] { (pipeline.*run)(); })) return false;
    const GraphIr& ir = (pipeline.*run)();
    paragraph(fmt::format("{} and {}.", counted(ir.size(), "vertex", "vertices"),
                          counted(std::uint64_t{ir.size()} * ir.letters(), "edge")));
    picture(ir.size(), [&] { return picture_of("", ir, pipeline.alphabet()); });
    return true;
  }

  void passes() {
    if (!pass("The semigroup", [&] { analysis_.green(); })) return;
    const auto structure = [&](Output& out) {
      if (analysis_.chain().size() <= kMostVertices) write_derived_letters(out, analysis_);
      write_structure(out, analysis_, true);
    };
    out_ << "<pre>" << xml_escaped(captured(structure)) << "</pre>\n";
    paragraph(
        "Below, transition edges are blue, back edges are red and dashed, and the ideal is shaded and has "
        "its loops left out.");
    Pipeline plain(analysis_, {});
    if (!graph("Right Cayley graph", plain, &Pipeline::cayley) ||
        !graph("Karnofsky–Rhodes expansion", plain, &Pipeline::kr) ||
        !graph("McCammond expansion", plain, &Pipeline::mc))
      return;
    Pipeline with_zero(analysis_, {.with_zero = true});
    Pipeline& pipeline = needs_zero(analysis_) ? with_zero : plain;
    if (!pass("Loop graphs", [&] { pipeline.pict(); })) return;
    const LoopGraphs& loops = pipeline.pict();
    paragraph(fmt::format("{}, with {}.{}", counted(loops.paths.size(), "loop graph"),
                          counted(loops.loops.size(), "different loop"),
                          loops.zero ? " K(S) is not left zero, so □ is adjoined." : ""));
    const bool is_drawable = loops.paths.size() <= kMostVertices &&
                             is_quick(analysis_, [&] { check_drawable(loops, analysis_.budget()); });
    picture(is_drawable ? loops.paths.size() : SIZE_MAX,
            [&] { return picture_of(loops, pipeline.alphabet()); });
    if (!pass("Kleene expressions", [&] { pipeline.kleene(); })) return;
    if (loops.paths.size() > kMostVertices || loops.loops.size() > kMostRows)
      return paragraph(counted(loops.paths.size(), "expression") +
                       ", too long to show here. Run mkc dump kleene.");
    const KleeneTexts texts = texts_of(pipeline.alphabet(), pipeline.kleene());
    out_ << "<table class=\"formulas\">\n";
    for (const auto& [word, expression] : texts.paths)
      equation(math(word, script_of_words(pipeline.alphabet())),
               {"<mo>:</mo>" + to_mathml(phrase_of(expression, Script::Kleene))});
    for (const auto& [name, expression] : texts.loops)
      equation(math(name, Script::Kleene), {"<mo>=</mo>" + to_mathml(phrase_of(expression, Script::Kleene))});
    out_ << "</table>\n";
    if (!pass("Rational functions", [&] { pipeline.rational(); })) return;
    const Results functions = results_of(pipeline, pipeline.rational());
    for (const std::string& note : functions.notes) paragraph(note);
    formulas(functions, script_of_words(pipeline.alphabet()));
  }

  Output& out_;
  Analysis& analysis_;
  const Graphviz& graphviz_;
  Diagnostics& diagnostics_;
};

}  // namespace

void write_report(Output& out, const Source& source, Analysis& analysis, const Solution& solution,
                  const Graphviz& graphviz, Diagnostics& diagnostics) {
  // The page is small, and held whole so that a failure writes none of it.
  out << captured([&](Output& page) { Page(page, analysis, graphviz, diagnostics).write(source, solution); });
}

}  // namespace mkc
