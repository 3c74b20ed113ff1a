#include "compiler/driver/commands.h"

#include <filesystem>

#include "compiler/analysis/failures.h"
#include "compiler/driver/files.h"
#include "compiler/driver/graphviz.h"
#include "compiler/driver/progress_line.h"
#include "compiler/emit/csv.h"
#include "compiler/emit/diagnostic.h"
#include "compiler/emit/latex.h"
#include "compiler/emit/mixing.h"
#include "compiler/emit/program.h"
#include "compiler/emit/report.h"
#include "compiler/emit/solution.h"
#include "compiler/emit/structure.h"
#include "compiler/model/build_model.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/ensure.h"

namespace mkc {
namespace {

class Run {
 public:
  Run(const Options& options, const std::string& path)
      : options_(options),
        budget_(options.budget),
        source_(read_source(path, budget_)),
        destination_(options.output) {}

  Status finish() && {
    compile();
    progress_.stop();
    for (const Diagnostic& diagnostic : diagnostics_.sorted())
      write_to_stderr(render(diagnostic, source_, options_.in_color));
    if (!diagnostics_.has_failed()) {
      out_.flush();
      destination_.commit();
      if (options_.likely_format) {
        write_to_stderr(fmt::format("mkc: note: `{}` holds plain text; --format {} may be what you want\n",
                                    *options_.output,
                                    kFormats[static_cast<std::size_t>(*options_.likely_format)]));
      }
    }
    if (options_.time_passes) report_timings();
    return diagnostics_.has(Severity::Error)   ? Status::WrongInput
           : diagnostics_.has(Severity::Limit) ? Status::Limit
                                               : Status::Success;
  }

 private:
  void compile() {
    const Overrides overrides{read_bindings("-D", options_.constants, budget_),
                              read_bindings("--at", options_.parameters, budget_)};
    const Command command = options_.command;
    const bool wants_ast = command == Command::Dump && options_.dump.pass == Pass::Ast;
    const MatrixOptions& matrix = options_.matrix;
    std::optional<Model> model;
    Ast ast;
    if (format_of(source_.name(), matrix.format) != InputFormat::Mkc) {
      if (wants_ast) throw UsageError("a matrix file has no syntax tree", "`dump model` prints it as .mkc");
      model =
          timings_("matrix", [&] { return read_matrix(source_, matrix, overrides, budget_, diagnostics_); });
    } else {
      if (matrix.normalize || matrix.sources != Sources::Auto)
        throw UsageError("--rows, --columns and --normalize are for matrix files",
                         "--input csv reads a file as one");
      ast = timings_("parse", [&] { return parse(source_, budget_, diagnostics_); });
      if (wants_ast && !diagnostics_.has_failed())
        dump(out_, options_.format, options_.dump, source_, ast, nullptr);
      if (wants_ast) return;
      model = timings_("model", [&] { return build_model(source_, ast, overrides, budget_, diagnostics_); });
    }
    if (!model) return;
    Analysis analysis(*model, budget_, timings_);
    run_reporting(*model, diagnostics_, [&] {
      switch (command) {
        case Command::Solve: return write(analysis, solve(analysis, options_.solve));
        case Command::Mixing: return write(analysis, mixing(analysis, options_.mixing));
        case Command::Info: return info(analysis);
        case Command::Dump: return timings_("write", [&] { write_dump(ast, analysis); });
        case Command::Report: return report(analysis, solve(analysis, options_.solve));
        default: return;
      }
    });
  }

  template <class Result>
  void write(Analysis& analysis, const Result& result) {
    timings_("write", [&] {
      const Budget::Account printing(budget_, Limit::Work);
      JsonWriter json(out_);
      switch (options_.format) {
        case Format::Json: return write_json(json, analysis, result);
        case Format::Latex: return write_latex(out_, analysis, results_of(analysis, result));
        case Format::Csv: return write_csv(out_, results_of(analysis, result));
        case Format::Python: return write_python(out_, results_of(analysis, result));
        case Format::C: return write_c(out_, results_of(analysis, result), source_);
        case Format::Text: return write_text(out_, analysis, result);
        case Format::Dot:
        case Format::Svg:
        case Format::Tikz: throw InternalError("only a dump is drawn");
      }
    });
  }

  void write_dump(const Ast& ast, Analysis& analysis) {
    DumpOptions options = options_.dump;
    options.graphviz = run_graphviz;
    dump(out_, options_.format, options, source_, ast, &analysis);
  }

  void report(Analysis& analysis, const Solution& solution) {
    timings_("write", [&] { write_report(out_, source_, analysis, solution, run_graphviz, diagnostics_); });
  }

  void info(Analysis& analysis) {
    analysis.chain();
    bool has_semigroup = true;
    try {
      analysis.green();
    } catch (const LimitReached& limit) {
      has_semigroup = false;
      diagnostics_.add(warning("semigroup-left-out", analysis.model().origin,
                               fmt::format("the semigroup is left out: {}", limit.what()),
                               fmt::format("{} N raises the limit", describe(limit.limit()).flag)));
    }
    JsonWriter json(out_);
    options_.format == Format::Json ? write_structure(json, analysis, has_semigroup)
                                    : write_structure(out_, analysis, has_semigroup);
  }

  void report_timings() const {
    double total = 0;
    for (const auto& [stage, seconds] : timings_.entries()) {
      write_to_stderr(fmt::format("{:<12} {:10.2f} ms\n", stage, 1000 * seconds));
      total += seconds;
    }
    write_to_stderr(fmt::format("{:<12} {:10.2f} ms\n", "total", 1000 * total));
  }

  const Options& options_;
  Budget budget_;
  Timings timings_;
  Source source_;
  Diagnostics diagnostics_;
  Destination destination_;
  ProgressLine progress_{budget_, timings_};
  Output out_{[this](std::string_view text) {
    if (!destination_.is_file()) progress_.stop();
    destination_.write(text);
  }};
};

}  // namespace

Status run_on_file(const Options& options, const std::string& path) {
  std::error_code unknown;
  if (options.output && std::filesystem::is_regular_file(path, unknown) &&
      std::filesystem::equivalent(path, *options.output, unknown)) {
    throw UsageError(fmt::format("-o names the input `{}`, which would be lost", path),
                     "write the result to another file");
  }
  return Run(options, path).finish();
}

}  // namespace mkc
