#include "compiler/compilation/compilation.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/chain/explore.h"
#include "compiler/compilation/sums.h"
#include "compiler/elaborate/elaborate.h"
#include "compiler/matrix/pasted.h"
#include "compiler/passes/text/ir_header.h"
#include "compiler/program/weights.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

InputFormat detected_format(const Source& source, const MatrixOptions& options) {
  const InputFormat chosen = options.format;
  const InputFormat named = format_of(source.name(), chosen);
  if (chosen != InputFormat::Auto || named != InputFormat::Mkc) return named;
  if (starts_like_ir(source)) return InputFormat::Mkir;
  if (lowered(source.name()).ends_with(".mkc")) return named;
  if (source.text().starts_with("%%MatrixMarket")) return InputFormat::Mtx;
  return options.observed || looks_like_matrix(source) ? InputFormat::Txt : named;
}

Diagnostic infinite(const InfiniteSemigroup& proof, const Program& program) {
  const std::string powers =
      fmt::format("the powers of `{}` are all different; ", excerpt(program.alphabet.spell(proof.witness())));
  return error(
      "infinite", program.origin, fmt::format("the semigroup is infinite: {}", proof.what()),
      (proof.witness().empty() ? "" : powers) + "add relations, or let the generators act on states");
}

void use_prism_names(Node& node) {
  if (node.kind == Syntax::Name) node.text = prism::constant_name(node.text);
  for (Node& child : node.children) use_prism_names(child);
}

}  // namespace

Compilation::Compilation(const Source& source, InputOptions options, const Budget& budget)
    : Compilation(source, std::move(options), budget, nullptr) {}

Compilation::Compilation(const Source& source, InputOptions options, const Budget& budget, Budget* shared)
    : source_(source),
      options_(std::move(options)),
      format_(detected_format(source, options_.matrix)),
      fresh_budget_(budget),
      own_budget_(budget),
      budget_(shared != nullptr ? *shared : own_budget_) {
  options_.matrix.format = format_;
  attach();
}

void Compilation::attach() {
  questions_.clear();
  assumed_.clear();
  attachments_.clear();
  for (const std::string& text : options_.questions) {
    const bool is_alone = options_.questions.size() == 1;
    questions_.emplace_back(is_alone ? "<query>" : fmt::format("<query {}>", questions_.size() + 1), text);
  }
  for (const Source& question : questions_) attachments_.push_back(&question);
  if (options_.properties) attachments_.push_back(&*options_.properties);
  for (const std::string& text : options_.assumptions) assumed_.emplace_back("<assume>", text);
  for (const Source& assumed : assumed_) attachments_.push_back(&assumed);
  for (const InputOptions::Companion& companion : options_.companions)
    attachments_.push_back(&companion.source);
}

bool Compilation::attempt(const std::function<void()>& work) {
  try {
    work();
    if (const std::optional<Range> place =
            program_ ? program_->environment->interpreter.arithmetic().first_rounding() : std::nullopt) {
      diagnostics_.add(warning("irrational", *place,
                               "this value is irrational, so it is rounded to about 60 digits",
                               "what depends on it is no more exact than that"));
    }
    return true;
  } catch (const AlreadyReported&) {
    return false;
  } catch (const LimitReached& limit) {
    diagnostics_.add(limit_reached(limit, origin_));
  } catch (const InfiniteSemigroup& proof) {
    diagnostics_.add(infinite(proof, *program_));
  } catch (const InputError& failure) {
    diagnostics_.add(failure.diagnostic);
  } catch (const Cancellation&) {
    diagnostics_.add(program_ ? never_positive(*program_)
                              : error("no-limit", origin_,
                                      "a path has no finite limit as the probability of □ tends to 0",
                                      "its loops match some word in more than one way"));
  }
  return false;
}

