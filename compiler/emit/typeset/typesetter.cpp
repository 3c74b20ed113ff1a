#include "compiler/emit/typeset/typesetter.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compiler/emit/text/readable.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;

/// In ems. This leaves room for a label on a line of LaTeX's article class.
constexpr double kWidest = 23;
constexpr double kNameWidth = 1.5;
constexpr double kWidestScript = 10;

bool is_call_of(const FormulaPart& part, std::string_view name) {
  return part.kind == Kind::Call && part.name == name;
}

bool binds(const FormulaPart& part) {
  return is_call_of(part, "root") || is_call_of(part, "rootsum");
}

/// Whether the part takes the operand as 1 or 0.
bool counts(const FormulaPart& whole, std::size_t position, const FormulaPart& operand) {
  return operand.is_condition() && whole.kind <= Kind::Comparison &&
         (whole.kind != Kind::Cases || position > 0);
}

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
  Lines lines = lines_of(whole);
  if (const Ball* ball = decimal_of(value)) {
    if (lines.size() > 1 || widths_[whole] > kWidest - 6) lines.emplace_back();
    lines.back() +=
        (is_latex_ && !lines.back().empty() ? " " : "") + decimal_line(readable_decimal(*ball, kExactDigits));
  }
  return lines;
}

std::vector<std::pair<std::string, Typesetter::Lines>> Typesetter::definitions() {
  std::vector<std::pair<std::string, Lines>> result;
  // One definition may name more.
  while (result.size() < named_.size())
    result.emplace_back(name_of(result.size()), lines_of(named_[result.size()]));
  return result;
}

std::vector<std::pair<std::string, std::string>> Typesetter::notation() const {
  const auto letter = [&](const char* name) { return set({{Atom::Kind::Name, name}}); };
  std::vector<std::pair<std::string, std::string>> result;
  if (has_indicator_)
    result.emplace_back(bracketed(letter("C"), '[', ']'), "is 1 if the condition holds, and else 0.");
  if (has_root_) {
    result.emplace_back(lowered(function_name("root"), letter("k")) + bracketed(letter("P")),
                        "is the k-th real root of the polynomial, from the left.");
  }
  return result;
}

// A part of a sum over roots is a function of the root.
std::string Typesetter::name_of(std::size_t number) const {
  Atoms atoms{{Atom::Kind::Name, stem_, {std::to_string(number + 1)}}};
  for (const std::string& name : bound_names_[named_[number]]) {
    atoms.push_back({Atom::Kind::Sign, atoms.size() == 1 ? "(" : ","});
    atoms.push_back(variable(name)[0]);
  }
  if (atoms.size() > 1) atoms.push_back({Atom::Kind::Sign, ")"});
  return set(atoms);
}

Atoms Typesetter::variable(const std::string& name) const {
  const auto known = variables_.find(name);
  return known != variables_.end() ? known->second : atoms_of(Phrase(Phrase::Kind::Name, name));
}

bool Typesetter::is_wide(PartId id) const {
  const FormulaPart& part = graph_[id];
  return widths_[id] > kWidest &&
         (part.kind == Kind::Sum || part.kind == Kind::Product || part.is_condition());
}

// Parts that share a line that cannot break must be narrower.
bool Typesetter::is_named(const FormulaPart& whole, std::size_t position) const {
  const PartId id = whole.operands[position];
  if (is_wide(id)) return true;
  if (whole.kind < Kind::Raise || whole.is_condition() || graph_[id].is_leaf()) return false;
  if (whole.kind == Kind::Cases)
    return widths_[id] > kWidest / 2 && (position < 2 || graph_[id].kind != Kind::Cases);
  if (is_call_of(whole, "rootsum")) return widths_[id] > (position == 1 ? kWidestScript : kWidest - 6);
  const std::size_t shares = whole.kind == Kind::Raise || binds(whole) ? 1 : whole.operands.size();
  if (whole.kind == Kind::Raise && position == 1) return widths_[id] > kWidestScript;
  return widths_[id] > std::max(kNameWidth, (kWidest - 3) / static_cast<double>(shares));
}

