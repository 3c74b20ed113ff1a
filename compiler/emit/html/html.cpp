// One page that needs no network. Every name of the user's is written here, escaped. The script only ever
// adds numbers to the page.

#include <fmt/format.h>

#include "assets.h"
#include "compiler/emit/html/slider_data.h"
#include "compiler/emit/picture/placement.h"
#include "compiler/emit/typeset/typesetter.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

std::string in_math(const std::string& markup) {
  return "<math displaystyle=\"true\">" + markup + "</math>";
}

std::string math(const Phrase& phrase) {
  return in_math(to_mathml(atoms_of(phrase)));
}

std::string html_symbol(const Quantity& quantity, std::size_t i) {
  if (!quantity.written.empty()) return math(quantity.written_at(i));
  const std::string markup = replaced(replaced(xml_escaped(quantity.symbol), "_{", "<sub>"), "}", "</sub>");
  return replaced(markup, "@", math(quantity.at(i)));
}

class PageWriter {
 public:
  PageWriter(Output& out, const Results& results, const Surroundings& surroundings)
      : out_(out), results_(results), surroundings_(surroundings) {}

  void write() {
    const std::string title = xml_escaped(surroundings_.source.base_name());
    out_ << "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
         << "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
         << "<meta http-equiv=\"Content-Security-Policy\" "
            "content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
         << "<title>" << title << "</title>\n<style>\n"
         << kReportStyle << "</style>\n</head>\n<body>\n<h1>" << title << "</h1>\n";
    paragraph(results_.title);
    write_body(results_);
    for_each<Sliders>(results_, [&](const Sliders& sliders) {
      const SliderData data = slider_data(sliders, results_.variables);
      out_ << "<script id=\"data\" type=\"application/json\">\n"
           << replaced(data.json, "<", "\\u003c") << "</script>\n<script>\n"
           << (data.has_closed_form ? kClosedFormsInScript : "") << kReportScript << "</script>\n";
    });
    out_ << "</body>\n</html>\n";
  }

  void operator()(const Section& section) {
    if (typesetter_) {
      paragraph(section.title);
      return write_body(section);
    }
    out_ << "<h2>" << xml_escaped(section.title) << "</h2>\n";
    typesetter_.emplace(Markup::MathMl, results_);
    write_body(section);
    write_definitions();
    typesetter_.reset();
  }

  void operator()(const Notes& notes) {
    for (const Phrase& sentence : notes.sentences) paragraph(sentence.plain());
  }

  void operator()(const Quantity& quantity) {
    paragraph(quantity.title);
    out_ << "<table class=\"formulas\">\n";
    for (std::size_t i = 0; i < quantity.values.size(); ++i)
      equation(html_symbol(quantity, i), (*typesetter_)(quantity.values[i]));
    out_ << "</table>\n";
  }

  void operator()(const Listing& listing) {
    paragraph(listing.title);
    write_rows(listing.rows);
  }

  void operator()(const Verbatim& verbatim) { out_ << "<pre>" << xml_escaped(verbatim.text) << "</pre>\n"; }

  void operator()(const Equations& equations) {
    paragraph(equations.title);
    out_ << "<table class=\"formulas\">\n";
    for (const auto& [left, relation, right] : equations.lines)
      equation(math(left), {fmt::format("<mo>{}</mo>{}", relation, to_mathml(atoms_of(right)))});
    out_ << "</table>\n";
  }

  void operator()(const Picture& picture) {
    try {
      const Placement placed = place(picture, surroundings_.graphviz, results_.origin);
      draw_in_svg(out_ << "<figure>\n", placed);
      out_ << "</figure>\n";
    } catch (InputError& failure) {
      paragraph(fmt::format("There is no picture: {}.", failure.what()));
      if (std::exchange(failure.diagnostic.severity, Severity::Warning) == Severity::Error)
        surroundings_.diagnostics.add(failure.diagnostic);
    }
  }

