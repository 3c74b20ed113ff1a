#include "compiler/emit/dump.h"

#include "compiler/emit/chain_facts.h"
#include "compiler/emit/drawing.h"
#include "compiler/emit/expressions.h"
#include "compiler/emit/graphs.h"
#include "compiler/emit/latex.h"
#include "compiler/emit/model.h"
#include "compiler/emit/picture.h"
#include "compiler/emit/syntax_tree.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {
namespace {

std::string_view name_of(Pass pass) {
  return kPasses[static_cast<std::size_t>(pass)];
}

bool is_picture(Format format) {
  return format == Format::Dot || format == Format::Svg || format == Format::Tikz;
}

class Dumper {
 public:
  Dumper(const DumpOptions& options, const Source& source, const Ast& ast, Analysis* analysis)
      : options_(options), source_(source), ast_(ast), analysis_(analysis) {}

  /// Does all that may fail, so that no dump is left half written.
  void prepare(Pass pass, Format format) {
    if (pass == Pass::Model && is_picture(format)) analysis_->labels();
    if (pass <= Pass::Model) return;
    const Budget& budget = analysis_->budget();
    Pipeline& passes = pipeline(pass);
    check_spellable(pass <= Pass::Mc ? graph(pass).tree : passes.pict().tree, budget);
    if (pass == Pass::Pict)
      format == Format::Text ? check_listable(passes.pict(), budget) : check_drawable(passes.pict(), budget);
    if (pass >= Pass::Kleene) passes.kleene();
    if (pass == Pass::Kleene)
      format == Format::Json ? check_writable(passes.kleene(), budget)
                             : check_printable(passes.kleene(), budget);
    if (pass == Pass::Rational) passes.rational();
  }

  void text(Output& out, Pass pass) {
    switch (pass) {
      case Pass::Ast: return write_text(out, source_, ast_);
      case Pass::Model: return write_text(out, analysis_->model());
      case Pass::Cayley: return write_text(out, pipeline(pass), "RCay({})", graph(pass));
      case Pass::Kr: return write_text(out, pipeline(pass), "KR({})", graph(pass));
      case Pass::Mc: return write_text(out, pipeline(pass), "Mc ∘ KR({})", graph(pass));
      case Pass::Pict: return write_text(out, pipeline(pass).alphabet(), pipeline(pass).pict());
      case Pass::Kleene: return write_text(out, pipeline(pass).alphabet(), pipeline(pass).kleene());
      case Pass::Rational: return write_text(out, pipeline(pass), pipeline(pass).rational());
      case Pass::All: break;
    }
  }

  void members(JsonWriter& json, Pass pass) {
    switch (pass) {
      case Pass::Ast: return write_members(json, source_, ast_);
      case Pass::Model: return write_members(json, analysis_->model());
      case Pass::Pict: return write_members(json, pipeline(pass).alphabet(), pipeline(pass).pict());
      case Pass::Kleene: return write_members(json, pipeline(pass).alphabet(), pipeline(pass).kleene());
      case Pass::Rational: return write_members(json, pipeline(pass), pipeline(pass).rational());
      case Pass::Cayley:
      case Pass::Kr:
      case Pass::Mc: return write_members(json, pipeline(pass).alphabet(), graph(pass));
      case Pass::All: break;
    }
  }

  void latex(Output& out, Pass pass) {
    if (pass == Pass::Kleene) return write_latex(out, pipeline(pass).alphabet(), pipeline(pass).kleene());
    write_latex(out, *analysis_, results_of(pipeline(pass), pipeline(pass).rational()));
  }

  void drawing(Output& out, Pass pass, Format format) {
    if (format == Format::Dot) return write_dot(out, picture(pass));
    const Figure figure = figure_of(picture(pass), format, options_.graphviz, analysis_->model().origin);
    format == Format::Svg ? write_svg(out, figure) : write_tikz(out, figure);
  }

 private:
  Picture picture(Pass pass) {
    if (pass == Pass::Model) return picture_of(*analysis_);
    if (pass == Pass::Pict) return picture_of(pipeline(pass).pict(), pipeline(pass).alphabet());
    return picture_of(std::string(name_of(pass)), graph(pass), pipeline(pass).alphabet());
  }

  /// The graphs show S as declared, unless asked otherwise or one path is wanted.
  Pipeline& pipeline(Pass pass) {
    const bool with_zero = pass >= Pass::Pict
                               ? needs_zero(*analysis_)
                               : options_.with_zero || (options_.path && needs_zero(*analysis_));
    std::optional<Pipeline>& slot = pipelines_[with_zero ? 1 : 0];
    if (!slot) {
      PipelineOptions wanted{.with_zero = with_zero, .unions = options_.zimin ? Unions::Zimin : Unions::Kept};
      if (options_.path) wanted.only_path = ideal_path(*analysis_, *options_.path, with_zero);
      slot.emplace(*analysis_, std::move(wanted));
    }
    return *slot;
  }

  const GraphIr& graph(Pass pass) {
    if (pass == Pass::Cayley) return pipeline(pass).cayley();
    if (pass == Pass::Kr) return pipeline(pass).kr();
    return pipeline(pass).mc();
  }

  const DumpOptions& options_;
  const Source& source_;
  const Ast& ast_;
  Analysis* analysis_;
  std::array<std::optional<Pipeline>, 2> pipelines_;
};

}  // namespace

void dump(Output& out, Format format, const DumpOptions& options, const Source& source, const Ast& ast,
          Analysis* analysis) {
  if (is_picture(format) && (options.pass == Pass::Ast || options.pass > Pass::Pict)) {
    throw UsageError(fmt::format("`dump {}` is not one graph, so it cannot be drawn", name_of(options.pass)),
                     "the graphs are model, cayley, kr, mc and pict");
  }
  if (format == Format::Latex && options.pass != Pass::Kleene && options.pass != Pass::Rational) {
    throw UsageError(fmt::format("`dump {}` has no formulas for --format latex", name_of(options.pass)),
                     "kleene and rational have; a graph goes into LaTeX with --format tikz");
  }
  if (options.path && options.pass <= Pass::Model)
    throw UsageError(fmt::format("`dump {}` has no paths", name_of(options.pass)),
                     "--path is for cayley and later");
  const bool is_all = options.pass == Pass::All;
  std::vector<Pass> passes;
  // A matrix file has no syntax tree.
  for (std::size_t i = is_all && ast.statements.empty() ? 1 : 0; i + 1 < kPasses.size(); ++i) {
    if (is_all || static_cast<Pass>(i) == options.pass) passes.push_back(static_cast<Pass>(i));
  }
  Dumper dumper(options, source, ast, analysis);
  for (const Pass pass : passes) dumper.prepare(pass, format);
  if (is_picture(format)) return dumper.drawing(out, options.pass, format);
  if (format == Format::Latex) return dumper.latex(out, options.pass);
  if (format == Format::Json) {
    JsonWriter json(out);
    return json.object([&] {
      if (!is_all) return dumper.members(json, options.pass);
      for (const Pass pass : passes) json.key(name_of(pass)).object([&] { dumper.members(json, pass); });
    });
  }
  for (const Pass pass : passes) {
    if (is_all) out.print("{}==== {} ====\n", pass == passes[0] ? "" : "\n", name_of(pass));
    if (is_all ? pass == Pass::Cayley : pass >= Pass::Cayley) write_derived_letters(out, *analysis);
    dumper.text(out, pass);
  }
}

}  // namespace mkc
