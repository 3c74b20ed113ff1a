#include "compiler/emit/typeset/atoms.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

using AtomKind = Atom::Kind;

/// Each of these names is also LaTeX's command for the character.
constexpr std::string_view kGreek =
    " alpha:α beta:β gamma:γ delta:δ epsilon:ϵ varepsilon:ε zeta:ζ eta:η theta:θ iota:ι kappa:κ lambda:λ "
    "mu:μ "
    "nu:ν xi:ξ pi:π rho:ρ sigma:σ tau:τ upsilon:υ phi:ϕ varphi:φ chi:χ psi:ψ omega:ω Gamma:Γ Delta:Δ Theta:Θ "
    "Lambda:Λ Xi:Ξ Pi:Π Sigma:Σ Phi:Φ Psi:Ψ Omega:Ω ell:ℓ mu:µ varsigma:ς vartheta:ϑ varrho:ϱ ";

std::string as_character(const std::string& name) {
  const std::size_t found = kGreek.find(' ' + name + ':');
  if (found == std::string_view::npos) return name;
  const std::string_view rest = kGreek.substr(found + name.size() + 2);
  return std::string(rest.substr(0, rest.find(' ')));
}

/// Empty if LaTeX has no command for it in math mode.
std::string command_for(std::string_view character) {
  if (character == "𝟙") return "1\\mkern-4.5mu\\mathrm{l}";
  if (character == "□") return "\\square";
  const std::size_t found = kGreek.find(fmt::format(":{} ", character));
  if (found == std::string_view::npos) return "";
  const std::size_t begin = kGreek.rfind(' ', found) + 1;
  return '\\' + std::string(kGreek.substr(begin, found - begin));
}

bool is_digits(std::string_view text) {
  return text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// `x_1_2` is x with the subscripts 1 and 2.
Atom atom_of(std::string_view name) {
  if (is_digits(name) || name == "𝟙" || name == "□") return {AtomKind::Number, std::string(name)};
  if (name.starts_with('_') || name.ends_with('_') || name.find("__") != std::string_view::npos)
    return {AtomKind::Text, std::string(name)};
  Atom atom{AtomKind::Name};
  for (std::size_t begin = 0, end = 0; end != std::string_view::npos; begin = end + 1) {
    end = name.find('_', begin);
    (begin == 0 ? atom.base : atom.subscripts.emplace_back()) =
        as_character(std::string(name.substr(begin, end - begin)));
  }
  return atom;
}

Atom sign_atom(const std::string& text) {
  const std::string sign(trimmed(text));
  if (is_among(sign, " and or if then else ")) return {AtomKind::Text, text};
  return {AtomKind::Sign, sign == "<="   ? "≤"
                          : sign == ">=" ? "≥"
                          : sign == "!=" ? "≠"
                          : sign == "==" ? "="
                                         : replaced(sign, "-", "−")};
}

std::string latex_sign(std::string sign) {
  for (const auto& [character, latex] :
       {std::pair("−", "-"), {"±", "\\pm "}, {"≤", "\\leq "}, {"≥", "\\geq "}, {"≠", "\\neq "}})
    sign = replaced(sign, character, latex);
  return sign;
}

bool is_binary(const Atom& atom) {
  return atom.kind == AtomKind::Sign && (atom.base == "+" || atom.base == "−");
}

bool is_long_name(const Atom& atom) {
  return atom.kind == AtomKind::Text || (atom.kind == AtomKind::Name && code_points(atom.base) > 1);
}

/// Whether two factors would read as one name without a gap.
bool needs_gap(const Atoms& atoms, std::size_t i) {
  return i > 0 && atoms[i].kind != AtomKind::Sign && atoms[i - 1].kind != AtomKind::Sign &&
         (is_long_name(atoms[i]) || is_long_name(atoms[i - 1]));
}

std::string latex_name(const std::string& name) {
  if (is_digits(name)) return name;
  if (const std::string command = command_for(name); !command.empty()) return '{' + command + '}';
  if (code_points(name) != name.size()) return "\\textit{" + latex_escaped(name) + '}';
  return name.size() == 1 ? name : "\\mathit{" + name + '}';
}

std::string mathml_name(const std::string& name) {
  return fmt::format("<{0}>{1}</{0}>", is_digits(name) ? "mn" : "mi", xml_escaped(name));
}

}  // namespace

Atoms atoms_of(std::span<const Phrase::Piece> pieces) {
  Atoms atoms;
  for (const auto& [kind, text] : pieces) {
    switch (kind) {
      case Phrase::Kind::Prose:
      case Phrase::Kind::Label:
        atoms.push_back({is_digits(text) ? AtomKind::Number : AtomKind::Text, text});
        break;
      case Phrase::Kind::Name: atoms.push_back(atom_of(text)); break;
      case Phrase::Kind::Number: atoms.push_back({AtomKind::Number, text}); break;
      case Phrase::Kind::Sign: atoms.push_back(sign_atom(text)); break;
      case Phrase::Kind::Exponent: atoms.back().superscript = text == "*" ? "⋆" : text.substr(1); break;
      case Phrase::Kind::Joiner: break;
    }
  }
  return atoms;
}

