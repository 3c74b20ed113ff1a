#include "compiler/commands/dump.h"

#include <fmt/format.h>

#include "compiler/commands/chain_results.h"
#include "compiler/commands/commands.h"
#include "compiler/passes/text/kleene_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

void check_view(const DumpOptions& options, View view) {
  const Pass pass = options.pass;
  if (view == View::Picture && (pass == Pass::Ast || pass > Pass::Pict)) {
    throw UsageError(fmt::format("`dump {}` is not one graph, so it cannot be drawn", name_of(pass)),
                     "the graphs are model, cayley, kr, mc and pict");
  }
  if (view == View::Typeset && pass != Pass::Kleene && pass != Pass::Rational) {
    throw UsageError(fmt::format("`dump {}` has no formulas for --format latex", name_of(pass)),
                     "kleene and rational have; a graph goes into LaTeX with --format tikz");
  }
  if (options.path && pass <= Pass::Model)
    throw UsageError(fmt::format("`dump {}` has no paths", name_of(pass)), "--path is for cayley and later");
}

class Dumper {
 public:
  Dumper(Compilation& compilation, const DumpOptions& options, View view)
      : compilation_(compilation),
        options_(options),
        view_(view),
        unions_(options.zimin ? Unions::Zimin : Unions::Kept),
        file_(compilation.format() == InputFormat::Mkir ? &compilation.ir_file(unions_) : nullptr) {}

  /// The earliest pass that the source has.
  Pass first_pass() const {
    return file_ != nullptr                            ? file_->pass
           : compilation_.format() == InputFormat::Mkc ? Pass::Ast
                                                       : Pass::Model;
  }

  Range origin() const { return file_ != nullptr ? file_->origin : compilation_.program().origin; }

  /// Runs a pass, and checks that its result is not too long to write.
  Dump prepare(Pass pass) {
    Dump dump = pass <= Pass::Model ? Dump{} : passes(pass);
    dump.pass = pass;
    dump.source = &compilation_.source();
    if (pass == Pass::Ast) {
      dump.ast = &compilation_.ast();
      if (compilation_.diagnostics().has_failed()) throw AlreadyReported();
    } else if (pass == Pass::Model && view_ == View::Text && compilation_.format() == InputFormat::Prism) {
      dump.translation = compilation_.translated();
    } else if (pass == Pass::Model) {
      dump.analysis = &compilation_.analysis();
      if (view_ == View::Picture) dump.analysis->check_labels();
    } else {
      run(*dump.pipeline, pass);
    }
    return dump;
  }

 private:
  void run(Pipeline& passes, Pass pass) const {
    const Budget& budget = compilation_.budget();
    const bool has_pict = file_ == nullptr || file_->pass <= Pass::Pict;
    check_spellable(pass <= Pass::Mc ? passes.graph(pass).tree
                    : has_pict       ? passes.pict().tree
                                     : passes.kleene().tree,
                    budget);
    if (pass == Pass::Pict)
      view_ == View::Text ? check_listable(passes.pict(), budget) : check_drawable(passes.pict(), budget);
    if (pass == Pass::Kleene)
      view_ == View::Data ? check_writable(passes.kleene(), budget)
                          : check_printable(passes.kleene(), budget);
    if (pass == Pass::Rational) passes.rational();
  }

  /// The graphs show S as declared, unless asked otherwise or one path is wanted. A file keeps a □ that it
  /// has.
  bool has_zero(Pass pass) const {
    if (file_ != nullptr && (file_->has_zero() || file_->graph() == nullptr)) return file_->has_zero();
    if (options_.with_zero && pass < Pass::Pict) return true;
    if (pass < Pass::Pict && !options_.path) return false;
    return file_ != nullptr ? !file_->graph()->has_left_zero_ideal() : compilation_.analysis().needs_zero();
  }

  const Dump& passes(Pass pass) {
    const PipelineOptions wanted{has_zero(pass), unions_};
    Dump& dump = passes_[wanted.with_zero ? 1 : 0];
    if (dump.pipeline) return dump;
    if (file_ != nullptr) {
      Legend legend = file_->legend;
      if (wanted.with_zero && !file_->has_zero()) legend.adjoin_zero(file_->parameters);
      dump.pipeline = std::make_shared<Pipeline>(*file_, legend.alphabet, wanted, compilation_.budget(),
                                                 compilation_.timings());
      dump.legend = std::make_shared<Legend>(std::move(legend));
    } else {
      Analysis& analysis = compilation_.analysis();
      dump.pipeline = std::make_shared<Pipeline>(analysis.pipeline(wanted));
      dump.legend = std::make_shared<Legend>(analysis.legend(wanted.with_zero, view_ == View::Text));
    }
    const GraphIr* given = file_ != nullptr ? file_->graph() : nullptr;
    if (options_.path) {
      dump.pipeline->restrict_to(*options_.path);
    } else if (given != nullptr && given->only_path && wanted.with_zero && !file_->has_zero()) {
      dump.pipeline->restrict_to(file_->legend.alphabet.spell(*given->only_path));
    }
    return dump;
  }

  Compilation& compilation_;
  const DumpOptions& options_;
  View view_;
  Unions unions_;
  const IrFile* file_;
  std::array<Dump, 2> passes_;  ///< Without □, and with it.
};

