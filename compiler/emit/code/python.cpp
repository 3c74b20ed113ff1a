// A module of plain functions. Their bodies are the formulas, for numbers of any kind. The evaluator in
// evaluator.py keeps floats from losing their digits there.

#include <fmt/format.h>

#include <algorithm>

#include "assets.h"
#include "compiler/emit/code/source_code.h"
#include "compiler/emit/formats.h"
#include "runtime/algebra/decimal.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;

/// Python's compiler recurses on an expression and gives up early, so a longer one is cut into steps.
constexpr std::size_t kLongest = 90;

constexpr std::string_view kTaken =
    " False None True and as assert async await break class continue def del elif else except finally for "
    "from "
    "global if import in is lambda nonlocal not or pass raise return try while with yield Decimal Fraction "
    "int ";

/// A function of the module would hide these from the evaluator.
constexpr std::string_view kEvaluatorNames =
    " Any Callable Sequence FloatingPointError ZeroDivisionError NotImplemented abs all annotations any bool "
    "callable decimal dict "
    "float functools getattr hasattr inspect isinstance len list map numbers set staticmethod sum tuple zip ";

std::string python_name(const std::string& variable) {
  const std::string name = identifier(variable, true);
  const bool is_temporary =
      name.size() > 1 && name[0] == 't' && name.find_first_not_of("0123456789", 1) == std::string::npos;
  if (name.starts_with('_')) return 'p' + name;
  return is_temporary || is_among(name, kTaken) ? name + '_' : name;
}

std::string python_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    const bool is_control = static_cast<unsigned char>(c) < ' ';
    result += is_control ? fmt::format("\\x{:02x}", static_cast<int>(c))
                         : std::string(c == '"' || c == '\\' ? "\\" : "") + c;
  }
  return result + '"';
}

std::string integer_text(const Rational& integer) {
  constexpr std::size_t kLongestLiteral = 4'000;  // Python refuses one of over 4,300 digits.
  const std::string digits = integer.to_string();
  return digits.size() <= kLongestLiteral ? digits : "int(Decimal(\"" + digits + "\"))";
}

std::string python_constant(const Scalar& value) {
  if (const auto* special = std::get_if<Special>(&value))
    return std::array{"False", "True", "1e999", "-1e999"}[static_cast<std::size_t>(*special)];
  if (const auto* ball = std::get_if<Ball>(&value))
    return fits_double(*ball) ? FullDecimal()(*ball) : "Decimal(\"" + FullDecimal()(*ball) + "\")";
  const Rational* number = number_in(value);
  if (number->is_integer()) return integer_text(*number);
  return fmt::format("Fraction({}, {})", integer_text(number->numerator()),
                     integer_text(number->denominator()));
}

/// Writes an assignment for each part that is used twice or is long, and knows the text of every part.
class Assignments {
 public:
  Assignments(Output& out, const SharedFormulas& formulas, const std::vector<std::string>& arguments)
      : out_(out),
        formulas_(formulas),
        graph_(formulas.graph),
        arguments_(arguments),
        uses_(graph_.size()),
        is_stored_(graph_.size()) {
    for (PartId id = 0; id < graph_.size(); ++id) {
      for (const PartId operand : graph_[id].operands) use(operand);
    }
    for (const std::optional<PartId>& whole : formulas.parts) {
      if (whole) use(*whole);
    }
    for (PartId id = 0; id < graph_.size(); ++id) {
      const FormulaPart& part = graph_[id];
      std::string text = spell(part);
      is_stored_[id] =
          !part.is_leaf() && part.kind != Kind::Negative && (uses_[id] > 1 || text.size() > kLongest);
      texts_.push_back(is_stored_[id] ? stored(text) : std::move(text));
    }
  }

  const std::string& text(PartId id) const { return texts_[id]; }

 private:
  /// A minus is free inside a sum, so each use of it counts for what it negates.
  void use(PartId id) {
    if (uses_[id]++ > 0 && graph_[id].kind == Kind::Negative) ++uses_[graph_[id].operands[0]];
  }

