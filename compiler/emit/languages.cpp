// Python and C. A name of the user's reaches the code only as a checked identifier or an escaped string.

#include <cmath>

#include "compiler/emit/chain_facts.h"
#include "compiler/emit/probability.h"
#include "compiler/emit/program.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

using Key = Quantity::Key;

/// Letters, digits and `_` stay, and so do the Greek letters if asked: Python merges none of those.
std::string identifier(std::string_view name, bool keeps_greek) {
  std::string text;
  for (const std::string_view character : characters_of(name)) {
    const char32_t point = first_code_point(character);
    const bool is_greek = (point >= U'α' && point <= U'ω') || (point >= U'Α' && point <= U'Ω');
    text += is_word_byte(character[0]) && point < 0x80 ? std::string(character)
            : point < 0x80                             ? "_"
            : is_greek && keeps_greek                  ? std::string(character)
                                                       : fmt::format("u{:x}", static_cast<unsigned>(point));
  }
  return text;
}

/// Names that `spell` leaves alone come first, so that no other takes one.
template <class Spell>
std::vector<std::string> distinct(const std::vector<std::string>& names, const Spell& spell) {
  std::vector<std::string> result(names.size());
  for (const bool is_first_round : {true, false}) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      std::string name = spell(names[i]);
      if ((name == names[i]) == is_first_round) result[i] = fresh_name(std::move(name), result);
    }
  }
  return result;
}

std::string python_name(const std::string& variable) {
  constexpr std::string_view kTaken =
      " False None True and as assert async await break class continue def del elif else except finally for "
      "from "
      "global if import in is lambda nonlocal not or pass raise return try while with yield Decimal Fraction "
      "int ";
  const std::string name = identifier(variable, true);
  const bool is_temporary =
      name.size() > 1 && name[0] == 't' && name.find_first_not_of("0123456789", 1) == std::string::npos;
  if (name.starts_with('_')) return 'p' + name;
  return is_temporary || kTaken.find(' ' + name + ' ') != std::string_view::npos ? name + '_' : name;
}

std::string quoted(std::string_view text) {
  return '"' + replaced(replaced(text, "\\", "\\\\"), "\"", "\\\"") + '"';
}

/// Where the label holds more than ASCII, a compiler might read it in another encoding.
std::string c_string(std::string_view text) {
  std::string result;
  for (const char c : replaced(quoted(text), "?", "\\?"))
    result +=
        c >= ' ' && c < 0x7F ? std::string(1, c) : fmt::format("\\{:03o}", static_cast<unsigned char>(c));
  return result;
}

std::string c_comment(std::string_view text) {
  return "/* " + replaced(replaced(replaced(text, "*/", "* /"), "/*", "/ *"), "??", "? ? ") + " */\n";
}

}  // namespace

void write_python(Output& out, const Results& results) {
  bool needs_decimal = false;
  const auto integer = [&](const std::string& digits) {
    constexpr std::size_t kLongestLiteral = 4'000;  // Python refuses one of over 4,300 digits.
    if (digits.size() <= kLongestLiteral) return digits;
    needs_decimal = true;
    return "int(Decimal(\"" + digits + "\"))";
  };
  const auto constant = [&](const Rational& number) {
    const std::string above = integer(number.numerator().to_string());
    return number.is_integer()
               ? above
               : fmt::format("Fraction({}, {})", above, integer(number.denominator().to_string()));
  };
  const Dialect dialect{
      distinct(results.variables, python_name), integer, constant,
      [](const std::string& base, const std::string& exponent) { return base + "**" + exponent; }};
  std::vector<Program> programs;
  for (const Quantity& quantity : results.quantities) programs.emplace_back(results, quantity, dialect);

  out << "\"\"\"" << results.summary << "\n\n"
      << "Written by mkc. Arguments may be floats, fractions, or the symbols of SymPy or Sage.\n\"\"\"\n";
  for (const std::string& note : results.notes) out << "# " << note << "\n";
  out << (needs_decimal ? "from decimal import Decimal\n" : "") << "from fractions import Fraction\n";
  if (!dialect.arguments.empty())
    out << "\n\ndef _exact(value):\n    return Fraction(value) if isinstance(value, int) else value\n";
  for (std::size_t q = 0; q < programs.size(); ++q) {
    const Quantity& quantity = results.quantities[q];
    const auto& [steps, values] = programs[q];
    out << "\n\n" << (quantity.title.empty() ? "" : "# " + quantity.title + ".\n");
    out << "def " << quantity.name << "(" << joined(dialect.arguments, ", ") << "):\n";
    for (const std::string& argument : dialect.arguments) out.print("    {0} = _exact({0})\n", argument);
    for (std::size_t i = 0; i < steps.size(); ++i)
      out.print("    {} = {}\n", Program::temporary(i), steps[i]);
    if (quantity.key == Key::None) {
      out << "    return " << values[0] << "\n";
      continue;
    }
    const bool is_list = quantity.key == Key::Time;
    out << "    return " << (is_list ? "[\n" : "{\n");
    for (std::size_t i = 0; i < values.size(); ++i)
      out.print("        {}{},\n", is_list ? "" : quoted(quantity.entries[i].key) + ": ", values[i]);
    out << (is_list ? "    ]\n" : "    }\n");
  }
}