Picture picture_of(const Dump& dump) {
  if (dump.pass == Pass::Model) return mkc::picture_of(*dump.analysis);
  if (dump.pass == Pass::Pict) return mkc::picture_of(dump.pipeline->pict(), dump.legend->alphabet);
  return mkc::picture_of(std::string(name_of(dump.pass)), dump.pipeline->graph(dump.pass),
                         dump.legend->alphabet);
}

class DumpCommand : public Command {
 public:
  void declare(Flags& flags) override {
    flags.add_enum("PASS", "The pass", kPasses, options_.pass);
    flags.add_list("--path", "WORD", "Only the simple path into the ideal with this label", paths_);
    flags.add_switch("--with-zero", "Adjoin the zero □ to cayley, kr and mc", options_.with_zero);
    flags.add_switch("--zimin", "Write Kleene expressions without unions", options_.zimin);
  }

  Results run(Compilation& compilation, View view) override {
    if (!paths_.empty()) options_.path = paths_.back();
    Results results = dump(compilation, options_, view);
    if (paths_.size() > 1) {
      compilation.diagnostics().add(
          warning("repeated-path", results.origin,
                  fmt::format("a dump takes one --path, so it shows only `{}`", excerpt(paths_.back()))));
    }
    return results;
  }

 private:
  DumpOptions options_;
  std::vector<std::string> paths_;
};

}  // namespace

Results dump(Compilation& compilation, const DumpOptions& options, View view) {
  check_view(options, view);
  Dumper dumper(compilation, options, view);
  if (options.pass < dumper.first_pass()) {
    if (compilation.format() != InputFormat::Mkir)
      throw UsageError("only a .mkc file has a syntax tree", "`dump model` prints it as .mkc");
    throw UsageError(fmt::format("this file holds `{}`, which comes after `{}`", name_of(dumper.first_pass()),
                                 name_of(options.pass)),
                     "the passes only run forwards");
  }
  Results results;
  if (options.pass != Pass::Ast) results.origin = dumper.origin();
  if (options.pass > Pass::Model && compilation.format() != InputFormat::Mkir) {
    // A note keeps the dump the same as that of the uniformised chain itself.
    for (const Phrase& sentence : meaning_of_steps(compilation.analysis()))
      compilation.diagnostics().add({Severity::Note, "uniformised-chain", results.origin,
                                     "the passes run in discrete time", sentence.plain()});
  }
  if (options.pass == Pass::All) {
    for (auto i = static_cast<std::size_t>(dumper.first_pass()); i + 1 < kPasses.size(); ++i)
      results.add(Section{std::string(kPasses[i]), fmt::format("==== {} ====", kPasses[i])})
          .add(dumper.prepare(static_cast<Pass>(i)));
    return results;
  }
  Dump prepared = dumper.prepare(options.pass);
  if (view == View::Picture) {
    results.add(picture_of(prepared));
  } else if (view != View::Typeset) {
    results.add(std::move(prepared));
  } else if (options.pass == Pass::Kleene) {
    add_equations(results, prepared.legend->alphabet, prepared.pipeline->kleene());
  } else {
    results.title = "Rational functions of the paths into the ideal.";
    add_functions(results, *prepared.legend, prepared.pipeline->kleene(), prepared.pipeline->rational());
  }
  return results;
}

void add_equations(Section& section, const Alphabet& alphabet, const KleeneExpressions& expressions) {
  KleenePrinter printer(alphabet, expressions, true);
  Equations paths;
  for (const KleeneExpressions::Path& path : expressions.paths)
    paths.lines.push_back(
        {alphabet.phrase(expressions.tree.word(path.end)), ':', printer.phrase(path.expression, true)});
  section.add(std::move(paths));
  Equations loops{"where"};
  for (std::size_t i = 0; i < printer.named().size(); ++i)
    loops.lines.push_back({printer.typeset_name(i), '=', printer.phrase(printer.named()[i], false)});
  if (!loops.lines.empty()) section.add(std::move(loops));
}

void add_functions(Section& section, const Legend& legend, const KleeneExpressions& expressions,
                   const PathFunctions& functions) {
  const Alphabet& alphabet = legend.alphabet;
  section.hypotheses = legend.meanings();
  std::vector<Vertex> ends;
  for (const IdealPath& path : expressions.paths) ends.push_back(path.end);
  Quantity psi{
      .name = "psi", .symbol = "Ψ_{@}", .index = Quantity::Index::Path, .variables = alphabet.variables};
  psi.label_at = [ends, alphabet, tree = expressions.tree](std::size_t i) {
    return alphabet.phrase(tree.word(ends[i]));
  };
  Quantity limits = psi;
  for (const PathsForm& form : functions.psi) psi.values.emplace_back(form.function);
  section.add(std::move(psi));
  if (!expressions.zero) return;
  section.hypotheses.push_back("□ is adjoined, with the probability " +
                               Phrase(Phrase::Kind::Name, alphabet.variables.back()) + ".");
  limits.name = "limit";
  limits.title = "As the probability of □ tends to 0, with the sum kept at 1";
  limits.symbol = "lim Ψ_{@}";
  limits.values.assign(functions.limits.begin(), functions.limits.end());
  section.add(std::move(limits));
}

std::unique_ptr<Command> dump_command() {
  return std::make_unique<DumpCommand>();
}

}  // namespace mkc