double Typesetter::width_in(const FormulaPart& whole, std::size_t position) const {
  const PartId id = whole.operands[position];
  return is_named(whole, position) ? kNameWidth * (bound_names_[id].empty() ? 1 : 2) : widths_[id];
}

double Typesetter::measured(const FormulaPart& part) const {
  if (part.kind == Kind::Name) return width_of(variable(part.name));
  if (is_power_of_e(part)) return 0.5 + 0.75 * width_in(part, 0);
  if (part.kind == Kind::Cases) {
    const double own = width_in(part, 0) + std::max(width_in(part, 1), width_in(part, 2)) + 4;
    return std::min(kWidest, own);
  }
  double width = part.kind == Kind::Number || part.kind == Kind::Power
                     ? 0.5 * static_cast<double>(part.integer.to_string().size())
                 : is_call_of(part, "sqrt") || is_call_of(part, "abs") || part.kind == Kind::Infinity ? 1
                 : part.kind == Kind::Call                                                            ? 2.5
                                                                                                      : 0;
  for (std::size_t i = 0; i < part.operands.size(); ++i) {
    const FormulaPart& own = graph_[part.operands[i]];
    const double extra =
        part.kind == Kind::Sum ? 1.2
        : part.is_condition()  ? (i == 0 ? 0 : 2)
        : own.kind == Kind::Sum || own.is_condition() || (part.kind == Kind::Raise && !own.is_leaf()) ? 1
                                                                                                      : 0;
    width =
        part.kind == Kind::Quotient ? std::max(width, width_in(part, i)) : width + width_in(part, i) + extra;
  }
  return width;
}

void Typesetter::measure() {
  while (widths_.size() < graph_.size()) {
    const FormulaPart& part = graph_[widths_.size()];
    std::set<std::string> names;
    if (part.kind == Kind::Name && !variables_.contains(part.name)) names.insert(part.name);
    for (const PartId id : part.operands) names.insert(bound_names_[id].begin(), bound_names_[id].end());
    if (binds(part)) names.erase(graph_[part.operands[0]].name);
    bound_names_.push_back(std::move(names));
    widths_.push_back(measured(part));
  }
}

Typesetter::Lines Typesetter::lines_of(PartId id) {
  const FormulaPart& part = graph_[id];
  Lines lines{part.is_condition() ? sign("\\iff ", "⟺") : sign("= ", "=")};
  if (!is_wide(id)) return {lines[0] + spell(id)};
  double width = 0;
  for (std::size_t i = 0; i < part.operands.size(); ++i) {
    const double next = (part.is_condition() ? 2 : 1.2) + width_in(part, i);
    const bool breaks = i > 0 && width + next > kWidest;
    std::string text = operand(part, i);
    if (breaks) {
      const std::string dot = sign("\\cdot ", "⋅");
      lines.push_back(part.kind == Kind::Product && !text.starts_with(dot) ? dot : "");
      width = 0;
    }
    lines.back() += text;
    width += next;
  }
  return lines;
}

// The operand or its name, with the brackets of an indicator but no others.
std::string Typesetter::inner(const FormulaPart& whole, std::size_t position) {
  const PartId id = whole.operands[position];
  std::string text;
  if (is_named(whole, position)) {
    const auto [entry, is_new] = numbers_.try_emplace(id, named_.size());
    if (is_new) named_.push_back(id);
    text = name_of(entry->second);
  } else {
    text = spell(id);
  }
  if (!counts(whole, position, graph_[id])) return text;
  has_indicator_ = true;
  return bracketed(text, '[', ']');
}

// In small type, a fraction stands on one line.
std::string Typesetter::in_script(const FormulaPart& whole, std::size_t position) {
  const bool was_in_script = std::exchange(is_in_script_, true);
  std::string text = inner(whole, position);
  is_in_script_ = was_in_script;
  return text;
}