void write_c(Output& out, const Results& results, const Source& source) {
  const std::string base = base_name(source);
  std::string prefix = base == "<stdin>" ? "chain" : identifier(base.substr(0, base.rfind('.')), false);
  if (prefix.empty() || prefix[0] == '_' || prefix[0] <= '9') prefix.insert(0, "chain_");
  // The prefix keeps a parameter clear of keywords, and of macros such as I and errno.
  const auto argument = [](const std::string& name) { return "p_" + identifier(name, false); };
  const auto integer = [](const std::string& digits) {
    if (digits.size() > 4'000)
      throw UsageError("a coefficient is too large for C", "--format python keeps it exact");
    return digits + ".0L";
  };
  const auto constant = [](const Rational& number) {
    return std::abs(number.to_double()) < 1e-307 ? "0" : decimal(number, 17);
  };
  const auto power = [&](const std::string& base_text, const std::string& exponent) {
    return fmt::format("MKC_POWER({}, {})", base_text, exponent);
  };
  const Dialect dialect{distinct(results.variables, argument), integer, constant, power};
  std::vector<Program> programs;
  for (const Quantity& quantity : results.quantities) programs.emplace_back(results, quantity, dialect);

  const std::string guard =
      fmt::format("MKC_{}_{}_H", prefix, programs.empty() ? "" : results.quantities[0].name);
  out << c_comment(results.summary + " Written by mkc, for C99 and C++.");
  for (const std::string& note : results.notes) out << c_comment(note);
  out.print("#ifndef {0}\n#define {0}\n", guard);
  out << R"(
#ifndef MKC_POWER
#define MKC_POWER mkc_power
static inline long double mkc_power(long double base, unsigned long exponent) {
  long double result = 1;
  for (; exponent > 0; exponent /= 2, base *= base) {
    if (exponent % 2 == 1) result *= base;
  }
  return result;
}
#endif
)";
  for (std::size_t q = 0; q < programs.size(); ++q) {
    const Quantity& quantity = results.quantities[q];
    const auto& [steps, values] = programs[q];
    const std::string name = prefix + '_' + quantity.name;
    const bool is_scalar = quantity.key == Key::None;
    out << "\n" << (quantity.title.empty() ? "" : c_comment(quantity.title + "."));
    if (!is_scalar) out.print("enum {{ {}_size = {} }};\n", name, values.size());
    if (quantity.key == Key::State) {
      out.print("static const char* const {0}_states[{0}_size] = {{\n", name);
      for (const Quantity::Entry& entry : quantity.entries) out << "  " << c_string(entry.key) << ",\n";
      out << "};\n";
    }
    std::vector<std::string> formals;
    for (const std::string& each : dialect.arguments) formals.push_back("long double " + each);
    if (!is_scalar) formals.push_back(fmt::format("double out[{}_size]", name));
    out.print("static inline {} {}({}) {{\n", is_scalar ? "double" : "void", name,
              formals.empty() ? "void" : joined(formals, ", "));
    for (const std::string& each : dialect.arguments) out << "  (void)" << each << ";\n";
    for (std::size_t i = 0; i < steps.size(); ++i)
      out.print("  const long double {} = {};\n", Program::temporary(i), steps[i]);
    for (std::size_t i = 0; i < values.size(); ++i)
      out.print("  {} (double)({});\n", is_scalar ? "return" : fmt::format("out[{}] =", i), values[i]);
    out << "}\n";
  }
  out << "\n#endif\n";
}

}  // namespace mkc
