#include "compiler/passes/pipeline.h"

#include <fmt/format.h>

#include "compiler/elaborate/bindings.h"
#include "compiler/passes/text/ir_header.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// `pass` makes an IR from `inputs`, against which it is then verified.
template <class Made, class Make, class... Inputs>
const Made& run(std::optional<Made>& slot, Timings& timings, std::string_view name, const Make& pass,
                const Inputs&... inputs) {
  if (!slot) {
    Made made = timings(name, pass);
    timings("verifiers", [&] { verify(made, inputs...); });
    slot = std::move(made);
  }
  return *slot;
}

/// Returns false if no path has the word.
template <class Paths>
bool keep_path(const Paths& all, const Word& word, std::optional<Paths>& kept) {
  keep_only(kept.emplace(all), word);
  return !kept->paths.empty();
}

}  // namespace

Pipeline::Pipeline(const Semigroup& semigroup, Alphabet alphabet, PipelineOptions options, Budget& budget,
                   Timings& timings)
    : semigroup_(&semigroup),
      alphabet_(std::move(alphabet)),
      options_(options),
      budget_(budget),
      timings_(timings) {}

Pipeline::Pipeline(const IrFile& file, Alphabet alphabet, PipelineOptions options, Budget& budget,
                   Timings& timings)
    : file_(&file), alphabet_(std::move(alphabet)), options_(options), budget_(budget), timings_(timings) {}

bool Pipeline::is_given(Pass pass) const {
  return file_ != nullptr && file_->pass == pass && !only_path_ && file_->has_zero() == options_.with_zero;
}

const CayleyGraph& Pipeline::cayley() {
  if (is_given(Pass::Cayley)) return std::get<CayleyGraph>(file_->ir);
  if (semigroup_ != nullptr)
    return run(
        cayley_, timings_, "cayley", [&] { return right_cayley(*semigroup_, options_.with_zero); },
        *semigroup_);
  return run(cayley_, timings_, "cayley",
             [&] { return marked(*file_->graph(), options_.with_zero && !file_->has_zero()); });
}

const KrGraph& Pipeline::kr() {
  if (is_given(Pass::Kr)) return std::get<KrGraph>(file_->ir);
  return run(
      kr_, timings_, "kr", [&] { return karnofsky_rhodes(cayley(), only_path_, budget_); }, cayley());
}

const McGraph& Pipeline::mc() {
  if (is_given(Pass::Mc)) return std::get<McGraph>(file_->ir);
  return run(
      mc_, timings_, "mc", [&] { return mccammond(kr(), budget_); }, kr());
}

const GraphIr& Pipeline::graph(Pass pass) {
  if (pass == Pass::Cayley) return cayley();
  if (pass == Pass::Kr) return kr();
  return mc();
}

const LoopGraphs& Pipeline::pict() {
  if (is_given(Pass::Pict)) return std::get<LoopGraphs>(file_->ir);
  return pict_ ? *pict_
               : run(
                     pict_, timings_, "pict", [&] { return mkc::pict(mc()); }, mc());
}

const KleeneExpressions& Pipeline::kleene() {
  if (is_given(Pass::Kleene)) return std::get<KleeneExpressions>(file_->ir);
  return kleene_ ? *kleene_
                 : run(
                       kleene_, timings_, "kleene",
                       [&] { return mkc::kleene(pict(), options_.unions, budget_); }, pict());
}

const PathFunctions& Pipeline::rational() {
  const auto pass = [&] { return mkc::rational(kleene(), {alphabet_.variables, budget_}); };
  if (file_ == nullptr) return run(rational_, timings_, "rational", pass, !only_path_);
  if (const GraphIr* given = file_->graph())
    return run(rational_, timings_, "rational", pass,
               !only_path_ && !given->only_path && !given->lacks_edges());
  // Loops that a person drew apart may repeat a word, so nothing is known of the sum of their functions.
  if (!rational_) rational_ = timings_("rational", pass);
  return *rational_;
}

Word Pipeline::read_path(std::string text) const {
  const std::string given = excerpt(text);
  const auto trim = [&] { text.erase(text.find_last_not_of(" *") + 1); };
  trim();
  if (text.ends_with(kZeroName)) {
    if (!options_.with_zero)
      throw UsageError(fmt::format("`--path {}` ends in □, but no zero is adjoined here", given));
    text.resize(text.size() - kZeroName.size());
    trim();
  }
  const auto letters =
      std::vector(alphabet_.names.begin(), alphabet_.names.end() - (options_.with_zero ? 1 : 0));
  // The letters of a file need not be names of the language.
  std::optional<Word> word = file_ != nullptr || text.empty() ? split_word(text, alphabet_) : std::nullopt;
  if (!word) word = read_word("--path", text, letters, budget_);
  if (options_.with_zero) word->push_back(alphabet_.size() - 1);
  return std::move(*word);
}

Word Pipeline::restrict_to(const std::string& text) {
  Word word = read_path(text);
  std::optional<std::string> fault;
  if (is_given(Pass::Pict) || is_given(Pass::Kleene)) {
    if (is_given(Pass::Pict) ? !keep_path(pict(), word, pict_) : !keep_path(kleene(), word, kleene_))
      fault = "is none of the paths in the file";
  } else {
    fault = fault_of_path(cayley(), word, alphabet_);
  }
  if (fault)
    throw UsageError(fmt::format("`--path {}` {}", excerpt(text), *fault),
                     "`mkc dump kleene` lists the paths into the ideal");
  only_path_ = word;
  return word;
}

}  // namespace mkc
