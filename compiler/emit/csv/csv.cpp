#include "compiler/emit/formats.h"
#include "compiler/emit/text/readable.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Quoted as RFC 4180 says, and kept from a spreadsheet that would run it as a formula.
std::string csv_cell(std::string text) {
  const bool is_integer = text.size() > 1 && text.find_first_not_of("0123456789", 1) == std::string::npos;
  if (text.find_first_of("=+-@") == 0 && !(is_integer && text[0] == '-')) text.insert(text.begin(), '\'');
  if (text.find_first_of("\",;\r\n") == std::string::npos) return text;
  return '"' + replaced(text, "\"", "\"\"") + '"';
}

}  // namespace

void write_csv(Output& out, const Results& results, const Surroundings& /*surroundings*/) {
  const std::vector<const Quantity*> quantities = named_quantities(results);
  FormulaPrinter printer;
  out << "quantity,at,exact,decimal\n";
  for (const Quantity* quantity : quantities) {
    for (std::size_t i = 0; i < quantity->values.size(); ++i) {
      const Scalar& value = quantity->values[i];
      const auto* rounded = std::get_if<double>(&value);
      std::string exact = rounded != nullptr ? "" : formula_text(value, printer);
      if (exact.starts_with('-')) exact = fmt::format("({})", exact);
      out.print("{},{},{},{}\n", quantity->name, csv_cell(quantity->at(i).plain()), exact,
                rounded != nullptr            ? fmt::format("{}", *rounded)
                : number_in(value) != nullptr ? decimal(*number_in(value), 15)
                                              : "");
    }
  }
  // A title says what the name of its quantity does not, such as the period of a class.
  for (const Quantity* quantity : quantities) {
    if (!quantity->title.empty())
      out.print("note,{},,\n", csv_cell(quantity->name + ": " + quantity->title + "."));
  }
  for (const std::string& note : sentences_of(results)) out.print("note,{},,\n", csv_cell(note));
}

}  // namespace mkc
