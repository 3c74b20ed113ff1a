#include "compiler/emit/typeset/typesetter.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compiler/emit/text/readable.h"

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;

/// In ems. This leaves room for a label on a line of LaTeX's article class.
constexpr double kWidest = 23;
constexpr double kNameWidth = 1.5;

}  // namespace

Typesetter::Typesetter(Markup markup, const Results& results)
    : is_latex_(markup == Markup::Latex), digits_(results.digits) {
  std::set<std::string> variables(results.variables.begin(), results.variables.end());
  for (const Quantity* quantity : named_quantities(results))
    variables.insert(results.variables_of(*quantity).begin(), results.variables_of(*quantity).end());
  std::unordered_map<std::string, int> looks;
  for (const std::string& name : variables)
    ++looks[to_latex(variables_[name] = atoms_of(Phrase(Phrase::Kind::Name, name)))];
  // `lambda` and `λ` must not look alike.
  for (auto& [name, atoms] : variables_) {
    if (looks[to_latex(atoms)] > 1) atoms = atoms_of(Phrase(Phrase::Kind::Label, name));
  }
  const auto has_stem = [&](const std::string& name) { return name.starts_with(stem_ + '_'); };
  while (std::any_of(variables.begin(), variables.end(), has_stem)) stem_ += 'Z';
}

std::string Typesetter::sign(const char* latex, const char* character) const {
  return is_latex_ ? latex : fmt::format("<mo>{}</mo>", character);
}

std::string Typesetter::set_decimal(std::string_view word) const {
  const std::size_t mark = word.find('e');
  const std::string digits(word.substr(0, mark));
  std::string text = is_latex_ ? digits : "<mn>" + digits + "</mn>";
  if (mark == std::string::npos) return text;
  const std::string exponent =
      (word[mark + 1] == '-' ? "-" : "") + std::string(word.substr(word.find_first_not_of("e+-0", mark)));
  return text + sign(" \\cdot ", "⋅") + set({{Atom::Kind::Number, "10", {}, exponent}});
}

// The text is one decimal, or two with a sign between them.
std::string Typesetter::decimal_line(std::string_view text) const {
  const std::size_t gap = text.find(' ');
  std::string line = sign("\\approx ", "≈") + set_decimal(text.substr(0, gap));
  if (gap == std::string::npos) return line;
  line += text[gap + 1] == '-'   ? sign(" - ", "−")
          : text[gap + 1] == '+' ? sign(" + ", "+")
                                 : sign(" \\pm ", "±");
  return line + set_decimal(text.substr(text.rfind(' ') + 1));
}

Typesetter::Lines Typesetter::operator()(const Scalar& value) {
  if (const auto* ball = std::get_if<Ball>(&value)) return {decimal_line(readable_decimal(*ball, digits_))};
  if (const auto* special = std::get_if<Special>(&value)) {
    if (is_truth(*special))
      return {sign("= ", "=") +
              set(atoms_of(Phrase(Phrase::Kind::Label, std::string(mkc::name_of(*special)))))};
    return {sign("= ", "=") + (*special == Special::Infinity ? "" : sign("-", "−")) + sign("\\infty", "∞")};
  }
  const Rational* number = number_in(value);
  if (number != nullptr && is_too_long_to_read(*number)) return {decimal_line(decimal(*number))};
  const auto* tree = std::get_if<FormulaTree>(&value);
  const PartId whole =
      tree != nullptr ? graph_.add(*tree) : printer_.add_to(graph_, std::get<RationalFunction>(value));
  measure();
  return lines_of(whole);
}

std::vector<std::pair<std::string, Typesetter::Lines>> Typesetter::definitions() {
  std::vector<std::pair<std::string, Lines>> result;
  // One definition may name more.
  while (result.size() < named_.size())
    result.emplace_back(name_of(result.size()), lines_of(named_[result.size()]));
  return result;
}

std::string Typesetter::name_of(std::size_t number) const {
  return set({{Atom::Kind::Name, stem_, {std::to_string(number + 1)}}});
}

bool Typesetter::is_wide(PartId id) const {
  return widths_[id] > kWidest && (graph_[id].kind == Kind::Sum || graph_[id].kind == Kind::Product);
}

