#pragma once

#include <optional>
#include <string>

#include "compiler/passes/rational.h"
#include "compiler/passes/text/ir_file.h"
#include "runtime/support/timings.h"

namespace mkc {

struct PipelineOptions {
  bool with_zero = false;
  Unions unions = Unions::Kept;
};

/// The paper's passes. Each is run, timed and verified when it is first asked for, and kept only if it
/// passes.
class Pipeline {
 public:
  /// From a semigroup. `alphabet` has □ if the options ask for it.
  Pipeline(const Semigroup& semigroup, Alphabet alphabet, PipelineOptions options, Budget& budget,
           Timings& timings);
  /// From a file. Only its own pass and the later ones may be asked for.
  Pipeline(const IrFile& file, Alphabet alphabet, PipelineOptions options, Budget& budget, Timings& timings);

  /// Makes the passes after Cayley do only the work for one simple path into the ideal. It must come before
  /// them. Returns the word that `text`, from --path, spells. Throws UsageError.
  Word restrict_to(const std::string& text);

  const CayleyGraph& cayley();
  const KrGraph& kr();
  const McGraph& mc();
  /// `pass` is one of those three.
  const GraphIr& graph(Pass pass);
  // These need a left zero ideal, or □.
  const LoopGraphs& pict();
  const KleeneExpressions& kleene();
  const PathFunctions& rational();

  /// With □ where it is adjoined.
  const Alphabet& alphabet() const { return alphabet_; }

 private:
  Word read_path(std::string text) const;
  /// Whether the pass is taken from the file as it stands. A graph that gains □ or loses paths is not: it is
  /// expanded again, which changes nothing else in it.
  bool is_given(Pass pass) const;

  const Semigroup* semigroup_ = nullptr;
  const IrFile* file_ = nullptr;
  Alphabet alphabet_;
  PipelineOptions options_;
  Budget& budget_;
  Timings& timings_;
  std::optional<Word> only_path_;
  std::optional<CayleyGraph> cayley_;
  std::optional<KrGraph> kr_;
  std::optional<McGraph> mc_;
  std::optional<LoopGraphs> pict_;
  std::optional<KleeneExpressions> kleene_;
  std::optional<PathFunctions> rational_;
};

}  // namespace mkc
