#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace mkc {

using PartId = std::uint32_t;

struct FormulaPart {
  enum class Kind : std::uint8_t { Number, Name, Power, Product, Quotient, Negative, Sum };

  bool is_leaf() const { return operands.empty(); }

  Kind kind;
  std::string text;  ///< The digits, the name or the exponent.
  std::vector<PartId> operands;
};

/// Formulas taken apart, to be written in another notation. It reads the text that mkc prints, so every
/// format shows a formula in the same shape. Equal parts are one, and operands precede their uses.
class FormulaGraph {
 public:
  PartId add(std::string_view formula);

  const FormulaPart& operator[](PartId id) const { return parts_[id]; }
  PartId size() const { return static_cast<PartId>(parts_.size()); }

 private:
  bool take(char sign);
  std::string_view word();
  PartId sum();
  PartId product();
  PartId power();
  PartId intern(FormulaPart part);

  std::string_view rest_;
  std::vector<FormulaPart> parts_;
  std::unordered_map<std::string, PartId> ids_;
};

/// Whether operand `position` of `whole` needs parentheses when all stands on one line.
bool needs_parentheses(const FormulaPart& whole, std::size_t position, const FormulaPart& operand);

}  // namespace mkc