  void operator()(const Disc& disc) {
    out_
        << R"(<figure><svg class="disc" role="img" aria-label="The roots in the unit disc" width="320" height="320" )"
        << R"(viewBox="-160 -160 320 320"><rect x="-160" y="-160" width="320" height="320" fill="white"/>)"
        << R"(<circle r="140" fill="none" stroke="#777"/><path d="M-150,0H150M0,-150V150" stroke="#ccc"/>)"
        << R"(<text x="145" y="16" font-size="13">1</text>)"
        << "\n";
    for (const auto& [place, label, weight] : disc.points) {
      out_.print(
          R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}" fill="#0072b2" fill-opacity="0.7"><title>{}</title></circle>)",
          140 * place.real() + 0.0, 0.0 - 140 * place.imag(), 3 + std::log(static_cast<double>(weight)) * 0.7,
          xml_escaped(label));
      out_ << "\n";
    }
    out_ << "</svg></figure>\n";
  }

  void operator()(const Sliders& sliders) {
    out_ << "<h2>Distribution</h2>\n<div id=\"sliders\">\n";
    for (const std::string& name : results_.variables) {
      out_.print(
          "<label>{0}<input type=\"range\" name=\"{1}\" aria-label=\"{1}\" min=\"0.01\" max=\"0.99\" "
          "step=\"0.01\">"
          "<input type=\"number\" aria-label=\"{1}\" step=\"any\"><output></output></label>\n",
          math({Phrase::Kind::Name, name}), xml_escaped(name));
    }
    out_ << "</div>\n";
    if (sliders.assumed_sum)
      paragraph("The sliders give proportions, which are scaled to keep the sum at 1.");
    out_ << "<p id=\"outside\" hidden>Some probability is not positive here, so the formulas do not "
            "apply.</p>\n";
    for (const Quantity& quantity : sliders.bars) {
      paragraph(quantity.title);
      out_ << "<table class=\"bars\">\n";
      for (std::size_t i = 0; i < quantity.values.size(); ++i)
        out_ << "<tr><th>" << math(quantity.at(i)) << "</th><td><div></div></td><td></td></tr>\n";
      out_ << "</table>\n";
    }
    if (!results_.variables.empty())
      out_ << "<p>Exactly: <code>mkc solve --at <span id=\"point\"></span></code></p>\n";
    write_answers(sliders.answers);
    out_ << "<h2>Distance to stationarity</h2>\n"
         << (sliders.chain ? "<svg id=\"plot\" role=\"img\" aria-label=\"Distance against time\"></svg>\n"
                           : "");
    paragraph(sliders.plot_note);
  }

  /// Facts stand under the title of their section, and a dump is for other views.
  void operator()(const auto& /*item*/) {}

 private:
  void paragraph(std::string_view text) {
    if (!text.empty()) out_ << "<p>" << xml_escaped(text) << "</p>\n";
  }

  void write_answers(const std::vector<Quantity>& answers) {
    if (answers.empty()) return;
    out_ << "<h2>Questions</h2>\n";
    if (!results_.variables.empty()) {
      out_ << "<p><label>The curves are against <select id=\"across\">";
      for (const std::string& name : results_.variables)
        out_ << "<option>" << xml_escaped(name) << "</option>";
      out_ << "</select></label></p>\n";
    }
    typesetter_.emplace(Markup::MathMl, results_);
    for (const Quantity& quantity : answers) {
      out_ << "<div class=\"answer\">\n";
      (*this)(quantity);
      out_ << "<table class=\"values\">\n";
      for (std::size_t i = 0; i < quantity.values.size(); ++i)
        out_ << "<tr><th>" << xml_escaped(quantity.written_at(i).plain()) << "</th><td></td></tr>\n";
      out_ << "</table>\n<svg role=\"img\" aria-label=\"Its curve\"></svg>\n</div>\n";
    }
    write_definitions();
    typesetter_.reset();
  }

  void write_rows(const std::vector<std::vector<std::string>>& rows) {
    if (!rows.empty()) (*this)(Verbatim{captured([&](Output& out) { write_table(out, rows); })});
  }

  void write_body(const Section& section) {
    for (const Phrase& sentence : section.hypotheses) paragraph(sentence.plain());
    write_rows(labelled_facts(section));
    for (const Item& item : section.items) std::visit(*this, item.kind);
  }

  void equation(const std::string& left, const Typesetter::Lines& lines) {
    constexpr std::size_t kMostLines = 12;
    out_ << "<tr><th>" << left << "</th><td>";
    for (std::size_t i = 0; i < std::min(lines.size(), kMostLines); ++i)
      out_ << "<div>" << in_math(lines[i]) << "</div>";
    if (lines.size() > kMostLines)
      out_ << "and " << counted(lines.size() - kMostLines, "more line") << ", which mkc solve prints";
    out_ << "</td></tr>\n";
  }

  void write_definitions() {
    const auto definitions = typesetter_->definitions();
    if (!definitions.empty()) {
      out_ << "<p>where</p>\n<table class=\"formulas\">\n";
      for (const auto& [name, lines] : definitions) equation(in_math(name), lines);
      out_ << "</table>\n";
    }
    for (const auto& [symbol, meaning] : typesetter_->notation())
      out_ << "<p>" << in_math(symbol) << " " << meaning << "</p>\n";
  }

  Output& out_;
  const Results& results_;
  const Surroundings& surroundings_;
  std::optional<Typesetter> typesetter_;  ///< One for each section that has a heading.
};

}  // namespace

void write_html(Output& out, const Results& results, const Surroundings& surroundings) {
  // The page is small, and held whole so that a failure writes none of it.
  out << captured([&](Output& page) { PageWriter(page, results, surroundings).write(); });
}

}  // namespace mkc
