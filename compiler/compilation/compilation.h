#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/analysis/analysis.h"
#include "compiler/elaborate/declarations.h"
#include "compiler/matrix/exports.h"
#include "compiler/matrix/read_matrix.h"
#include "compiler/prism/front_end.h"
#include "compiler/query/query.h"

namespace mkc {

/// How to read a source, and what to put into it.
struct InputOptions {
  MatrixOptions matrix;
  std::vector<std::string> constants;    ///< The texts of -D.
  std::vector<std::string> parameters;   ///< The texts of --at.
  std::vector<std::string> opened;       ///< The texts of --param.
  std::vector<std::string> assumptions;  ///< The texts of --assume.
  std::vector<std::string> questions;    ///< Expressions that take the place of the queries of the source.
  std::optional<Source>
      properties;  ///< In PRISM's language. They too are answered, if there are no questions.
  struct Companion {
    Source source;
    ExportKind kind;
    std::optional<std::size_t> structure;
  };
  std::vector<Companion> companions;  ///< The files that PRISM exports beside a matrix.
  /// From an editor, which has lexed the source already. The declarations then record their mentions, and a
  /// missing semicolon does not stop the later stages.
  const std::vector<Token>* editor_tokens = nullptr;
};

/// The one way from a source to what is known of it, for the command line, the server and the library.
///
/// Each stage runs once, when it is first asked for. Ask inside `attempt`: a stage throws AlreadyReported if
/// the source has an error, and UsageError if the options do not fit it.
class Compilation {
 public:
  /// `source` must outlive the compilation.
  Compilation(const Source& source, InputOptions options, const Budget& budget);
  Compilation(const Compilation&) = delete;
  Compilation& operator=(const Compilation&) = delete;

  const Source& source() const { return source_; }
  /// Never Auto.
  InputFormat format() const { return format_; }
  Budget& budget() { return budget_; }
  Timings& timings() { return timings_; }
  Diagnostics& diagnostics() { return diagnostics_; }

  /// Runs `work`, and turns what is wrong with the source, or too large in it, into a diagnostic. Returns
  /// false if `work` did not finish.
  bool attempt(const std::function<void()>& work);

  // These two are for .mkc source, or the declarations of a PRISM model. They give as much as they can,
  // whatever errors it has.
  const Ast& ast();
  Declarations& declarations();

  const Program& program();
  /// With the chain explored, unless it is presented. Throws Endless.
  Analysis& analysis();
  /// This explores the chain.
  bool is_endless();

  bool has_queries();
  /// From now on, an error within one query leaves it broken, and stops nothing else.
  void forgive_queries() { forgives_queries_ = true; }
  /// The questions of the options, or else the queries of the source.
  const std::vector<Query>& queries();
  /// Makes it ready for another command, with these questions and this budget, and keeps the stages that have
  /// run. False if they do not serve those questions. The compilation is then of no further use.
  bool ask_anew(std::vector<std::string> questions, const Budget& budget);
  /// What is wrong with a query goes to `found`.
  Answers answers(const QueryOptions& options, Diagnostics& found, const AnswerListener& listener = {});

  /// For a chain that is endless.
  EndlessLaw endless_law(bool in_floats);

  /// Those of -D.
  const std::vector<Binding>& constants();
  /// A compilation of the same source, with one more text for -D and for --at, unless it is empty.
  std::unique_ptr<Compilation> variant(const std::string& constants, const std::string& values) const;

  /// With its place in the source, or in a question of the options.
  std::string rendered(Diagnostic diagnostic, bool in_color) const;

  /// A PRISM model as a .mkc file.
  std::string translated();

  /// For a .mkir source, which has no program.
  const IrFile& ir_file(Unions unions = Unions::Kept);

 private:
  /// It charges `shared`, unless that is null.
  Compilation(const Source& source, InputOptions options, const Budget& budget, Budget* shared);

  /// What the questions see of this compilation. They report into `found`.
  CompiledChain compiled(Timings& timings, Diagnostics& found);
  /// For CompiledChain::variant.
  std::shared_ptr<const CompiledChain> with_constant(const std::string& name,
                                                     const std::optional<std::string>& text,
                                                     std::span<const Binding> values, Timings& timings,
                                                     Diagnostics& found);
  /// Fills `questions_`, `assumed_` and `attachments_` from the options.
  void attach();
  void read_overrides();
  void refuse_matrix_flags() const;
  bool has_blocking_error() const;
  std::optional<Program> make_program(std::span<const Binding> values, Diagnostics& found);
  std::optional<Program> make_without_assumptions(std::span<const Binding> values, Diagnostics& found);
  /// Fills `assumptions_`, with the names of `program`.
  void read_assumptions(const Program& program);
  /// Where the ranges of an attachment start. They lie past the end of the source.
  std::uint32_t offset_of(std::size_t attachment) const;
  /// Runs `read`, and moves the place of its error into the attachment.
  void reading(std::size_t attachment, const std::function<void()>& read) const;
  bool is_property(const Source& question) const;
  /// Fills `asked_`. A PRISM model needs that before its declarations are run.
  void read_questions();
  /// Those that are expressions of .mkc. It reports nothing.
  std::vector<Node> parsed_questions();
  /// The names that the questions about a matrix use as times, unless an export declares them.
  std::vector<std::string> times_beside_matrix();
  bool is_export() const {
    return format_ == InputFormat::Tra || format_ == InputFormat::Drn || format_ == InputFormat::Pexp;
  }
  void read_exports();
  /// Runs a stage that reports into `found`, and keeps what it reported.
  template <class Stage>
  auto collecting(const Stage& stage);

  const Source& source_;
  InputOptions options_;
  InputFormat format_;
  const Budget fresh_budget_;
  Budget own_budget_;
  Budget& budget_;
  Timings timings_;
  Diagnostics diagnostics_;
  Range origin_;  ///< Where to report what concerns the whole source.
  std::optional<std::vector<Binding>> constants_;
  std::vector<Binding> values_;
  std::vector<Binding> opened_;
  std::vector<Source> questions_;
  std::vector<Source> assumed_;
  /// The questions, the properties, the texts of --assume and the companions.
  std::vector<const Source*> attachments_;
  std::vector<WrittenAssumption> assumptions_;
  std::optional<prism::FrontEnd> prism_;
  std::vector<prism::Asked> asked_;
  bool forgives_queries_ = false;
  std::optional<std::vector<Query>> queries_;
  std::optional<Ast> ast_;
  std::optional<Declarations> declarations_;
  bool has_failed_ = false;  ///< Whether the program or its chain had an error.
  std::optional<Program> program_;
  std::optional<Analysis> analysis_;
  std::optional<Endless> endless_;
  std::array<std::optional<IrFile>, 2> ir_files_;  ///< By Unions.
};

}  // namespace mkc
