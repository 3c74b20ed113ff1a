#pragma once

#include <optional>
#include <string>

#include "compiler/analysis/analysis.h"
#include "compiler/passes/rational.h"

namespace mkc {

struct PipelineOptions {
  bool with_zero = false;
  std::optional<Word> only_path;  ///< From `ideal_path`.
  Unions unions = Unions::Kept;
};

/// The paper's passes. Each is run, timed and verified when it is first asked for.
class Pipeline {
 public:
  Pipeline(Analysis& analysis, PipelineOptions options);

  const CayleyGraph& cayley();
  const KrGraph& kr();
  const McGraph& mc();
  // These need a left zero ideal, or □.
  const LoopGraphs& pict();
  const KleeneExpressions& kleene();
  const PathFunctions& rational();

  Analysis& analysis() const { return analysis_; }
  /// With □ where it is adjoined.
  const Alphabet& alphabet() const { return alphabet_; }
  LetterField letter_field() const;

 private:
  Analysis& analysis_;
  PipelineOptions options_;
  Alphabet alphabet_;
  std::optional<CayleyGraph> cayley_;
  std::optional<KrGraph> kr_;
  std::optional<McGraph> mc_;
  std::optional<LoopGraphs> pict_;
  std::optional<KleeneExpressions> kleene_;
  std::optional<PathFunctions> rational_;
};

/// Whether the loop graphs need □.
inline bool needs_zero(Analysis& analysis) {
  return !analysis.green().is_left_zero();
}

/// Reads the text of --path as a simple path that ends on first entering the ideal. Throws UsageError.
Word ideal_path(Analysis& analysis, std::string text, bool with_zero);

}  // namespace mkc
