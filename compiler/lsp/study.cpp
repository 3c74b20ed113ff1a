// The cheap steps come first, and each is reported at once, since the process may be ended at any moment.

#include "compiler/lsp/study.h"

#include "compiler/analysis/failures.h"
#include "compiler/lsp/findings.h"
#include "compiler/lsp/name_notes.h"
#include "compiler/model/build_model.h"
#include "compiler/model/elaborate.h"
#include "compiler/syntax/parse.h"

namespace mkc::lsp {
namespace {

class Study {
 public:
  Study(const Document& document, const Budget& budget, const Sink& report)
      : document_(document),
        report_(report),
        allowed_(budget),
        budget_(budget),
        ast_(parse(document.source(), document.index().tokens, budget, diagnostics_)),
        declared_(document.source(), budget_) {}

  void run() {
    // An empty list now would make the errors that are found next flicker.
    if (diagnostics_.has_failed()) publish();
    elaborate(ast_, {}, declared_, budget_, diagnostics_);
    publish();
    report_(object({{"names", describe_names(document_, ast_, declared_, nullptr, allowed_)}}));
    yield_priority();
    // The rest of a text with any other error is another chain, whose figures would mislead.
    for (const Diagnostic& diagnostic : diagnostics_.sorted()) {
      if (diagnostic.severity <= Severity::Limit && diagnostic.name != "missing-semicolon") return;
    }
    Budget budget = allowed_;
    Diagnostics later;
    const std::optional<Model> model = build_model(document_.source(), ast_, {}, budget, later);
    for (const Diagnostic& diagnostic : later.sorted()) diagnostics_.add(diagnostic);
    publish();
    if (model) analyse(*model, budget);
  }

 private:
  void publish() {
    const std::vector<Diagnostic> all = diagnostics_.sorted();
    if (std::exchange(published_, all.size()) == all.size()) return;
    Json::Array list;
    for (const Diagnostic& diagnostic : all) list.push_back(diagnostic_for(document_, diagnostic));
    report_(object({{"diagnostics", std::move(list)}}));
  }

  void analyse(const Model& model, Budget& budget) {
    Timings timings;
    Analysis analysis(model, budget, timings);
    ChainNotes notes(analysis, find_mentions(document_.source(), ast_, allowed_));
    const auto learn = [&](const std::function<void()>& step) {
      const bool is_learnt = run_reporting(model, diagnostics_, [&] {
        step();
        report_(object({{"names", describe_names(document_, ast_, declared_, &notes, allowed_)},
                        {"places", notes.places()},
                        {"hints", notes.hints(document_, ast_)}}));
      });
      publish();
      return is_learnt;
    };
    // The probabilities are worth showing even if S is never found.
    if (analysis.is_presented() && !(learn([] {}) && learn([&] { notes.learn_semigroup(); }))) return;
    if (!learn([&] { notes.learn_chain(); })) return;
    // The semigroup of a diagram depends on derived letters, so it is left out. That of an action may be
    // much harder to find than the distribution, or much easier.
    const bool is_acting = model.kind == ChainKind::Acting;
    if (is_acting) learn([&] { try_small_semigroup(notes, budget); });
    learn([&] { notes.learn_distribution(); });
    if (is_acting && !notes.knows_semigroup()) learn([&] { notes.learn_semigroup(); });
  }

  static void try_small_semigroup(ChainNotes& notes, Budget& budget) {
    budget.attempt({{Limit::Elements, 50'000}, {Limit::Work, 200'000'000}}, [&] { notes.learn_semigroup(); });
  }

  const Document& document_;
  const Sink& report_;
  const Budget& allowed_;  ///< With nothing spent.
  Budget budget_;
  Diagnostics diagnostics_;
  Ast ast_;
  Declarations declared_;
  std::optional<std::size_t> published_;  ///< How many diagnostics were last reported.
};

}  // namespace

void study(const Document& document, const Budget& budget, const Sink& report) {
  Study(document, budget, report).run();
}

}  // namespace mkc::lsp