void Compilation::read_overrides() {
  if (constants_) return;
  if (format_ != InputFormat::Mkc) {
    for (std::vector<std::string>* texts : {&options_.constants, &options_.opened})
      std::ranges::transform(*texts, texts->begin(), prism::as_mkc_bindings);
  }
  std::vector<Binding> constants = read_bindings("-D", options_.constants, budget_);
  values_ = read_bindings("--at", options_.parameters, budget_);
  opened_ = read_names("--param", options_.opened, budget_);
  constants_ = std::move(constants);
}

void Compilation::refuse_matrix_flags() const {
  if (options_.matrix.takes_any_sums() || options_.matrix.sources != Sources::Auto || options_.matrix.start)
    throw UsageError(
        "--rows, --columns, --edges, --start, --normalize, --rates and --observed are for matrix files",
        "--input csv reads a file as one");
}

const std::vector<Binding>& Compilation::constants() {
  read_overrides();
  return *constants_;
}

std::unique_ptr<Compilation> Compilation::variant(const std::string& constants,
                                                  const std::string& values) const {
  InputOptions options = options_;
  if (!constants.empty()) options.constants.push_back(constants);
  if (!values.empty()) options.parameters.push_back(values);
  return std::make_unique<Compilation>(source_, std::move(options), fresh_budget_);
}

const Ast& Compilation::ast() {
  if (ast_) return *ast_;
  read_overrides();
  refuse_matrix_flags();
  return ast_.emplace(timings_("parse", [&] {
    if (format_ == InputFormat::Prism) {
      prism_.emplace(*constants_, opened_, budget_, diagnostics_).read_model(source_);
      read_questions();
      return prism_->take_statements();
    }
    return options_.editor_tokens != nullptr ? parse(source_, *options_.editor_tokens, budget_, diagnostics_)
                                             : parse(source_, budget_, diagnostics_);
  }));
}

Declarations& Compilation::declarations() {
  if (declarations_) return *declarations_;
  const Ast& statements = ast();
  declarations_.emplace(source_, budget_);
  if (options_.editor_tokens != nullptr) declarations_->mentions.emplace();
  timings_("program",
           [&] { elaborate(statements, *constants_, opened_, *declarations_, budget_, diagnostics_); });
  return *declarations_;
}

// After any other error, the rest of the text is another chain, whose figures would mislead.
bool Compilation::has_blocking_error() const {
  std::vector<Range> broken;
  for (const prism::Asked& asked : asked_) {
    if (!asked.body) broken.push_back(asked.range);
  }
  for (std::size_t i = 0; declarations_ && i < declarations_->queries.size(); ++i) {
    if (declarations_->queries[i].is_broken) broken.push_back(declarations_->queries[i].range);
  }
  return std::ranges::any_of(diagnostics_.sorted(), [&](const Diagnostic& diagnostic) {
    const auto holds_it = [&](Range query) {
      return query.begin <= diagnostic.range.begin && diagnostic.range.end <= query.end;
    };
    const bool is_forgiven =
        (options_.editor_tokens != nullptr && diagnostic.name == "missing-semicolon") ||
        (forgives_queries_ && !diagnostics_.is_full() && diagnostic.severity == Severity::Error &&
         std::ranges::any_of(broken, holds_it));
    return diagnostic.severity <= Severity::Limit && !is_forgiven;
  });
}

template <class Stage>
auto Compilation::collecting(const Stage& stage) {
  if (std::exchange(has_failed_, true)) throw AlreadyReported();
  Diagnostics found;
  const auto keep = [&] {
    for (const Diagnostic& diagnostic : found.sorted()) diagnostics_.add(diagnostic);
  };
  decltype(stage(found)) made;
  try {
    made = stage(found);
  } catch (const std::exception&) {
    keep();
    throw;
  }
  keep();
  if (!made) throw AlreadyReported();
  has_failed_ = false;
  return made;
}

