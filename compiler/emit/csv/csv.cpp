#include <fmt/format.h>

#include <algorithm>

#include "compiler/emit/formats.h"
#include "compiler/emit/text/readable.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Quoted as RFC 4180 says, and kept from a spreadsheet that would run it as a formula.
std::string csv_cell(std::string text) {
  const bool is_integer = text.size() > 1 && text.find_first_not_of("0123456789", 1) == std::string::npos;
  // A spreadsheet may skip white space before it looks.
  const std::size_t sign = text.find_first_of("=+-@");
  if (sign != std::string::npos && sign == text.find_first_not_of(" \t\r\n") &&
      !(is_integer && text[0] == '-'))
    text.insert(text.begin(), '\'');
  if (text.find_first_of("\",;\t\r\n") == std::string::npos) return text;
  return '"' + replaced(text, "\"", "\"\"") + '"';
}

/// Empty for a float. The parentheses keep a spreadsheet from running it.
std::string exact_cell(const Scalar& value, FormulaPrinter& printer) {
  const std::string exact = is_float(value) ? "" : formula_text(value, printer);
  return csv_cell(exact.starts_with('-') ? fmt::format("({})", exact) : exact);
}

/// Empty for a formula with parameters.
std::string decimal_cell(const Scalar& value) {
  constexpr int kDigits = 15;  // A spreadsheet keeps no more.
  const Ball* ball = is_float(value) ? &std::get<Ball>(value) : decimal_of(value);
  if (ball == nullptr) return number_in(value) != nullptr ? decimal(*number_in(value), kDigits) : "";
  const std::string text = covered_decimal(*ball, kDigits);
  return covered_digits(*ball, kDigits) > 0 ? text : csv_cell(text);
}

/// A column that holds a fraction, or a closed form of a number, is followed by one of decimals.
void write_spreadsheet(Output& out, const Spreadsheet& sheet) {
  FormulaPrinter printer;
  std::vector<std::vector<std::string>> lines(sheet.rows.size() + 1);
  for (std::size_t j = 0; j < sheet.heads.size(); ++j) {
    const bool has_fraction = std::ranges::any_of(sheet.rows, [&](const auto& row) {
      if (!row[j]) return false;
      return decimal_of(*row[j]) != nullptr ||
             (number_in(*row[j]) != nullptr && !number_in(*row[j])->is_integer());
    });
    lines[0].push_back(csv_cell(sheet.heads[j]));
    if (has_fraction) lines[0].push_back(csv_cell(sheet.heads[j] + " (decimal)"));
    for (std::size_t i = 0; i < sheet.rows.size(); ++i) {
      const std::optional<Scalar>& value = sheet.rows[i][j];
      const Rational* number = value ? number_in(*value) : nullptr;
      lines[i + 1].push_back(!value                                      ? ""
                             : number != nullptr && number->is_integer() ? number->to_string()
                             : is_float(*value)                          ? decimal_cell(*value)
                                                                         : exact_cell(*value, printer));
      if (has_fraction) lines[i + 1].push_back(value ? decimal_cell(*value) : "");
    }
  }
  for (const std::vector<std::string>& line : lines) out << joined(line, ",") << "\n";
}

}  // namespace

void write_csv(Output& out, const Results& results, const Surroundings& /*surroundings*/) {
  for (const Item& item : results.items) {
    if (const auto* sheet = std::get_if<Spreadsheet>(&item.kind)) return write_spreadsheet(out, *sheet);
  }
  const std::vector<const Quantity*> quantities = named_quantities(results);
  FormulaPrinter printer;
  out << "quantity,at,exact,decimal\n";
  for (const Quantity* quantity : quantities) {
    for (std::size_t i = 0; i < quantity->values.size(); ++i) {
      out.print("{},{},{},{}\n", csv_cell(quantity->name), csv_cell(quantity->at(i).plain()),
                exact_cell(quantity->values[i], printer), decimal_cell(quantity->values[i]));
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
