// A module of plain functions. Their bodies are the formulas, for numbers of any kind. The evaluator in
// evaluator.py keeps floats from losing their digits there, as that in closed_forms.py does for closed forms.

#include <fmt/format.h>

#include <algorithm>

#include "assets.h"
#include "compiler/emit/code/evaluable.h"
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

/// Gives the text of a part, after it has written an assignment for each part of it that is used twice or is
/// long.
class Assignments {
 public:
  Assignments(Output& out, const SharedFormulas& formulas, const std::vector<std::string>& arguments)
      : out_(&out),
        formulas_(formulas),
        graph_(formulas.graph),
        arguments_(arguments),
        uses_(graph_.size()),
        spellings_(graph_.size()) {
    for (PartId id = 0; id < graph_.size(); ++id) {
      for (const PartId operand : graph_[id].operands) use(operand);
    }
    for (const std::optional<PartId>& whole : formulas.parts) {
      if (whole) use(*whole);
    }
  }

  const std::string& text(PartId id) {
    if (!spellings_[id].text.empty()) return spellings_[id].text;
    const FormulaPart& part = graph_[id];
    std::string own = spell(part);
    const bool is_stored =
        !part.is_leaf() && part.kind != Kind::Negative && (uses_[id] > 1 || own.size() > kLongest);
    spellings_[id] = {is_stored ? stored(own) : std::move(own),
                      is_stored || part.kind > Kind::Sum || is_fraction(part)};
    spelled_.push_back(id);
    return spellings_[id].text;
  }

 private:
  struct Spelling {
    std::string text;
    bool is_atom = false;
  };

  /// A minus is free inside a sum, so each use of it counts for what it negates.
  void use(PartId id) {
    if (uses_[id]++ > 0 && graph_[id].kind == Kind::Negative) ++uses_[graph_[id].operands[0]];
  }

  std::string temporary() { return "t" + std::to_string(++temporaries_); }

  std::string stored(const std::string& text) {
    std::string name = temporary();
    *out_ << indent_ << name << " = " << text << "\n";
    return name;
  }

  /// Python would make a float of a quotient of integers.
  bool is_fraction(const FormulaPart& part) const {
    return formulas_.is_closed && part.kind == Kind::Quotient && has_integers_only(part);
  }

  bool has_integers_only(const FormulaPart& part) const {
    return part.kind != Kind::Name && part.kind <= Kind::Sum &&
           std::ranges::all_of(part.operands, [&](PartId id) { return has_integers_only(graph_[id]); });
  }

  std::string number(PartId id) {
    return graph_[id].is_condition() ? "_math.indicator(" + text(id) + ')' : text(id);
  }

  std::string operand(const FormulaPart& part, std::size_t i) {
    const PartId id = part.operands[i];
    const std::string own = number(id);
    return !spellings_[id].is_atom && needs_parentheses(part, i, graph_[id]) ? '(' + own + ')' : own;
  }

  /// A function, for a part that is computed for each root or only where it is needed. Its assignments stay
  /// inside.
  std::string deferred(PartId id, const std::string& formal, bool is_number) {
    const std::size_t outside = spelled_.size();
    std::string result;
    indent_ += "    ";
    const std::string steps = captured([&](Output& inner) {
      Output* outer = std::exchange(out_, &inner);
      result = is_number ? number(id) : text(id);
      out_ = outer;
    });
    indent_.resize(indent_.size() - 4);
    for (; spelled_.size() > outside; spelled_.pop_back()) spellings_[spelled_.back()] = {};
    if (steps.empty()) return fmt::format("lambda{}{}: {}", formal.empty() ? "" : " ", formal, result);
    std::string name = temporary();
    out_->print("{0}def {1}({2}):\n{3}{0}    return {4}\n", indent_, name, formal, steps, result);
    return name;
  }

  std::string spell_closed(const FormulaPart& part) {
    if (part.kind == Kind::Infinity) return "_math.inf";
    const bool has_roots = part.kind == Kind::Call && part.name.starts_with("root");
    const std::size_t first = !has_roots ? 0 : part.name == "root" ? 1 : 2;
    std::vector<std::string> items;
    for (std::size_t i = first; i < part.operands.size(); ++i) {
      const PartId id = part.operands[i];
      if (part.kind == Kind::Comparison && i > 0) items.push_back(python_string(part.sign_before(i)));
      items.push_back(part.kind > Kind::Comparison ? deferred(id, "", false)
                      : part.kind != Kind::Cases   ? number(id)
                      : i == 0                     ? text(id)
                                                   : deferred(id, "", true));
    }
    const std::string list = joined(items, ", ");
    if (first == 1) return fmt::format("_math.root({}, [{}])", text(part.operands[0]), list);
    if (first == 2)
      return fmt::format("_math.rootsum([{}], {})", list,
                         deferred(part.operands[1], spell(graph_[part.operands[0]]), true));
    return fmt::format("_math.{}({})",
                       part.kind == Kind::Call         ? part.name
                       : part.kind == Kind::Raise      ? "power"
                       : part.kind == Kind::Cases      ? "cases"
                       : part.kind == Kind::Comparison ? "compare"
                       : part.kind == Kind::And        ? "all"
                                                       : "any",
                       list);
  }

