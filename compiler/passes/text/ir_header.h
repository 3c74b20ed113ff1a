#pragma once

// What the text of every IR starts with: its version, its pass and its letters.

#include <memory>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "compiler/passes/ir/graph_ir.h"
#include "compiler/passes/ir/legend.h"
#include "compiler/passes/text/ir_line.h"
#include "runtime/support/output.h"

namespace mkc {

/// `remarks` become comments, the first of them on the first line.
void write_header(Output& out, Pass pass, std::span<const std::string> remarks, const Legend& legend);

/// `=a=>`, `-a->` or `~a~>`.
std::string arrow_text(EdgeKind kind, std::string_view letter);

/// The word that `text` spells, where its letters stand apart or, if the alphabet lets them, run together.
std::optional<Word> split_word(std::string_view text, const Alphabet& alphabet);

/// Whether a text without a telling file name is IR. No .mkc file starts as it does.
bool starts_like_ir(const Source& source);

/// Reads the header of a .mkir file, and then the letters and elements in its body. Throws InputError.
class IrReader {
 public:
  struct Arrow {
    EdgeKind kind;  ///< Inner for `-a->`.
    Letter letter;
    Range range;
  };

  IrReader(const Source& source, Budget& limits);

  Arrow arrow(IrLine& line) const;
  std::optional<Letter> find_letter(const std::string& name) const;
  Word word(const IrLine::Text& text) const;
  /// The number of the element with this label.
  Vertex element(const std::string& label);

  /// Runs a verifier, and turns its finding into an error at `place_of(finding)`.
  template <class Verify, class PlaceOf>
  void verify(const Verify& verifier, const PlaceOf& place_of) const {
    try {
      verifier();
    } catch (const IllFormed& finding) {
      fail("ill-formed", place_of(finding), finding.what());
    }
  }

  IrLines lines;
  Budget& budget;
  Pass pass = Pass::Cayley;
  bool is_unmarked = false;  ///< The file says `graph`, and leaves its marks to the pass Cayley.
  Range origin;              ///< The name of the pass.
  Legend legend;
  std::optional<Letter> zero;
  std::vector<std::string> parameters;  ///< The names in the probabilities.

 private:
  void read_version();
  void read_letters();
  void add_letter(const IrLine::Text& name, IrLine* details);
  [[noreturn]] void fail_letter(const IrLine::Text& name) const;

  std::unordered_map<std::string, Letter> letters_;
  std::unordered_set<std::string> variables_;
  std::shared_ptr<FormulaGraph> formulas_ = std::make_shared<FormulaGraph>();
  std::shared_ptr<std::vector<std::string>> labels_ = std::make_shared<std::vector<std::string>>();
  IndexTable label_index_;
};

}  // namespace mkc
