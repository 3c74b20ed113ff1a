#include "compiler/passes/text/ir_text.h"

#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {

void write_rational(Output& out, const Legend& legend, const KleeneExpressions& expressions,
                    const PathFunctions& functions) {
  std::vector<const RationalFunction*> values;
  for (const PathsForm& psi : functions.psi) values.push_back(&psi.function);
  FormulaPrinter printer;
  const std::vector<FormulaPrinter::Abbreviation> abbreviations = printer.abbreviate(values);
  if (const auto rows = legend.derived_letters(); !rows.empty()) {
    write_table(out << "The letters derived from the diagram:\n", rows);
    out << "\n";
  }
  out << "Rational functions: " << counted(values.size(), "path")
      << " into the ideal, each with its element in brackets.\n";
  for (const Phrase& sentence : legend.meanings()) out << sentence.plain() << "\n";
  if (expressions.zero) {
    out.print(
        "□ has the probability {0}. After each arrow stands the limit as {0} -> 0, with the sum kept at 1.\n",
        legend.alphabet.variables.back());
  }
  out << "\n";
  for (std::size_t i = 0; i < values.size(); ++i) {
    const IdealPath& path = expressions.paths[i];
    out << "  Psi(" << legend.alphabet.spell_vertex(expressions.tree, path.end) << ") ["
        << legend.label_of_element(path.element) << "] = " << printer(*values[i]) << "\n";
    if (expressions.zero) out << "    -> " << printer(functions.limits[i]) << "\n";
  }
  if (!abbreviations.empty()) out << "\nwhere\n";
  for (const auto& [name, definition] : abbreviations) out << "  " << name << " = " << definition << "\n";
}

}  // namespace mkc
