// The cheap steps come first, and each is reported at once, since the process may be ended at any moment.

#include "compiler/lsp/study.h"

#include "compiler/compilation/compilation.h"
#include "compiler/lsp/findings.h"
#include "compiler/lsp/name_notes.h"

namespace mkc::lsp {
namespace {

class Study {
 public:
  Study(const Document& document, const Budget& budget, const Sink& report)
      : document_(document),
        report_(report),
        allowed_(budget),
        compilation_(document.source(),
                     {.matrix = {InputFormat::Mkc}, .editor_tokens = &document.index().tokens}, budget) {}

  void run() {
    compilation_.ast();
    // An empty list now would make the errors that are found next flicker.
    if (compilation_.diagnostics().has_failed()) publish();
    compilation_.declarations();
    publish();
    report_(object({{"names", names(nullptr)}}));
    yield_priority();
    const bool has_chain = compilation_.attempt([&] { compilation_.analysis(); });
    publish();
    if (has_chain) analyse(compilation_.analysis());
  }

 private:
  Json names(const ChainNotes* notes) {
    return describe_names(document_, compilation_.ast(), compilation_.declarations(), notes, allowed_);
  }

  void publish() {
    const std::vector<Diagnostic> all = compilation_.diagnostics().sorted();
    if (std::exchange(published_, all.size()) == all.size()) return;
    Json::Array list;
    for (const Diagnostic& diagnostic : all) list.push_back(diagnostic_for(document_, diagnostic));
    report_(object({{"diagnostics", std::move(list)}}));
  }

  void analyse(Analysis& analysis) {
    ChainNotes notes(analysis, compilation_.declarations().mentions->all());
    const auto learn = [&](const std::function<void()>& step) {
      const bool is_learnt = compilation_.attempt([&] {
        step();
        report_(object({{"names", names(&notes)},
                        {"places", notes.places()},
                        {"hints", notes.hints(document_, compilation_.ast())}}));
      });
      publish();
      return is_learnt;
    };
    // The probabilities are worth showing even if S is never found.
    if (analysis.is_presented() && !(learn([] {}) && learn([&] { notes.learn_semigroup(); }))) return;
    if (!learn([&] { notes.learn_chain(); })) return;
    // The semigroup of a diagram depends on derived letters, so it is left out. That of an action may be
    // much harder to find than the distribution, or much easier.
    const bool is_acting = analysis.program().kind == ChainKind::Acting;
    if (is_acting) learn([&] { try_small_semigroup(notes, analysis.budget()); });
    learn([&] { notes.learn_distribution(); });
    if (is_acting && !notes.knows_semigroup()) learn([&] { notes.learn_semigroup(); });
  }

  static void try_small_semigroup(ChainNotes& notes, Budget& budget) {
    budget.attempt({{Limit::Elements, 50'000}, {Limit::Work, 200'000'000}}, [&] { notes.learn_semigroup(); });
  }

  const Document& document_;
  const Sink& report_;
  const Budget& allowed_;  ///< With nothing spent.
  Compilation compilation_;
  std::optional<std::size_t> published_;  ///< How many diagnostics were last reported.
};

}  // namespace

void study(const Document& document, const Budget& budget, const Sink& report) {
  Study(document, budget, report).run();
}

}  // namespace mkc::lsp
