// One page that needs no network. Every name of the user's is written here, escaped. The script only ever
// adds plain text and curves to the page.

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

std::string for_shell(const std::string& word) {
  const auto is_safe = [](char c) {
    return is_word_byte(c) || std::string_view("-+=.,/:@%").find(c) != std::string_view::npos;
  };
  return !word.empty() && std::ranges::all_of(word, is_safe) ? word
                                                             : "'" + replaced(word, "'", R"('\'')") + "'";
}

std::string anchor_of(std::string_view heading) {
  std::string anchor;
  for (const char c : lowered(heading.substr(0, heading.find(':')))) anchor += is_word_byte(c) ? c : '-';
  return anchor;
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
         << kReportStyle << "</style>\n</head>\n<body>\n<header>\n<h1>" << title << "</h1>\n";
    std::string preface = results_.title;
    for (const Phrase& sentence : results_.hypotheses) preface += " " + sentence.plain();
    paragraph(preface);
    out_ << "</header>\n";
    for (const Item& item : results_.items) std::visit(*this, item.kind);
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
    heading(section.title);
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
      draw_in_svg(out_ << "<figure class=\"drawing\">\n", placed);
      out_ << "</figure>\n";
    } catch (InputError& failure) {
      paragraph(fmt::format("There is no picture: {}.", failure.what()));
      if (std::exchange(failure.diagnostic.severity, Severity::Warning) == Severity::Error)
        surroundings_.diagnostics.add(failure.diagnostic);
    }
  }

  void operator()(const Disc& disc) {
    out_
        << R"(<figure class="drawing"><svg class="disc" role="img" aria-label="The roots in the unit disc" width="320" height="320" )"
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
    out_ << (results_.variables.empty() ? "<div id=\"live\">\n"
                                        : "<div id=\"live\" class=\"has-controls\">\n");
    write_controls(sliders);
    out_ << "<main>\n";
    sliders.answers.empty() ? write_bars(sliders) : write_answers(sliders.answers);
    write_contents(sliders);
    if (!sliders.answers.empty()) write_bars(sliders);
    if (!sliders.plot_note.empty() || sliders.chain) write_distance(sliders);
    out_ << "</main>\n</div>\n";
  }

  /// Facts stand under the title of their section, and a dump is for other views.
  void operator()(const auto& /*item*/) {}

 private:
  static constexpr std::string_view kBars = "The long run";
  static constexpr std::string_view kDistance = "Distance to stationarity";

  void paragraph(std::string_view text, std::string_view kind = "") {
    if (!text.empty())
      out_ << (kind.empty() ? "<p>" : fmt::format("<p class=\"{}\">", kind)) << xml_escaped(text) << "</p>\n";
  }

  void heading(std::string_view text) {
    out_.print("<h2 id=\"{}\">{}</h2>\n", anchor_of(text), xml_escaped(text));
  }

  void write_contents(const Sliders& sliders) {
    std::vector<std::string_view> headings;
    if (!sliders.answers.empty()) headings.push_back(kBars);
    if (!sliders.plot_note.empty() || sliders.chain) headings.push_back(kDistance);
    for (const Item& item : results_.items) {
      if (const auto* section = std::get_if<Section>(&item.kind)) headings.push_back(section->title);
    }
    out_ << "<nav>\n";
    heading("Further down");
    out_ << "<ul>\n";
    for (const std::string_view text : headings)
      out_.print("<li><a href=\"#{}\">{}</a></li>\n", anchor_of(text), xml_escaped(text));
    out_ << "</ul>\n</nav>\n";
  }

  void write_controls(const Sliders& sliders) {
    if (results_.variables.empty()) return;
    out_ << "<div id=\"controls\">\n";
    for (const std::string& name : results_.variables) {
      out_.print(R"(<div class="control"><span>{0} <output></output></span>)"
                 R"(<input type="text" aria-label="{0}" autocomplete="off" spellcheck="false">)"
                 R"(<input type="range" name="{0}" aria-label="{0}" autocomplete="off"></div>)"
                 "\n",
                 xml_escaped(name));
    }
    if (std::ranges::count(sliders.parameters, Sliders::Parameter::Kind::Share, &Sliders::Parameter::kind) >
        0)
      paragraph("A value with an arrow is a proportion, which is scaled to keep the sum at 1.", "note");
    out_ << "</div>\n";
  }

  /// The command that gives what the page shows. The script adds the point.
  void write_command(std::string_view command) {
    if (results_.variables.empty()) return;
    out_ << "<p class=\"note\">Exactly: <code>mkc " << command;
    for (const std::string& word : surroundings_.input_words) out_ << " " << xml_escaped(for_shell(word));
    out_ << "<span class=\"point\"></span></code></p>\n";
  }

  void write_answers(const std::vector<Sliders::Answer>& answers) {
    constexpr std::size_t kMostOpen = 3;
    heading("Answers");
    typesetter_.emplace(Markup::MathMl, results_);
    for (const auto& [quantity, notes] : answers) {
      out_ << "<div class=\"answer\">\n<table class=\"values\">\n";
      for (std::size_t i = 0; i < quantity.values.size(); ++i)
        out_ << "<tr><th>" << xml_escaped(quantity.written_at(i).plain()) << "</th><td></td></tr>\n";
      if (quantity.values.empty()) out_ << "<tr><th>" << xml_escaped(quantity.name) << "</th></tr>\n";
      out_ << "</table>\n";
      for (const std::string& note : notes) paragraph(note, quantity.values.empty() ? "fault" : "note");
      out_ << R"(<figure><svg class="chart" role="img" aria-label="Its curve"></svg><figcaption>)"
           << R"(<label>against <select autocomplete="off"></select></label>)"
           << R"(<span class="gaps" hidden> It is drawn only where it has a finite value.</span>)"
           << "</figcaption></figure>\n";
      if (!quantity.values.empty()) {
        out_ << (quantity.values.size() <= kMostOpen ? "<details open>" : "<details>")
             << "<summary>Formula</summary>\n";
        (*this)(quantity);
        out_ << "</details>\n";
      }
      out_ << "</div>\n";
    }
    write_definitions();
    typesetter_.reset();
    write_command("query");
  }

  void write_bars(const Sliders& sliders) {
    heading(kBars);
    for (const Quantity& quantity : sliders.bars) {
      paragraph(quantity.title);
      out_ << "<table class=\"bars\">\n";
      for (std::size_t i = 0; i < quantity.values.size(); ++i)
        out_ << "<tr><th>" << xml_escaped(quantity.at(i).plain())
             << "</th><td><div></div></td><td></td></tr>\n";
      out_ << "</table>\n";
    }
    for (const std::string& note : sliders.bar_notes) paragraph(note, "note");
    if (!sliders.bars.empty()) write_command("solve");
  }

  void write_distance(const Sliders& sliders) {
    heading(kDistance);
    if (sliders.chain) {
      out_
          << R"(<figure><svg id="plot" class="chart" role="img" aria-label="Distance against steps"></svg>)"
          << R"(<figcaption class="legend">Against the steps t: <span>— distance from the worst start</span>)"
          << (sliders.stopped ? "<span>– – Pr(τ &gt; t)</span><span>··· E[τ]/(t + 1), up to 1</span>" : "")
          << "</figcaption></figure>\n";
    }
    paragraph(sliders.plot_note, "note");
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
