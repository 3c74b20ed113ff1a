// The cheap steps come first, and each is reported at once, since the process may be ended at any moment.

#include "compiler/lsp/findings.h"

#include <algorithm>

#include "compiler/compilation/compilation.h"
#include "compiler/lsp/notes.h"

namespace mkc::lsp {
namespace {

class Study {
 public:
  Study(const Document& document, const Budget& budget, const Sink& report)
      : document_(document),
        report_(report),
        allowed_(budget),
        compilation_(document.source(),
                     {.matrix = {document.format()}, .editor_tokens = &document.index().tokens}, budget) {}

  void run() {
    if (document_.language() == Language::Properties) {
      compilation_.attempt([&] { prism::parse_properties(document_.source(), 0, allowed_, asked_); });
      return publish();
    }
    if (document_.language() == Language::Prism) {
      compilation_.attempt([&] { compilation_.program(); });
      publish();
      yield_priority();
      compilation_.attempt([&] { compilation_.analysis(); });
      return publish();
    }
    compilation_.ast();
    // An empty list now would make the errors that are found next flicker.
    if (compilation_.diagnostics().has_failed()) publish();
    compilation_.declarations();
    publish();
    report_(object({{"names", names(nullptr)}}));
    yield_priority();
    if (!compilation_.declarations().queries.empty()) answer_quickly();
    bool is_endless = false;
    const bool has_chain = compilation_.attempt([&] { is_endless = compilation_.is_endless(); });
    if (is_endless && !is_answered_ && compilation_.attempt([&] { answer(compilation_); })) show(nullptr);
    publish();
    if (has_chain && !is_endless) analyse(compilation_.analysis());
  }

 private:
  Json names(const ChainNotes* notes) {
    return describe_names(document_, compilation_.ast(), compilation_.declarations(), notes, answers_,
                          allowed_);
  }

  void publish() {
    Diagnostics merged = compilation_.diagnostics();
    for (const Diagnostic& diagnostic : asked_.sorted()) merged.add(diagnostic);
    const std::vector<Diagnostic> all = merged.sorted();
    if (std::exchange(published_, all.size()) == all.size()) return;
    Json::Array list;
    for (const Diagnostic& diagnostic : all) list.push_back(diagnostic_for(document_, diagnostic));
    report_(object({{"diagnostics", std::move(list)}}));
  }

  void show(const ChainNotes* notes) {
    Json::Array hints = answers_.hints(document_);
    if (notes != nullptr) {
      const Json others = notes->hints(document_, compilation_.ast());
      hints.insert(hints.begin(), others.items().begin(), others.items().end());
    }
    report_(object({{"names", names(notes)},
                    {"places", notes != nullptr ? notes->places() : Json()},
                    {"hints", std::move(hints)}}));
  }

  /// Returns whether every query was answered, or found to be wrong.
  bool answer(Compilation& compilation) {
    const auto learn = [&](std::size_t i, const AnswerTree& answer) {
      answers_.learn(i, compilation.queries()[i], answer, compilation.program().parameters);
    };
    Diagnostics found;
    compilation.answers({.is_brief = true}, found, learn);
    const auto needs_floats = [](const Diagnostic& diagnostic) {
      return diagnostic.name == "needs-float" || diagnostic.name == "no-method";
    };
    if (std::ranges::any_of(found.sorted(), needs_floats) && compilation.program().parameters.names().empty())
      compilation.answers({.in_floats = true}, found = {}, learn);
    if (found.has(Severity::Limit) && &compilation != &compilation_) return false;
    for (Diagnostic& diagnostic : found.sorted()) {
      if (needs_floats(diagnostic)) diagnostic.severity = Severity::Note;
      asked_.add(std::move(diagnostic));
    }
    return true;
  }

  /// A question may need only a part of the chain, which may be endless.
  void answer_quickly() {
    const std::unique_ptr<Compilation> trial = compilation_.variant("", "");
    const Budget::Trial small(
        trial->budget(), {{Limit::States, 50'000}, {Limit::Steps, 50'000'000}, {Limit::Work, 300'000'000}});
    trial->attempt([&] { is_answered_ = answer(*trial); });
    if (answers_.count() > 0) show(nullptr);
    publish();
  }

  void analyse(Analysis& analysis) {
    ChainNotes notes(analysis, compilation_.declarations().mentions->all());
    const auto learn = [&](const std::function<void()>& step) {
      const bool is_learnt = compilation_.attempt([&] {
        step();
        show(&notes);
      });
      publish();
      return is_learnt;
    };
    // The probabilities are worth showing even if S is never found.
    if (analysis.is_presented() && !(learn([] {}) && learn([&] { notes.learn_semigroup(); }))) return;
    if (!learn([&] { notes.learn_chain(); })) return;
    if (!is_answered_ && !compilation_.queries().empty()) learn([&] { answer(compilation_); });
    // The semigroup of a diagram depends on derived letters, so it is left out. That of an action may be
    // much harder to find than the distribution, or much easier.
    const bool is_acting = analysis.program().acting() != nullptr;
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
  AnswerNotes answers_;
  Diagnostics asked_;  ///< Of the queries. They do not stand in the way of the chain.
  bool is_answered_ = false;
  std::optional<std::size_t> published_;  ///< How many diagnostics were last reported.
};

}  // namespace

void study(const Document& document, const Budget& budget, const Sink& report) {
  Study(document, budget, report).run();
}

}  // namespace mkc::lsp
