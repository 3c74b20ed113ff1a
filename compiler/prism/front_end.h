#pragma once

#include <deque>

#include "compiler/elaborate/declarations.h"
#include "compiler/prism/tallies.h"

namespace mkc::prism {

/// A question, before its names are resolved.
struct Asked {
  std::string name;
  Range range;
  std::optional<Node> body;  ///< Absent if it had an error.
  bool is_property = false;
};

/// Translates a model and its properties. Their constants, formulas, labels and rewards become statements of
/// .mkc, and the modules become a Network. What is wrong goes to the diagnostics.
class FrontEnd {
 public:
  /// The bindings must outlive it.
  FrontEnd(std::span<const Binding> defines, std::span<const Binding> opened, Budget& budget,
           Diagnostics& diagnostics)
      : scope_(defines, opened, budget, diagnostics), diagnostics_(diagnostics) {}

  void read_model(const Source& source);
  /// For a chain that is no model, its names are put in here instead.
  const Scope& scope() const { return scope_; }
  Scope& scope() { return scope_; }
  std::vector<Asked> read_properties(File parsed);

  /// Those that have not been taken before.
  Ast take_statements();
  /// Gives `declared`, which has run those statements, the network. Throws UsageError.
  void complete(Declarations& declared);

  /// The model and its properties as a .mkc file. `states` are written out if they are not empty.
  std::string as_mkc(std::span<const std::string> states);

 private:
  Scope scope_;
  Diagnostics& diagnostics_;
  std::deque<File> files_;
  Range origin_;
  Modules modules_;
  std::optional<Tallies> tallies_;
  std::size_t taken_ = 0;
  std::vector<std::pair<std::string, Node>> properties_;
};

/// The text of -D, --const or --param for a model, as it would be for a .mkc file.
std::string as_mkc_bindings(const std::string& text);

}  // namespace mkc::prism
