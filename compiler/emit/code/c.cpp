// A header for C99 and C++, whose names all start with the stem of the name of the source. Each function is a
// table of steps for the evaluator in evaluator.c.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "assets.h"
#include "compiler/emit/code/register_program.h"
#include "compiler/emit/formats.h"
#include "compiler/emit/text/readable.h"
#include "runtime/algebra/decimal.h"
#include "runtime/support/digest.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Index = Quantity::Index;

/// Where the label holds more than ASCII, a compiler might read it in another encoding.
std::string c_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '?') result += '\\';
    result +=
        c >= ' ' && c < 0x7F ? std::string(1, c) : fmt::format("\\{:03o}", static_cast<unsigned char>(c));
  }
  return result + '"';
}

std::string c_comment(std::string_view text) {
  return "/* " + replaced(replaced(replaced(text, "*/", "* /"), "/*", "/ *"), "??", "? ? ") + " */\n";
}

bool is_beyond_double(const Scalar& value) {
  if (const Ball* ball = decimal_of(value)) return !fits_double(*ball);
  return (is_float(value) || number_in(value) != nullptr) && !fits_double(ball_of(value));
}

/// The nearest double, as a literal that no compiler takes for an integer.
std::string c_constant(const Scalar& value) {
  const auto* special = std::get_if<Special>(&value);
  const double rounded = special != nullptr
                             ? std::array{0.0, 1.0, HUGE_VAL, -HUGE_VAL}[static_cast<std::size_t>(*special)]
                         : number_in(value) != nullptr ? number_in(value)->to_double()
                                                       : std::get<Ball>(value).to_double();
  if (std::isinf(rounded)) return rounded > 0 ? "1e308 * 10" : "-1e308 * 10";
  const std::string text = fmt::format("{}", rounded);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

/// Writes `items`, so many to a line.
void write_array(Output& out, std::string_view declaration, std::size_t size, std::size_t width,
                 const std::function<std::string(std::size_t)>& item) {
  out << "  static const " << declaration << "[] = {";
  for (std::size_t i = 0; i < size; ++i) out << (i % width == 0 ? "\n    " : " ") << item(i) << ",";
  out << "\n  };\n";
}

void write_evaluation(Output& out, const Quantity& quantity, const SharedFormulas& formulas,
                      const std::vector<std::string>& arguments) {
  constexpr std::size_t kMostPartsShown = 400;
  RegisterProgram program(formulas);
  if (program.steps.empty()) return;
  for (std::size_t i = 0; formulas.graph.size() <= kMostPartsShown && i < formulas.parts.size(); ++i) {
    if (!formulas.parts[i]) continue;
    const auto* tree = std::get_if<FormulaTree>(&quantity.values[i]);
    const std::string text = tree != nullptr ? tree->text() : formulas.graph.text(*formulas.parts[i]);
    out << "  " << c_comment(fmt::format("out[{}] = {}", i, text));
  }
  if (program.digits.empty()) program.digits.push_back(0);
  write_array(out, "uint32_t digits", program.digits.size(), 8,
              [&](std::size_t i) { return fmt::format("{}u", program.digits[i]); });
  write_array(out, "struct mkc_step steps", program.steps.size(), 5, [&](std::size_t i) {
    const auto [op, to, a, b] = program.steps[i];
    return fmt::format("{{'{}', {}, {}, {}}}", op, to, a, b);
  });
  out.print("  const struct mkc_program program = {{steps, {}, {}, digits}};\n", program.steps.size(),
            program.registers);
  out.print("  const long double arguments[] = {{{}}};\n", arguments.empty() ? "0" : joined(arguments, ", "));
  out.print("  mkc_evaluate{}(&program, arguments, out);\n", formulas.is_closed ? "_closed" : "");
}

/// Returns whether it needs the evaluator of closed forms.
bool write_c_function(Output& out, const std::string& name, const Quantity& quantity,
                      const std::vector<std::string>& variables) {
  // The prefix keeps a parameter clear of keywords, and of macros such as I and errno.
  const std::vector<std::string> arguments =
      distinct(variables, [](const std::string& variable) { return "p_" + identifier(variable, false); });
  const bool is_scalar = quantity.index == Index::None;
  out << "\n" << (quantity.title.empty() ? "" : c_comment(quantity.title + "."));
  if (!is_scalar) out.print("enum {{ {}_size = {} }};\n", name, quantity.values.size());
  if (quantity.index == Index::State) {
    out.print("static const char* const {0}_states[{0}_size] = {{\n", name);
    for (std::size_t i = 0; i < quantity.values.size(); ++i)
      out << "  " << c_string(quantity.key_at(i)) << ",\n";
    out << "};\n";
  }
  std::vector<std::string> formals;
  formals.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) formals.push_back("long double " + argument);
  if (!is_scalar) formals.push_back(fmt::format("double out[{}_size]", name));
  out.print("static inline {} {}({}) {{\n", is_scalar ? "double" : "void", name,
            formals.empty() ? "void" : joined(formals, ", "));
  if (is_scalar) out << "  double out[1] = {0};\n";
  const SharedFormulas formulas(quantity, variables);
  write_evaluation(out, quantity, formulas, arguments);
  for (std::size_t i = 0; formulas.graph.size() == 0 && i < arguments.size(); ++i)
    out << "  (void)" << arguments[i] << ";\n";
  for (std::size_t i = 0; i < quantity.values.size(); ++i) {
    if (formulas.parts[i]) continue;
    const Ball* rounded = float_for(quantity.values[i], variables);
    const Scalar& value = rounded != nullptr ? Scalar(*rounded) : quantity.values[i];
    out.print(
        "  out[{}] = {};{}", i, c_constant(value),
        is_beyond_double(value) ? " " + c_comment(covered_decimal(ball_of(value), kFloatDigits)) : "\n");
  }
  out << (is_scalar ? "  return out[0];\n}\n" : "}\n");
  return formulas.is_closed;
}

}  // namespace

