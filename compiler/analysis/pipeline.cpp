#include "compiler/analysis/pipeline.h"

#include <fmt/core.h>

#include <set>

#include "compiler/model/bindings.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::string_view kZero = "□";

/// `pass` makes an IR from `inputs`, against which it is then verified.
template <class Ir, class Pass, class... Inputs>
const Ir& run(std::optional<Ir>& slot, Timings& timings, std::string_view name, const Pass& pass,
              const Inputs&... inputs) {
  if (!slot) {
    slot = timings(name, pass);
    timings("verifiers", [&] { verify(*slot, inputs...); });
  }
  return *slot;
}

}  // namespace

Pipeline::Pipeline(Analysis& analysis, PipelineOptions options)
    : analysis_(analysis), options_(std::move(options)), alphabet_(analysis.alphabet()) {
  if (options_.with_zero) alphabet_.names.emplace_back(kZero);
}

const CayleyGraph& Pipeline::cayley() {
  return run(cayley_, analysis_.timings(), "cayley",
             [&] { return right_cayley(analysis_.semigroup(), options_.with_zero); });
}

const KrGraph& Pipeline::kr() {
  const auto pass = [&] { return karnofsky_rhodes(cayley(), options_.only_path, analysis_.budget()); };
  return run(kr_, analysis_.timings(), "kr", pass, cayley());
}

const McGraph& Pipeline::mc() {
  return run(
      mc_, analysis_.timings(), "mc", [&] { return mccammond(kr(), analysis_.budget()); }, kr());
}

const LoopGraphs& Pipeline::pict() {
  return run(
      pict_, analysis_.timings(), "pict", [&] { return mkc::pict(mc()); }, mc());
}

const KleeneExpressions& Pipeline::kleene() {
  const auto pass = [&] { return mkc::kleene(pict(), options_.unions, analysis_.budget()); };
  return run(kleene_, analysis_.timings(), "kleene", pass, pict());
}

const PathFunctions& Pipeline::rational() {
  const auto pass = [&] { return mkc::rational(kleene(), letter_field()); };
  return run(rational_, analysis_.timings(), "rational", pass, !options_.only_path);
}

LetterField Pipeline::letter_field() const {
  return {analysis_.alphabet(), analysis_.model(), options_.with_zero, analysis_.budget()};
}

Word ideal_path(Analysis& analysis, std::string text, bool with_zero) {
  const std::string context = fmt::format("`--path {}` ", excerpt(text));
  const auto trim = [&] { text.erase(text.find_last_not_of(" *") + 1); };
  trim();
  if (text.ends_with(kZero)) {
    if (!with_zero) throw UsageError(context + "ends in □, but no zero is adjoined here");
    text.resize(text.size() - kZero.size());
    trim();
  }
  const Alphabet& alphabet = analysis.alphabet();
  Word word = text.empty() ? Word() : read_word("--path", text, alphabet.names, analysis.budget());
  // A path never comes back to an R-class, so it is simple in KR just if it is in the Cayley graph.
  std::set<Vertex> seen;
  Vertex at = kRoot;
  for (auto letter = word.begin(); letter != word.end(); ++letter) {
    if (!with_zero && analysis.green().in_ideal(at)) {
      throw UsageError(context + "goes on inside the ideal",
                       fmt::format("it enters it at `{}`", excerpt(alphabet.spell({word.begin(), letter}))));
    }
    at = analysis.semigroup().right.target(at, *letter);
    if (!seen.insert(at).second) {
      throw UsageError(context + "is not a simple path",
                       fmt::format("`{}` comes back to a vertex that it has met",
                                   excerpt(alphabet.spell({word.begin(), letter + 1}))));
    }
  }
  if (with_zero) {
    word.push_back(alphabet.size());
  } else if (!analysis.green().in_ideal(at)) {
    throw UsageError(context + "does not reach the ideal", "`mkc dump kleene` lists the paths that do");
  }
  return word;
}

}  // namespace mkc