// With the sign or the gap before it.
std::string Typesetter::operand(const FormulaPart& whole, std::size_t position) {
  const FormulaPart& own = graph_[whole.operands[position]];
  const bool is_base = whole.kind == Kind::Power || whole.kind == Kind::Raise;
  const bool is_stacked = whole.kind == Kind::Quotient && !is_in_script_;
  const bool is_last = position + 1 == whole.operands.size();
  const bool is_grouped =
      !is_named(whole, position) && !is_stacked && !counts(whole, position, own) &&
      (needs_parentheses(whole, position, own) || (is_base && is_power_of_e(own)) ||
       (whole.kind > Kind::Comparison && own.kind > Kind::Comparison) ||
       (is_call_of(own, "rootsum") && (is_base || (whole.kind < Kind::Negative && !is_last))));
  std::string text = is_grouped ? bracketed(inner(whole, position)) : inner(whole, position);
  if (position == 0 || is_stacked) return text;
  if (whole.kind == Kind::Quotient) return sign("/", "/") + text;
  if (whole.kind == Kind::Sum) return (own.kind == Kind::Negative ? " " : sign(" + ", "+")) + text;
  if (whole.kind > Kind::Comparison) return word(whole.kind == Kind::And ? " and " : " or ") + text;
  if (whole.kind == Kind::Comparison) {
    const std::string relation =
        set(atoms_of(Phrase(Phrase::Kind::Sign, std::string(whole.sign_before(position)))));
    return is_latex_ ? fmt::format(" {} {}", trimmed(relation), text) : relation + text;
  }
  // Two numbers side by side would read as one.
  const bool is_power = own.kind == Kind::Raise || own.kind == Kind::Power;
  if ((is_power ? graph_[own.operands[0]] : own).kind == Kind::Number) return sign("\\cdot ", "⋅") + text;
  return (is_latex_ ? "\\," : "<mspace width=\"0.12em\"/>") + text;
}

std::string Typesetter::bracketed(const std::string& text, char open, char close) const {
  return is_latex_ ? fmt::format("\\left{}{}\\right{}", open, text, close)
                   : fmt::format("<mrow><mo>{}</mo>{}<mo>{}</mo></mrow>", open, text, close);
}

std::string Typesetter::word(std::string_view text) const {
  return is_latex_ ? fmt::format("\\text{{{}}}", text)
                   : "<mtext>" + replaced(text, " ", "\u00a0") + "</mtext>";
}

std::string Typesetter::function_name(const std::string& name) const {
  return !is_latex_ ? "<mi>" + name + "</mi>" : name == "root" ? "\\operatorname{root}" : '\\' + name;
}

std::string Typesetter::raised(const std::string& base, const std::string& exponent) const {
  return is_latex_ ? fmt::format("{}^{{{}}}", base, exponent)
                   : fmt::format("<msup><mrow>{}</mrow><mrow>{}</mrow></msup>", base, exponent);
}

std::string Typesetter::lowered(const std::string& base, const std::string& index) const {
  return is_latex_ ? fmt::format("{}_{{{}}}", base, index)
                   : fmt::format("<msub>{}<mrow>{}</mrow></msub>", base, index);
}

bool Typesetter::is_power_of_e(const FormulaPart& part) const {
  return is_call_of(part, "exp") && widths_[part.operands[0]] <= kWidestScript && !variables_.contains("e");
}

