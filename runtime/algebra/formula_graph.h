#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/algebra/ball.h"
#include "runtime/support/hash.h"
#include "runtime/support/id.h"
#include "runtime/support/phrase.h"

namespace mkc {

using PartId = Id<struct PartTag>;

struct FormulaPart {
  enum class Kind : std::uint8_t {
    // A rational function has only these.
    Number,
    Name,
    Power,
    Product,
    Quotient,
    Negative,
    Sum,
    Raise,  ///< base, exponent
    Call,   ///< arguments... The first of `root` and of `rootsum` is a Name, which it binds.
    Infinity,
    Cases,  ///< condition, then, else
    // These are conditions. In arithmetic they count as 1 or 0.
    Comparison,  ///< sides..., with the signs between them in `name`, as in `< <=`
    And,
    Or,
  };

  bool is_leaf() const { return operands.empty(); }
  bool is_condition() const { return kind >= Kind::Comparison; }
  /// The sign that stands before side `i` of a Comparison, from 1.
  std::string_view sign_before(std::size_t i) const;
  bool operator==(const FormulaPart&) const = default;

  Kind kind;
  std::vector<PartId> operands;
  Rational integer;  ///< A Number, or the exponent of a Power. It is never negative.
  std::string name;
};

struct FormulaTree;

/// Formulas in the shape in which they are written. Equal parts are one, and operands precede their uses.
class FormulaGraph {
 public:
  PartId number(Rational natural) { return intern({FormulaPart::Kind::Number, {}, std::move(natural)}); }
  PartId name(std::string text) { return intern({FormulaPart::Kind::Name, {}, 0, std::move(text)}); }
  PartId quotient(PartId above, PartId below) {
    return intern({FormulaPart::Kind::Quotient, {above, below}});
  }
  PartId negative(PartId operand) { return intern({FormulaPart::Kind::Negative, {operand}}); }
  PartId raise(PartId base, PartId exponent) { return intern({FormulaPart::Kind::Raise, {base, exponent}}); }
  PartId call(std::string function, std::vector<PartId> arguments) {
    return intern({FormulaPart::Kind::Call, std::move(arguments), 0, std::move(function)});
  }
  PartId infinity() { return intern({FormulaPart::Kind::Infinity}); }
  PartId cases(PartId condition, PartId yes, PartId no) {
    return intern({FormulaPart::Kind::Cases, {condition, yes, no}});
  }
  PartId comparison(std::vector<PartId> sides, std::string signs) {
    return intern({FormulaPart::Kind::Comparison, std::move(sides), 0, std::move(signs)});
  }
  /// `kind` is And or Or. A lone condition is returned as it is.
  PartId junction(FormulaPart::Kind kind, std::vector<PartId> conditions) {
    return conditions.size() == 1 ? conditions[0] : intern({kind, std::move(conditions)});
  }
  // These return a lone operand as it is, and 1 or 0 for none.
  PartId power(PartId base, const Rational& exponent);
  PartId product(std::vector<PartId> factors);
  PartId sum(std::vector<PartId> terms);
  /// Copies a formula from another graph.
  PartId add(const FormulaTree& formula);

  const FormulaPart& operator[](PartId id) const { return parts_[id]; }
  PartId size() const { return static_cast<PartId>(parts_.size()); }

  /// On one line, as an expression of the language.
  Phrase phrase(PartId id) const;
  std::string text(PartId id) const;

 private:
  PartId intern(FormulaPart part);

  std::vector<FormulaPart> parts_;
  IndexTable index_;
};

/// One formula of a shared graph.
struct FormulaTree {
  Phrase phrase() const { return graph->phrase(root); }
  std::string text() const { return graph->text(root); }

  std::shared_ptr<const FormulaGraph> graph;
  PartId root;
  std::optional<Ball> number;  ///< Its value, if it is a closed form without parameters.
};

/// Whether operand `position` of `whole` needs parentheses when all stands on one line.
bool needs_parentheses(const FormulaPart& whole, std::size_t position, const FormulaPart& operand);

}  // namespace mkc