  std::string spell(const FormulaPart& part) {
    if (part.kind > Kind::Sum) return spell_closed(part);
    if (is_bound_name(part)) return "_x" + part.name.substr(1);
    switch (part.kind) {
      case Kind::Number: return integer_text(part.integer);
      case Kind::Name: return arguments_[formulas_.argument_of.at(part.name)];
      case Kind::Power: return operand(part, 0) + "**" + part.integer.to_string();
      case Kind::Negative: return '-' + operand(part, 0);
      default: break;
    }
    if (is_fraction(part)) {
      const std::string above = text(part.operands[0]);
      return fmt::format("Fraction({}, {})", above, text(part.operands[1]));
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

  Output* out_;
  const SharedFormulas& formulas_;
  const FormulaGraph& graph_;
  const std::vector<std::string>& arguments_;
  std::vector<std::uint32_t> uses_;
  std::vector<Spelling> spellings_;
  std::vector<PartId> spelled_;  ///< In the order in which they got a spelling.
  std::string indent_ = "    ";
  std::size_t temporaries_ = 0;
};

/// A file of the evaluator, without the imports that the files before it have made.
std::string_view after_imports(std::string_view file) {
  return file.substr(file.find("\n# "));
}

/// Returns whether it needs the evaluator of closed forms.
bool write_python_function(Output& out, const std::string& name, const Quantity& quantity,
                           const std::vector<std::string>& variables) {
  const std::vector<std::string> arguments = distinct(variables, python_name);
  const SharedFormulas formulas(quantity, variables);
  out << "\n\n" << (quantity.title.empty() ? "" : "# " + on_one_line(quantity.title) + ".\n");
  out << (formulas.is_closed  ? "@_closed\n"
          : arguments.empty() ? ""
                              : "@_evaluated\n")
      << "def " << name << "(" << joined(arguments, ", ") << "):\n";
  Assignments assignments(out, formulas, arguments);
  std::vector<std::string> values;
  for (std::size_t i = 0; i < quantity.values.size(); ++i) {
    const Ball* rounded = float_for(quantity.values[i], variables);
    values.push_back(formulas.parts[i]    ? assignments.text(*formulas.parts[i])
                     : rounded != nullptr ? python_constant(*rounded)
                                          : python_constant(quantity.values[i]));
  }
  if (quantity.index == Quantity::Index::None) {
    out.print("    return {}\n", values[0]);
    return formulas.is_closed;
  }
  const bool is_list = quantity.index == Quantity::Index::Time || quantity.index == Quantity::Index::Item;
  out << "    return " << (is_list ? "[\n" : "{\n");
  for (std::size_t i = 0; i < quantity.values.size(); ++i)
    out.print("        {}{},\n", is_list ? "" : python_string(quantity.key_at(i)) + ": ", values[i]);
  out << (is_list ? "    ]\n" : "    }\n");
  return formulas.is_closed;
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
  const std::vector<std::string> names = function_names(quantities, true, [](const std::string& name) {
    return is_among(name, kTaken) || is_among(name, kEvaluatorNames);
  });
  bool is_closed = false;
  const std::string functions = captured([&](Output& own) {
    for (std::size_t i = 0; i < names.size(); ++i)
      is_closed |= write_python_function(own, names[i], *quantities[i], results.variables_of(*quantities[i]));
  });
  out << (is_closed || std::ranges::any_of(quantities, has_arguments)
              ? kEvaluatorInPython
              : "from decimal import Decimal\nfrom fractions import Fraction\n");
  if (is_closed) out << "\n" << after_imports(kDiscsInPython) << "\n" << after_imports(kClosedFormsInPython);
  if (is_closed && functions.find("_math.rootsum(") != std::string::npos)
    out << "\n" << after_imports(kRootSumInPython);
  out << functions;
}

}  // namespace mkc