std::string Typesetter::spell_call(const FormulaPart& call) {
  if (is_power_of_e(call)) return raised(set({{Atom::Kind::Name, "e"}}), in_script(call, 0));
  const auto is_compound = [&](std::size_t i) {
    return !is_named(call, i) && !graph_[call.operands[i]].is_leaf();
  };
  if (call.name == "root") {
    has_root_ = true;
    const std::string name = lowered(function_name("root"), inner(call, 2));
    return name + bracketed(inner(call, 1));
  }
  const std::string first = inner(call, 0);
  if (call.name == "rootsum") {
    const std::string range = first + sign(" \\colon ", ":") + in_script(call, 1) + sign(" = ", "=") +
                              set({{Atom::Kind::Number, "0"}});
    const Kind kind = graph_[call.operands[2]].kind;
    const std::string term = is_compound(2) && (kind == Kind::Sum || kind == Kind::Negative)
                                 ? bracketed(inner(call, 2))
                                 : inner(call, 2);
    return is_latex_ ? fmt::format("\\sum_{{{}}} {}", range, term)
                     : fmt::format("<munder><mo>∑</mo><mrow>{}</mrow></munder>{}", range, term);
  }
  if (call.name == "sqrt") return is_latex_ ? "\\sqrt{" + first + '}' : "<msqrt>" + first + "</msqrt>";
  if (call.name == "abs") return bracketed(first, '|', '|');
  if (call.name == "binomial") {
    return is_latex_
               ? fmt::format("\\binom{{{}}}{{{}}}", first, inner(call, 1))
               : bracketed(fmt::format("<mfrac linethickness=\"0\"><mrow>{}</mrow><mrow>{}</mrow></mfrac>",
                                       first, inner(call, 1)));
  }
  if (call.name == "harmonic") return lowered(set({{Atom::Kind::Name, "H"}}), first);
  if (call.name == "factorial") {
    const std::string text = (is_compound(0) ? bracketed(first) : first) + sign("!", "!");
    return is_latex_ ? '{' + text + '}' : text;
  }
  std::string arguments = first;
  for (std::size_t i = 1; i < call.operands.size(); ++i) arguments += sign(", ", ",") + inner(call, i);
  if (is_among(call.name, " exp log cos sin min max "))
    return function_name(call.name) + bracketed(arguments);
  return set(atoms_of(Phrase(Phrase::Kind::Name, call.name))) + sign("(", "(") + arguments + sign(")", ")");
}

std::string Typesetter::spell_cases(const FormulaPart& cases) {
  std::vector<std::string> rows;
  const auto add_row = [&](const std::string& value, const std::string& when) {
    rows.push_back(is_latex_ ? value + " & " + when
                             : fmt::format("<mtr><mtd>{}</mtd><mtd>{}</mtd></mtr>", value, when));
  };
  const FormulaPart* part = &cases;
  for (;; part = &graph_[part->operands[2]]) {
    const std::string value = inner(*part, 1);
    add_row(value, word("if ") + inner(*part, 0));
    if (graph_[part->operands[2]].kind != Kind::Cases) break;
  }
  add_row(inner(*part, 2), word("otherwise"));
  return is_latex_ ? "\\begin{cases} " + joined(rows, " \\\\ ") + " \\end{cases}"
                   : "<mrow><mo>{</mo><mtable class=\"cases\">" + joined(rows, "") + "</mtable></mrow>";
}

std::string Typesetter::spell(PartId id) {
  const FormulaPart& part = graph_[id];
  if (part.kind == Kind::Name) return set(variable(part.name));
  if (part.kind == Kind::Number) return set({{Atom::Kind::Number, part.integer.to_string()}});
  if (part.kind == Kind::Infinity) return sign("\\infty", "∞");
  if (part.kind == Kind::Call) return spell_call(part);
  if (part.kind == Kind::Cases) return spell_cases(part);
  std::string text = operand(part, 0);
  if (part.kind == Kind::Raise) return raised(text, in_script(part, 1));
  if (part.kind == Kind::Negative) return sign("- ", "−") + text;
  if (part.kind == Kind::Power) return raised(text, set({{Atom::Kind::Number, part.integer.to_string()}}));
  if (part.kind == Kind::Quotient && !is_in_script_) {
    return is_latex_ ? fmt::format("\\frac{{{}}}{{{}}}", text, operand(part, 1))
                     : fmt::format("<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>", text, operand(part, 1));
  }
  for (std::size_t i = 1; i < part.operands.size(); ++i) text += operand(part, i);
  return text;
}

}  // namespace mkc