double width_of(const Atoms& atoms) {
  const auto ems = [](std::string_view text) {
    double width = 0;
    for (const std::string_view c : characters_of(text)) {
      const bool is_narrow = c.find_first_of("ijlt,.()[] ") == 0;
      const bool is_wide = c.find_first_of("mw<>=+%@") == 0 || (c[0] >= 'A' && c[0] <= 'Z');
      width += first_code_point(c) >= 0x2E80 ? 1 : is_wide ? 0.8 : is_narrow ? 0.36 : 0.54;
    }
    return width;
  };
  double width = 0;
  for (const Atom& atom : atoms) {
    width += ems(atom.base) + 0.75 * (ems(joined(atom.subscripts, ",")) + ems(atom.superscript));
    if (is_binary(atom) || atom.base == ",") width += 0.45;
  }
  return width;
}

std::string to_latex(const Atoms& atoms) {
  std::string text;
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    const auto& [kind, base, subscripts, superscript] = atoms[i];
    if (needs_gap(atoms, i)) text += "\\,";
    text += kind == AtomKind::Text       ? "\\text{" + latex_escaped(base) + '}'
            : kind != AtomKind::Sign     ? latex_name(base)
            : base == "{" || base == "}" ? '\\' + base
                                         : latex_sign(base);
    for (const std::string& part : subscripts)
      text += (&part == subscripts.data() ? "_{" : ",") + latex_name(part);
    if (!subscripts.empty()) text += '}';
    if (!superscript.empty()) text += "^{" + replaced(superscript, "⋆", "\\star") + '}';
  }
  return text;
}

std::string to_mathml(const Atoms& atoms) {
  std::string text;
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    const auto& [kind, base, subscripts, superscript] = atoms[i];
    if (needs_gap(atoms, i)) text += "<mspace width=\"0.17em\"/>";
    std::string atom = kind == AtomKind::Text   ? "<mtext>" + xml_escaped(base) + "</mtext>"
                       : kind == AtomKind::Sign ? "<mo stretchy=\"false\">" + xml_escaped(base) + "</mo>"
                                                : mathml_name(base);
    std::vector<std::string> parts(subscripts.size());
    std::transform(subscripts.begin(), subscripts.end(), parts.begin(), mathml_name);
    if (!parts.empty())
      atom = fmt::format("<msub>{}<mrow>{}</mrow></msub>", atom, joined(parts, "<mo>,</mo>"));
    text += superscript.empty() ? atom : fmt::format("<msup>{}<mn>{}</mn></msup>", atom, superscript);
  }
  return text;
}

std::string to_svg(const Atoms& atoms) {
  std::string text;
  // Not every viewer knows `baseline-shift`, so each span moves the line by itself.
  int level = 0;
  const auto span = [&](const std::string& content, int wanted, bool is_italic) {
    if (content.empty()) return;
    const std::string attributes = (wanted == level ? "" : fmt::format(" dy=\"{}\"", wanted - level)) +
                                   (wanted == 0 ? "" : " font-size=\"72%\"") +
                                   (is_italic ? " font-style=\"italic\"" : "");
    text += fmt::format("<tspan{}>{}</tspan>", attributes, xml_escaped(content));
    level = wanted;
  };
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    const Atom& atom = atoms[i];
    const bool is_spaced = is_binary(atom) && i > 0;
    span((is_spaced || needs_gap(atoms, i) ? "\u2009" : "") + atom.base +
             (is_spaced || atom.base == "," ? "\u2009" : ""),
         0, atom.kind == AtomKind::Name);
    span(joined(atom.subscripts, ","), 3,
         !std::all_of(atom.subscripts.begin(), atom.subscripts.end(), is_digits));
    span(atom.superscript, -5, false);
  }
  return text;
}

std::string latex_escaped(std::string_view text) {
  // The accented letters that LaTeX's default font encoding lacks.
  constexpr std::string_view kUnavailable = "ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų";
  std::string result;
  for (const std::string_view c : characters_of(text)) {
    const char32_t point = first_code_point(c);
    if (c.find_first_of("#%&_{}") == 0) {
      result.append(1, '\\').append(c);
    } else if (c.find_first_of("\\^~\"$<>|`") == 0) {
      // Only the typewriter font has all of ASCII in its place.
      result += fmt::format("\\texttt{{\\char{}}}", static_cast<unsigned>(point));
    } else if (c == "-" && result.ends_with('-')) {
      result += "{}-";
    } else if (point < 0x80 || (point >= 0xC0 && point < 0x17F && point != U'×' && point != U'÷' &&
                                kUnavailable.find(c) == std::string_view::npos)) {
      result += c;
    } else if (const std::string command = command_for(c); !command.empty()) {
      result += "\\ensuremath{" + command + '}';
    } else {
      // pdfLaTeX would stop at it.
      result +=
          fmt::format("\\ifdefined\\Umathchar {}\\else [U+{:04X}]\\fi{{}}", c, static_cast<unsigned>(point));
    }
  }
  return result;
}

std::string xml_escaped(std::string_view text) {
  std::string result;
  for (const std::string_view c : characters_of(text)) {
    const char32_t point = first_code_point(c);
    const bool is_forbidden = (point < ' ' && c != "\n" && c != "\t") || point == 0xFFFE || point == 0xFFFF;
    result += c == "&"       ? "&amp;"
              : c == "<"     ? "&lt;"
              : c == ">"     ? "&gt;"
              : c == "\""    ? "&quot;"
              : is_forbidden ? " "
                             : c;
  }
  return result;
}

}  // namespace mkc