  std::string stored(const std::string& text) {
    std::string name = "t" + std::to_string(++temporaries_);
    out_ << "    " << name << " = " << text << "\n";
    return name;
  }

  std::string operand(const FormulaPart& part, std::size_t i) const {
    const PartId id = part.operands[i];
    return !is_stored_[id] && needs_parentheses(part, i, graph_[id]) ? '(' + texts_[id] + ')' : texts_[id];
  }

  std::string spell(const FormulaPart& part) {
    switch (part.kind) {
      case Kind::Number: return integer_text(part.integer);
      case Kind::Name: return arguments_[formulas_.argument_of.at(part.name)];
      case Kind::Power: return operand(part, 0) + "**" + part.integer.to_string();
      case Kind::Negative: return '-' + operand(part, 0);
      default: break;
    }
    std::string text = operand(part, 0);
    for (std::size_t i = 1; i < part.operands.size(); ++i) {
      const std::string next = operand(part, i);
      if (text.size() + next.size() > kLongest && text.size() > kLongest / 4) text = stored(text);
      text += part.kind == Kind::Product    ? " * " + next
              : part.kind == Kind::Quotient ? " / " + next
              : next.starts_with('-')       ? " - " + next.substr(1)
                                            : " + " + next;
    }
    return text;
  }

  Output& out_;
  const SharedFormulas& formulas_;
  const FormulaGraph& graph_;
  const std::vector<std::string>& arguments_;
  std::vector<std::uint32_t> uses_;
  std::vector<bool> is_stored_;
  std::vector<std::string> texts_;
  std::size_t temporaries_ = 0;
};

void write_python_function(Output& out, const std::string& name, const Quantity& quantity,
                           const std::vector<std::string>& variables) {
  const std::vector<std::string> arguments = distinct(variables, python_name);
  const SharedFormulas formulas(quantity, variables);
  out << "\n\n" << (quantity.title.empty() ? "" : "# " + on_one_line(quantity.title) + ".\n");
  out << (arguments.empty() ? "" : "@_evaluated\n") << "def " << name << "(" << joined(arguments, ", ")
      << "):\n";
  const Assignments assignments(out, formulas, arguments);
  const auto value = [&](std::size_t i) {
    return formulas.parts[i] ? assignments.text(*formulas.parts[i]) : python_constant(quantity.values[i]);
  };
  if (quantity.index == Quantity::Index::None) return out.print("    return {}\n", value(0));
  const bool is_list = quantity.index == Quantity::Index::Time || quantity.index == Quantity::Index::Item;
  out << "    return " << (is_list ? "[\n" : "{\n");
  for (std::size_t i = 0; i < quantity.values.size(); ++i)
    out.print("        {}{},\n", is_list ? "" : python_string(quantity.key_at(i)) + ": ", value(i));
  out << (is_list ? "    ]\n" : "    }\n");
}

}  // namespace

void write_python(Output& out, const Results& results, const Surroundings& /*surroundings*/) {
  const std::vector<const Quantity*> quantities = named_quantities(results);
  out << "\"\"\"" << results.title << "\n\n"
      << "Written by mkc. Arguments may be floats, fractions, NumPy arrays, or the symbols of SymPy or "
         "Sage.\n\"\"\"\n";
  for (const std::string& note : sentences_of(results)) out << "# " << on_one_line(note) << "\n";
  const auto has_arguments = [&](const Quantity* quantity) {
    return !results.variables_of(*quantity).empty();
  };
  out << (std::any_of(quantities.begin(), quantities.end(), has_arguments)
              ? kEvaluatorInPython
              : "from decimal import Decimal\nfrom fractions import Fraction\n");
  const std::vector<std::string> names = function_names(quantities, true, [](const std::string& name) {
    return is_among(name, kTaken) || is_among(name, kEvaluatorNames);
  });
  for (std::size_t i = 0; i < names.size(); ++i)
    write_python_function(out, names[i], *quantities[i], results.variables_of(*quantities[i]));
}

}  // namespace mkc