void Typesetter::measure() {
  while (widths_.size() < graph_.size()) {
    const FormulaPart& part = graph_[widths_.size()];
    double width = part.kind == Kind::Name ? width_of(variables_.at(part.name))
                   : part.kind == Kind::Number || part.kind == Kind::Power
                       ? 0.5 * static_cast<double>(part.integer.to_string().size())
                       : 0;
    for (const PartId id : part.operands) {
      const double own = is_wide(id) ? kNameWidth : widths_[id];
      const double extra = part.kind == Kind::Sum ? 1.2 : graph_[id].kind == Kind::Sum ? 1 : 0;
      width = part.kind == Kind::Quotient ? std::max(width, own) : width + own + extra;
    }
    widths_.push_back(width);
  }
}

Typesetter::Lines Typesetter::lines_of(PartId id) {
  Lines lines{sign("= ", "=")};
  const FormulaPart& part = graph_[id];
  if (!is_wide(id)) return {lines[0] + spell(id)};
  double width = 0;
  for (std::size_t i = 0; i < part.operands.size(); ++i) {
    const double next = 1.2 + (is_wide(part.operands[i]) ? kNameWidth : widths_[part.operands[i]]);
    if (i > 0 && width + next > kWidest) {
      lines.push_back(part.kind == Kind::Product ? sign("\\cdot ", "⋅") : "");
      width = 0;
    }
    lines.back() += operand(id, i);
    width += next;
  }
  return lines;
}

// With the sign or the gap before it.
std::string Typesetter::operand(PartId whole, std::size_t position) {
  const FormulaPart& part = graph_[whole];
  const PartId id = part.operands[position];
  const FormulaPart& own = graph_[id];
  std::string text;
  if (is_wide(id)) {
    const auto [entry, is_new] = numbers_.try_emplace(id, named_.size());
    if (is_new) named_.push_back(id);
    text = name_of(entry->second);
  } else if (part.kind != Kind::Quotient && needs_parentheses(part, position, own)) {
    text = bracketed(spell(id));
  } else {
    text = spell(id);
  }
  if (position == 0 || part.kind == Kind::Quotient) return text;
  if (part.kind == Kind::Sum) return (own.kind == Kind::Negative ? " " : sign(" + ", "+")) + text;
  return (is_latex_ ? "\\," : "<mspace width=\"0.12em\"/>") + text;
}

std::string Typesetter::bracketed(const std::string& text) const {
  return is_latex_ ? "\\left(" + text + "\\right)" : "<mrow><mo>(</mo>" + text + "<mo>)</mo></mrow>";
}

std::string Typesetter::raised(const std::string& base, const std::string& exponent) const {
  return is_latex_ ? fmt::format("{}^{{{}}}", base, exponent)
                   : fmt::format("<msup><mrow>{}</mrow>{}</msup>", base, exponent);
}

// No page holds a law in n, so this is only for LaTeX.
std::string Typesetter::spell_call(const FormulaPart& call) {
  const std::string first = spell(call.operands[0]);
  if (call.name == "binomial") return fmt::format("\\binom{{{}}}{{{}}}", first, spell(call.operands[1]));
  if (call.name == "harmonic") return fmt::format("H_{{{}}}", first);
  if (call.name == "factorial")
    return fmt::format("{{{}!}}", graph_[call.operands[0]].is_leaf() ? first : bracketed(first));
  return set(atoms_of(Phrase(Phrase::Kind::Name, call.name))) + "(" + first + ")";
}

std::string Typesetter::spell(PartId id) {
  const FormulaPart& part = graph_[id];
  if (part.kind == Kind::Name) return set(variables_.at(part.name));
  if (part.kind == Kind::Number) return set({{Atom::Kind::Number, part.integer.to_string()}});
  if (part.kind == Kind::Call) return spell_call(part);
  std::string text = operand(id, 0);
  if (part.kind == Kind::Raise) return raised(text, spell(part.operands[1]));
  if (part.kind == Kind::Negative) return sign("- ", "−") + text;
  if (part.kind == Kind::Power) return raised(text, set({{Atom::Kind::Number, part.integer.to_string()}}));
  if (part.kind == Kind::Quotient) {
    return is_latex_ ? fmt::format("\\frac{{{}}}{{{}}}", text, operand(id, 1))
                     : fmt::format("<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>", text, operand(id, 1));
  }
  for (std::size_t i = 1; i < part.operands.size(); ++i) text += operand(id, i);
  return text;
}

}  // namespace mkc