void write_c(Output& out, const Results& results, const Surroundings& surroundings) {
  const std::string base = surroundings.source.base_name();
  std::string prefix = base == "<stdin>" ? "chain" : identifier(base.substr(0, base.rfind('.')), false);
  if (prefix.empty() || prefix[0] == '_' || prefix[0] <= '9') prefix.insert(0, "chain_");
  const std::vector<const Quantity*> quantities = named_quantities(results);
  const auto loses_values = [](const Quantity* own) {
    return std::ranges::any_of(own->values, is_beyond_double);
  };
  if (std::ranges::any_of(quantities, loses_values)) {
    surroundings.diagnostics.add(
        warning("float-range", results.origin,
                "some values are beyond the range of C's double, so the code loses them",
                "comments in the code have them, as do the other formats"));
  }
  out << c_comment(results.title + " Written by mkc, for C99 and C++.");
  for (const std::string& note : sentences_of(results)) out << c_comment(note);
  std::string functions;
  Output buffer([&](std::string_view piece) { functions += piece; });
  const std::vector<std::string> names = function_names(quantities, false, [](const std::string& name) {
    return name.ends_with("_size") || name.ends_with("_states");
  });
  bool is_closed = false;
  for (std::size_t i = 0; i < names.size(); ++i)
    is_closed |= write_c_function(buffer, prefix + '_' + names[i], *quantities[i],
                                  results.variables_of(*quantities[i]));
  buffer.flush();
  // Two headers with the same names and different formulas must clash, rather than one hide the other.
  Digest digest("include guard");
  digest.add(std::as_bytes(std::span(functions)));
  out.print("#ifndef {0}\n#define {0}\n", fmt::format("MKC_{}_{:016X}_H", prefix, digest.finish()()));
  const auto has_arguments = [&](const Quantity* quantity) {
    return !results.variables_of(*quantity).empty();
  };
  if (is_closed || std::ranges::any_of(quantities, has_arguments)) out << "\n" << kEvaluatorInC;
  if (is_closed) out << "\n" << kComplexInC << "\n" << kClosedFormsInC;
  out << functions << "\n#endif\n";
}

}  // namespace mkc