void Compilation::read_assumptions(const Program& program) {
  if (declarations_) assumptions_ = declarations_->assumptions;
  Environment& environment = *program.environment;
  Evaluator evaluator(environment.names, environment.interpreter, budget_);
  for (const Source& text : assumed_) {
    const std::size_t attachment = std::ranges::find(attachments_, &text) - attachments_.begin();
    const std::uint32_t offset = offset_of(attachment);
    Node condition{};
    reading(attachment, [&] { condition = parse_question(text, budget_); });
    replace_ranges(condition, [&](Range range) { return Range{range.begin + offset, range.end + offset}; });
    if (format_ == InputFormat::Prism) use_prism_names(condition);
    assumptions_.push_back(read_assumption(condition, evaluator, environment.interpreter));
  }
}

std::optional<Program> Compilation::make_program(std::span<const Binding> values, Diagnostics& found) {
  std::optional<Program> program = make_without_assumptions(values, found);
  if (!program) return {};
  if (!program_) read_assumptions(*program);
  bind_assumptions(assumptions_, (program_ ? *program_ : *program).environment->formulas, *program);
  return program;
}

std::optional<Program> Compilation::make_without_assumptions(std::span<const Binding> values,
                                                             Diagnostics& found) {
  if (format_ == InputFormat::Mkc || format_ == InputFormat::Prism) {
    Declarations& declared = declarations();
    if (!program_ && prism_ && !has_blocking_error()) prism_->complete(declared);
    if (!program_ && has_blocking_error()) return {};
    if (!program_) declared.questions = parsed_questions();
    check_opened(declared.names, opened_);
    check_defines(declared, *constants_, opened_);
    return timings_("program", [&] { return lower_with_sums(declared, values, budget_, found); });
  }
  if ((!constants_->empty() && !options_.properties) || !opened_.empty()) {
    throw UsageError(fmt::format("{} names `{}`, which is not a constant", opened_.empty() ? "-D" : "--param",
                                 excerpt((opened_.empty() ? *constants_ : opened_)[0].name)),
                     "a matrix file has no constants; a parameter is set with --at");
  }
  if (!program_) options_.matrix.times = times_beside_matrix();
  return timings_("matrix", [&] { return read_matrix(source_, options_.matrix, values, budget_, found); });
}

const Program& Compilation::program() {
  if (program_) return *program_;
  if (format_ == InputFormat::Mkir) {
    fail("not-a-chain", ir_file().origin, "this file holds the result of a pass, which has no states",
         "`mkc dump` runs the later passes on it, and `mkc dump rational` gives its functions");
  }
  read_overrides();
  program_ = collecting([&](Diagnostics& found) { return make_program(values_, found); });
  origin_ = program_->origin;
  return *program_;
}

Analysis& Compilation::analysis() try {
  if (analysis_) return *analysis_;
  if (endless_) throw Endless(*endless_);
  std::optional<Chain> chain;
  if (!program().is_presented()) {
    chain = collecting([&](Diagnostics& found) {
      return timings_("explore", [&] { return explore(*program_, budget_, found); });
    });
  }
  return analysis_.emplace(*program_, std::move(chain), budget_, timings_);
} catch (const Endless& proof) {
  endless_ = proof;
  throw;
}

bool Compilation::is_endless() try {
  analysis();
  return false;
} catch (const Endless&) {
  return true;
}

const IrFile& Compilation::ir_file(Unions unions) {
  std::optional<IrFile>& file = ir_files_[static_cast<std::size_t>(unions)];
  if (file) return *file;
  refuse_matrix_flags();
  if (!options_.constants.empty() || !options_.parameters.empty() || !options_.opened.empty())
    throw UsageError("a .mkir file takes neither -D nor --at", "give them to the `mkc dump` that writes it");
  if (!assumed_.empty()) throw UsageError("a .mkir file takes no --assume");
  file = timings_("parse", [&] { return read_ir(source_, unions, budget_); });
  origin_ = file->origin;
  return *file;
}

}  // namespace mkc
